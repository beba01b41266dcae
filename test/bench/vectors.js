// Reductions and lazy chains, which run on the vector kernels, against the peers that use SIMD too.

import * as nd from 'ndpipe'
import { importPeer } from '../peers/load.js'
import { compare, heading, race, report } from './harness.js'
import { noise, useLibrary } from './inputs.js'

const np = await importPeer('numpy-ts')
const jax = await importPeer('@jax-js/jax')
await jax.init('wasm')
jax.defaultDevice('wasm')

const BUFFERS = { float64: Float64Array, float32: Float32Array, uint8: Uint8Array }
const SIZE = 2 ** 20
/** numpy-ts and jax-js add float32 in float32. */
const ROUGH = { tolerance: 1e-3 }

function both(dtype, shape, seed = 1) {
  const data = noise(
    shape.reduce((a, b) => a * b),
    BUFFERS[dtype],
    seed,
  )
  return [nd.array(data, { shape }), np.array(Array.from(data), dtype).reshape(...shape)]
}

const plain = (result) =>
  typeof result === 'object' ? Array.from(result.data, Number) : Number(result)

const ratios = []
function againstNumpyTs(name, ours, theirs) {
  let last
  // numpy-ts allocates each result in WebAssembly memory, and has to be told to free it.
  const run = () => (last?.dispose?.(), (last = theirs()))
  const times = race(
    name,
    { ndpipe: { run: ours, read: plain }, 'numpy-ts': { run, read: plain } },
    ROUGH,
  )
  report(name, times, { 'numpy-ts': { time: 1.3 } })
  ratios.push(times.ndpipe / times['numpy-ts'])
}

useLibrary()
heading('Vector kernels')
for (const dtype of Object.keys(BUFFERS)) {
  const [x, theirs] = both(dtype, [1024, SIZE / 1024])
  for (const f of ['sum', 'max', 'std']) {
    againstNumpyTs(
      `\`${f}\`, ${dtype}`,
      () => nd[f](x),
      () => np[f](theirs),
    )
  }
  againstNumpyTs(
    `\`sum\` along dimension 0, ${dtype}`,
    () => nd.sum(x, { dims: [0] }),
    () => np.sum(theirs, 0),
  )
}
for (const dtype of ['float64', 'float32']) {
  for (const shape of [[SIZE / 512, 512], [SIZE]]) {
    const [[x, theirX], [v, theirV]] = [both(dtype, shape), both(dtype, shape.slice(-1), 2)]
    const name = `\`dot\`, ${dtype}, ${shape.length > 1 ? 'rows of 512' : 'two vectors'}`
    againstNumpyTs(
      name,
      () => nd.dot(x, v),
      () => np.dot(theirX, theirV),
    )
  }
}
const geometricMean = Math.exp(
  ratios.reduce((total, ratio) => total + Math.log(ratio), 0) / ratios.length,
)
report(
  'the geometric mean of those',
  { ndpipe: geometricMean, 'numpy-ts': 1 },
  { 'numpy-ts': { speed: 1 } },
)

function dots(data, query) {
  const out = new Float64Array(data.length / query.length)
  for (let row = 0, i = 0; row < out.length; row++) {
    let total = 0
    for (let j = 0; j < query.length; j++) total += data[i++] * query[j]
    out[row] = total
  }
  return out
}

const [embeddings, q] = [[10_000, 384], [384]].map((shape, k) => both('float32', shape, k + 1)[0])
compare(
  '`rows`, `map(dot(q))`, `collect`, float32 rows of 384',
  {
    ndpipe: () => nd.pipe(embeddings, nd.rows, nd.map(nd.dot(q)), nd.collect).data,
    'hand-written loop': () => dots(embeddings.data, q.data),
  },
  { 'hand-written loop': { speed: 2.5 } },
)

function squaredError(data, m) {
  let total = 0
  for (let i = 0; i < data.length; i++) total += (data[i] - m) * (data[i] - m)
  return total
}

const floats = noise(4 * SIZE, Float32Array)
const [x, jaxX] = [nd.array(floats), jax.numpy.array(floats)]
const jitted = jax.jit((y) => jax.numpy.square(y.sub(0.5)).sum())
compare(
  '`sum(square(subtract(lazy(x), m)))`, float32',
  {
    ndpipe: () => nd.sum(nd.square(nd.subtract(nd.lazy(x), 0.5))),
    'hand-written loop': () => squaredError(floats, 0.5),
    'jax-js': () => jitted(jaxX.ref).dataSync()[0],
  },
  { 'hand-written loop': { speed: 1.3 }, 'jax-js': { speed: 1 } },
  { tolerance: 1e-2 },
)
