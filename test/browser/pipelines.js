// Runs in the page, as one of its own scripts, so that its Content Security Policy applies.

import * as nd from 'ndpipe'
import * as later from 'ndpipe/async'
import { decodeNpy, decodeNpz, encodeNpz, streamNpy } from 'ndpipe/npy'
import { PIECES } from './bits.js'

const { document, location, ImageData } = globalThis
const { map, pipe, sum } = nd

let tries = 0
let calls = 0

/** Counts the attempts to compile a module, and the calls to its functions. */
function watchWebAssembly() {
  const { Module, Instance } = WebAssembly
  const counted = (value) =>
    typeof value === 'function' ? (...args) => (calls++, value(...args)) : value
  WebAssembly.Module = function (bytes) {
    tries++
    return new Module(bytes)
  }
  WebAssembly.Instance = function (module, imports) {
    const exported = Object.entries(new Instance(module, imports).exports)
    this.exports = Object.fromEntries(exported.map(([name, value]) => [name, counted(value)]))
  }
}

async function run() {
  const violations = []
  document.addEventListener('securitypolicyviolation', (event) => violations.push(event.blockedURI))
  if (location.hash === '#absent') delete globalThis.WebAssembly
  else watchWebAssembly()
  if (location.hash === '#never') nd.configure({ codegen: false })
  const images = decodeNpy(await (await fetch('sample.npy')).arrayBuffer())
  const results = {
    fused:
      pipe(
        images,
        nd.values,
        map((v) => v * 2),
        nd.reduce(0, (total, v) => total + v),
      ) / 2,
    math: sum(nd.abs(nd.subtract(0, nd.transpose(images), { dtype: 'int16' }))),
    streamed: sum(
      await pipe(streamNpy(await fetch('sample.npy'), { size: 64 }), later.map(sum), later.toArray),
    ),
    zipped: sum(decodeNpz(encodeNpz({ images }, { compress: true })).images),
    brightest: pipe(images, nd.matrices, map(sum), nd.argmax),
    imageShape: nd.asArray(new ImageData(3, 2)).shape,
  }
  const bits = {}
  const vector = []
  for (const [name, work] of PIECES) {
    const before = calls
    bits[name] = work()
    if (calls > before) vector.push(name)
  }
  await new Promise((resolve) => setTimeout(resolve, 100))
  return { results, bits, violations: violations.sort(), tries: tries > 0, vector }
}

globalThis.outcome = run()
