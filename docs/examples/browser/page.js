import { aggregate, cast, histogram, matrices, max, mean, mergeable, pipe, reshape } from 'ndpipe'
import { map, withSignal } from 'ndpipe/async'
import { streamNpy } from 'ndpipe/npy'
import { paintBars, paintImage, paintOnSheet } from './paint.js'

const find = (selector) => document.querySelector(selector)
const status = find('#status')

/** Its state takes in each batch, and has a result at any time. */
const running = mergeable(aggregate({ image: mean({ dims: 0 }), level: mean }))

function summarise(name, state, brightness) {
  const { image, level } = running.result(state)
  // A file's range is not known until it ends, so the bins are found anew each time. Rounding
  // joins values that are too close for bins to fit between them.
  const levels = brightness.map(Math.fround).filter(Number.isFinite)
  const { counts, edges } = histogram(levels, { bins: 40 })
  paintImage(find('#mean'), image)
  paintBars(find('#histogram'), counts)
  const [low, high] = [edges.get(0), edges.get(counts.length)].map((v) => v.toPrecision(4))
  find('#bins').textContent = `from ${low} to ${high}; the tallest bar is ${max(counts)}`
  find('#summary').hidden = false
  status.textContent = `${name}: ${brightness.length} images of ${image.shape.join(' × ')}, mean ${level.toFixed(4)}`
}

let current = new AbortController()

async function show(name, open) {
  current.abort()
  const { signal } = (current = new AbortController())
  find('#sheet').height = 0
  find('#summary').hidden = true
  status.className = ''
  status.textContent = `${name}: no images`
  const brightness = []
  let state = running.empty
  let frame
  try {
    const source = streamNpy(await open(), { size: 8 })
    for await (const batch of pipe(source, withSignal(signal), map(cast('float64')))) {
      for (const image of matrices(batch)) {
        paintOnSheet(find('#sheet'), image, brightness.length)
        brightness.push(mean(image))
      }
      state = running.concat(state, running.of(reshape(batch, [-1, ...batch.shape.slice(-2)])))
      // Batches can come much faster than a screen shows them.
      cancelAnimationFrame(frame)
      frame = requestAnimationFrame(() => summarise(name, state, brightness))
    }
    if (brightness.length > 0) summarise(name, state, brightness)
    status.className = 'done'
  } catch (error) {
    if (signal.aborted) return
    status.className = 'failed'
    status.textContent = `${name}: ${error.message}`
  } finally {
    cancelAnimationFrame(frame)
  }
}

const showFile = (file) => file && show(file.name, () => file)

find('#sample').onclick = () => show('The sample', () => fetch('sample.npy'))
find('#file').onchange = (event) => showFile(event.target.files[0])
document.ondragover = (event) => event.preventDefault()
document.ondrop = (event) => {
  event.preventDefault()
  showFile(event.dataTransfer.files[0])
}
