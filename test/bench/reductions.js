// Groups, many lanes and short calls: `node test/bench/reductions.js [groups|cube|growth|small|short]`.
// After `short` may come the path of another build's dist/index.js, to compare with.

import { rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import * as nd from 'ndpipe'
import { openNpy, saveNpy } from 'ndpipe/fs'
import { compare, heading } from './harness.js'

const { aggregate, count, max, mean, mergeable, reduceBy, sum } = nd

const FEW_ROUNDS = { rounds: 5 }
const filled = (Type, length, at) => new Type(length).map((_, i) => at(i))
const scattered = (i) => Math.imul(i ^ (i >>> 7), 0x9e3779b1) >>> 1
const noise = (shape, dtype) =>
  nd.cast(
    nd.reshape(
      nd.array(
        filled(
          Float32Array,
          shape.reduce((a, b) => a * b),
          (i) => scattered(i) % 251,
        ),
      ),
      shape,
    ),
    dtype,
  )

function sumsInMap(values, labels) {
  const sums = new Map()
  for (let i = 0; i < labels.length; i++)
    sums.set(labels[i], (sums.get(labels[i]) ?? 0) + values[i])
  return sums
}

const digest = (sums) =>
  [...sums].reduce((total, [label, own]) => total + own * (String(label).length + 1), sums.size)

function againstMap(name, labels) {
  const values = filled(Float64Array, labels.length, (i) => i % 13)
  const contenders = {
    ndpipe: { run: () => reduceBy(values, labels, sum), read: digest },
    Map: { run: () => sumsInMap(values, labels), read: digest },
  }
  const isInteger = typeof labels[0] !== 'string'
  compare(name, contenders, isInteger ? { Map: { time: 2 } } : {}, FEW_ROUNDS)
}

function monthlyMeans(days) {
  const cube = noise([days, 180, 360], 'float32')
  const months = Array.from({ length: days }, (_, day) => Math.floor((day % 365) / 30.5))
  const cells = 180 * 360
  const byLoop = () => {
    const [sums, counts, { data }] = [[], [], cube]
    months.forEach((month, day) => {
      const own = (sums[month] ??= new Float64Array(cells))
      counts[month] = (counts[month] ?? 0) + 1
      for (let k = 0, i = day * cells; k < cells; k++) own[k] += data[i++]
    })
    return sums.map((own, month) => own.map((total) => total / counts[month]))
  }
  const path = join(tmpdir(), `ndpipe-months-${process.pid}.npy`)
  saveNpy(path, cube)
  try {
    const inputs = { memory: cube, 'a file': openNpy(path), batches: nd.batches(cube, 7) }
    for (const [name, input] of Object.entries(inputs)) {
      const contenders = {
        ndpipe: {
          run: () => reduceBy(input, months, mean({ dims: 0 })),
          read: (means) => means.get(1).data,
        },
        loop: { run: byLoop, read: (means) => means[1] },
      }
      compare(`monthly means of [${days}, 180, 360], ${name}`, contenders, {}, { rounds: 3 })
    }
  } finally {
    rmSync(path)
  }
}

function groups() {
  heading('reduceBy')
  for (const n of [5e4, 5e5]) {
    againstMap(
      `${n} labels in order`,
      filled(Float64Array, n, (i) => i),
    )
    againstMap(`${n} sparse labels`, filled(Int32Array, n, scattered))
    againstMap(
      `${n} rows, 12 labels`,
      filled(Uint8Array, n, (i) => scattered(i) % 12),
    )
    againstMap(
      `${n} rows, 1000 labels in a list`,
      Array.from({ length: n }, (_, i) => scattered(i) % 1000),
    )
    againstMap(
      `${n} rows, ${n / 10} int64 labels`,
      filled(BigInt64Array, n, (i) => BigInt(scattered(i) % (n / 10))),
    )
    againstMap(
      `${n} rows, 1000 strings`,
      Array.from({ length: n }, (_, i) => `k${scattered(i) % 1000}`),
    )
  }
}

function cube() {
  heading('reduceBy with dims')
  for (const days of [73, 730]) monthlyMeans(days)
}

function mergedOver(r, parts) {
  const { of, concat, empty, result } = mergeable(r)
  const states = Array.from({ length: parts }, (_, k) =>
    of(filled(Float64Array, 2000, (i) => scattered(2000 * k + i))),
  )
  return () => result(states.reduce(concat, empty))
}

/** Each makes the work at some share of its full size. */
const GROWING = {
  'sum along 0 of complex64 [2, 5.7e6]': (share) => {
    const x = nd.ones([2, 5.7e6 * share], { dtype: 'complex64' })
    return () => sum(x, { dims: 0 })
  },
  'max along 0 of int64 [2, 1e6]': (share) => {
    const x = noise([2, 1e6 * share], 'int64')
    return () => max(x, { dims: 0 })
  },
  'cumulative product of 2e5 int64': (share) => {
    const x = nd.full([2e5 * share], -1n)
    return () => nd.cumulative(x, nd.product)
  },
  'rolling product of 2e5 int64, windows of 1e4': (share) => {
    const x = nd.full([2e5 * share], -1n)
    return () => nd.rolling(x, 1e4 * share, nd.product)
  },
  'mergeable(median) over 200 parts': (share) => mergedOver(nd.median, 200 * share),
  'mergeable(unique) over 200 parts': (share) => mergedOver(nd.unique, 200 * share),
}

function growth() {
  heading('Reductions, against a tenth of their size')
  for (const [name, workAt] of Object.entries(GROWING)) {
    const contenders = { ndpipe: workAt(1), 'a tenth': workAt(0.1) }
    compare(name, contenders, { 'a tenth': { time: 15 } }, { rounds: 3, sameResult: false })
  }
}

const repeated = (times, call) => () => {
  let result
  for (let i = 0; i < times; i++) result = call(i)
  return result
}

function small() {
  heading('5,000 calls on a 3 × 3 array')
  const [x, v] = [noise([3, 3], 'float64'), noise([3], 'float64')]
  const merging = mergeable(mean)
  const state = merging.of(x)
  const names = ['sum', 'product', 'std', 'argmax', 'any', 'median']
  const calls = {
    ...Object.fromEntries(
      names.flatMap((name) => [
        [name, () => nd[name](x)],
        [`${name} with dims`, () => nd[name](x, { dims: [0] })],
      ]),
    ),
    'pipe(x, mean({ dims }))': () => nd.pipe(x, mean({ dims: 1 })),
    'dot(x, v)': () => nd.dot(x, v),
    'pipe(x, dot(v))': () => nd.pipe(x, nd.dot(v)),
    quantile: () => nd.quantile(x, [0.1, 0.9]),
    topK: () => nd.topK(x, 2),
    histogram: () => nd.histogram(x, { bins: 4 }),
    aggregate: () => aggregate(x, { count, mean, tops: max({ dims: 0 }) }),
    reduceBy: () => reduceBy(x, [1, 0, 1], sum),
    'reduceBy with dims': () => reduceBy(x, [1, 0, 1], mean({ dims: 0 })),
    'mergeable(mean).of': () => mergeable(mean).of(x),
    'concat of two states': () => merging.concat(state, state),
    'result of a state': () => merging.result(state),
  }
  for (const [name, call] of Object.entries(calls)) {
    const contenders = { ndpipe: repeated(5000, call), add: repeated(5000, () => nd.add(x, x)) }
    compare(name, contenders, {}, { rounds: 7, sameResult: false })
  }
  const points = noise([5000, 3], 'float64')
  const forEachRow = (f) => () => nd.pipe(points, nd.rows, nd.map(f), nd.collect)
  compare(
    '`rows`, `map((v) => dot(R, v))`, `collect`',
    { ndpipe: forEachRow((row) => nd.dot(x, row)), add: forEachRow((row) => nd.add(v, row)) },
    { add: { time: 3 } },
    { rounds: 7, sameResult: false },
  )
}

/** Calls that no plan serves, or whose plan keeps changing. Each takes a build of the library. */
const SHORT = {
  'std(x, { ddof: i & 1 }) of 100': ({ arange, std }) => {
    const x = arange(100)
    return repeated(6000, (i) => std(x, { ddof: i & 1 }))
  },
  'sum over 3,000 lengths': ({ arange, slice, sum }) => {
    const whole = arange(3000)
    const views = Array.from({ length: 3000 }, (_, i) => slice(whole, `:${i + 1}`))
    return repeated(6000, (i) => sum(views[i % 3000]))
  },
  'mean of short lists': ({ mean }) => repeated(6000, (i) => mean([i, 2, 3.5, 4])),
  'max of short typed arrays': ({ max }) => {
    const list = Float32Array.of(1, 5, 2)
    return repeated(6000, () => max(list))
  },
}

async function short(path) {
  heading('6,000 short calls')
  const other = path && (await import(pathToFileURL(path)))
  const x = noise([3, 3], 'float64')
  for (const [name, workOf] of Object.entries(SHORT)) {
    const rival = other ? { other: workOf(other) } : { add: repeated(6000, () => nd.add(x, x)) }
    const options = { rounds: 7, sameResult: Boolean(other) }
    compare(name, { ndpipe: workOf(nd), ...rival }, { other: { time: 1 } }, options)
  }
}

const SECTIONS = { groups, cube, growth, small, short }
const [only, ...args] = process.argv.slice(2)
for (const section of only ? [SECTIONS[only]] : Object.values(SECTIONS)) await section(...args)
