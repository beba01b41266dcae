// Reductions and lazy chains, which run on the vector kernels, against the peers that use SIMD too.

import * as nd from 'ndpipe'
import { importPeer } from '../peers/load.js'
import { python } from '../support/python.js'
import { compare, heading, race, report } from './harness.js'
import { noise, useLibrary } from './inputs.js'
import { againstNumpyTs, both, isWanted, np, reportMean } from './numpyTs.js'

const DTYPES = ['float64', 'float32', 'uint8']
const SIZE = 2 ** 20
const TARGET = { time: 1.6 }

useLibrary()
heading('Vector kernels')
for (const dtype of DTYPES) {
  for (const [f, dim] of [['sum'], ['max'], ['std'], ['sum', 0]]) {
    const setUp = () => {
      const [x, theirs] = both(dtype, [1024, SIZE / 1024])
      return [() => nd[f](x, { dims: dim }), () => np[f](theirs, dim)]
    }
    const name = `\`${f}\`${dim === undefined ? '' : ` along dimension ${dim}`}, ${dtype}`
    await againstNumpyTs(name, setUp, TARGET)
  }
  for (const shape of [[SIZE / 512, 512], [SIZE]]) {
    const setUp = () => {
      const [[x, theirX], [v, theirV]] = [both(dtype, shape), both(dtype, shape.slice(-1), 2)]
      const run = () => nd.dot(x, v)
      // A sum of bytes wraps in numpy-ts.
      const read = (result) => (result.data ?? [result]).map((total) => total % 256)
      return [dtype === 'uint8' ? { run, read } : run, () => np.dot(theirX, theirV)]
    }
    await againstNumpyTs(
      `\`dot\`, ${dtype}, ${shape.length > 1 ? 'rows of 512' : 'two vectors'}`,
      setUp,
      TARGET,
    )
  }
}
reportMean()

const ALONG = DTYPES.flatMap((dtype) =>
  ['sum', 'max', 'argmax'].flatMap((f) =>
    [0, 1].map((dim) => [
      `\`${f}\` of [1000, 1000] along dimension ${dim}, ${dtype}`,
      dtype,
      f,
      dim,
    ]),
  ),
).filter(([name]) => isWanted(name))
const IN_NUMPY = `
import timeit
def timed(name, dtype, f, dim):
    x = (np.random.RandomState(1).rand(1000, 1000) * 256).astype(dtype)
    return 1000 * float(np.median(timeit.repeat(lambda: getattr(x, f)(dim), number=1, repeat=21)))
result = [timed(*row) for row in given]`
python('numpy', IN_NUMPY, ALONG).forEach((NumPy, k) => {
  const [name, dtype, f, dims] = ALONG[k]
  const [x] = both(dtype, [1000, 1000])
  const times = race(name, { ndpipe: () => nd[f](x, { dims }).data })
  report(name, { ...times, NumPy }, { NumPy: { time: 5 } })
})

const compareIf = (name, contenders, ...rest) =>
  isWanted(name) && compare(name, contenders, ...rest)
const LOOP = 'hand-written loop'

/** Each gets a loop of its own, as it would if it were written by hand. */
const withMath = (f) =>
  new Function(
    'x',
    `const y = new Float32Array(x.length); for (let i = 0; i < x.length; i++) y[i] = Math.${f}(x[i]); return y`,
  )

const singles = noise(SIZE, Float32Array).map((v) => 4 * v + 0.01)
for (const f of ['exp', 'log', 'tanh']) {
  const loop = withMath(f)
  const contenders = { ndpipe: () => nd[f](singles), [LOOP]: () => loop(singles) }
  compareIf(`\`${f}\`, float32`, contenders, { [LOOP]: { speed: 3 } }, { tolerance: 2e-7 })
}

function sumsOfRows(data, length) {
  const out = new Float64Array(data.length / length)
  for (let row = 0, i = 0; row < out.length; row++) {
    let total = 0
    for (let j = 0; j < length; j++) total += data[i++]
    out[row] = total
  }
  return out
}

function bestOfRows(data, length) {
  const out = new Float64Array(data.length / length)
  for (let row = 0, i = 0; row < out.length; row++, i += length) {
    let best = 0
    for (let j = 1; j < length; j++) if (data[i + j] > data[i + best]) best = j
    out[row] = best
  }
  return out
}

for (const length of [3, 10, 40]) {
  const [x] = both('float32', [1_200_000 / length, length])
  for (const [f, loop] of Object.entries({ sum: sumsOfRows, argmax: bestOfRows })) {
    compareIf(`\`${f}\` along a last dimension of ${length}, float32`, {
      ndpipe: () => nd[f](x, { dims: -1 }).data,
      [LOOP]: () => loop(x.data, length),
    })
  }
}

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
compareIf(
  '`rows`, `map(dot(q))`, `collect`, float32 rows of 384',
  {
    ndpipe: () => nd.pipe(embeddings, nd.rows, nd.map(nd.dot(q)), nd.collect).data,
    [LOOP]: () => dots(embeddings.data, q.data),
  },
  { [LOOP]: { speed: 2.5 } },
)

function squaredError(data, m) {
  let total = 0
  for (let i = 0; i < data.length; i++) total += (data[i] - m) * (data[i] - m)
  return total
}

const jax = await importPeer('@jax-js/jax')
await jax.init('wasm')
jax.defaultDevice('wasm')

const floats = noise(4 * SIZE, Float32Array)
const [x, jaxX] = [nd.array(floats), jax.numpy.array(floats)]
const jitted = jax.jit((y) => jax.numpy.square(y.sub(0.5)).sum())
compareIf(
  '`sum(square(subtract(lazy(x), m)))`, float32',
  {
    ndpipe: () => nd.sum(nd.square(nd.subtract(nd.lazy(x), 0.5))),
    [LOOP]: () => squaredError(floats, 0.5),
    'jax-js': () => jitted(jaxX.ref).dataSync()[0],
  },
  { [LOOP]: { speed: 1.3 }, 'jax-js': { speed: 1 } },
  { tolerance: 1e-2 },
)
