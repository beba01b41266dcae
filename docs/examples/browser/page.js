import { array, assign, cast, expandDims, mapValues, matrices, max, mean, min } from 'ndpipe'
import { pipe, slice } from 'ndpipe'
import { enumerate, flatMap, withSignal } from 'ndpipe/async'
import { streamNpy } from 'ndpipe/npy'

const SHEET = { width: 896, height: 4096 }

const canvas = document.querySelector('#sheet')
const status = document.querySelector('#status')
const context = canvas.getContext('2d')

/** Grey pixels, stretched so that the darkest is black and the brightest white. */
function toImageData(image) {
  const [height, width] = image.shape
  const levels = cast(image, 'float64')
  const low = min(levels)
  const scale = 255 / (max(levels) - low || 1)
  const grey = mapValues(levels, (level) => (level - low) * scale, { dtype: 'uint8c' })
  const pixels = new ImageData(width, height)
  const rgba = array(pixels.data.fill(255), { shape: [height, width, 4] })
  assign(slice(rgba, '..., :3'), expandDims(grey, -1))
  return pixels
}

/** Makes the canvas at least this tall, and keeps what it shows. */
function extendTo(height) {
  if (height <= canvas.height) return
  const shown = canvas.height > 0 && context.getImageData(0, 0, canvas.width, canvas.height)
  canvas.height = height
  if (shown) context.putImageData(shown, 0, 0)
}

let current = new AbortController()

async function show(name, open) {
  current.abort()
  const { signal } = (current = new AbortController())
  canvas.height = 0
  status.className = ''
  status.textContent = `${name}: no images`
  let brightness = 0
  try {
    const images = pipe(streamNpy(await open(), { size: 8 }), withSignal(signal), flatMap(matrices))
    for await (const [n, image] of enumerate(images)) {
      const [height, width] = image.shape
      const across = Math.max(Math.floor(SHEET.width / width), 1)
      const top = Math.floor(n / across) * height
      if (n === 0) canvas.width = across * width
      if (top < SHEET.height) {
        extendTo(top + height)
        context.putImageData(toImageData(image), (n % across) * width, top)
      }
      brightness += (mean(image) - brightness) / (n + 1)
      status.textContent = `${name}: ${n + 1} images of ${height} × ${width}, mean ${brightness.toFixed(4)}`
    }
    status.className = 'done'
  } catch (error) {
    if (signal.aborted) return
    status.className = 'failed'
    status.textContent = `${name}: ${error.message}`
  }
}

const showFile = (file) => file && show(file.name, () => file)

document.querySelector('#sample').onclick = () => show('The sample', () => fetch('sample.npy'))
document.querySelector('#file').onchange = (event) => showFile(event.target.files[0])
document.ondragover = (event) => event.preventDefault()
document.ondrop = (event) => {
  event.preventDefault()
  showFile(event.dataTransfer.files[0])
}
