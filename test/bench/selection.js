// Selecting, ordering and random arrays: on 10^6 elements beside NumPy, and on 3 × 3 beside `add`.
//
//   node test/bench/selection.js [large | small] [pattern]

import { join } from 'node:path'
import * as nd from 'ndpipe'
import { loadNpz, saveNpz } from 'ndpipe/fs'
import { scratchFolder } from '../support/files.js'
import { python } from '../support/python.js'
import { checkAgree, heading, machine, report, time } from './harness.js'
import { useLibrary } from './inputs.js'

const [part = 'both', pattern = ''] = process.argv.slice(2)
const wanted = (name) => new RegExp(pattern).test(name)

const N = 1e6
const ROUNDS = 5
const seed = 1

const least = (rounds, work) => Math.min(...Array.from({ length: rounds }, () => time(work)))

function inputs() {
  const v = nd.randomNormal([N], { seed })
  const m = nd.reshape(v, [1000, 1000])
  const i = nd.randomIntegers([N], { seed, high: N })
  return {
    v,
    m,
    i,
    f32: nd.cast(v, 'float32'),
    u8: nd.randomIntegers([N], { seed, high: 256, dtype: 'uint8' }),
    i32: nd.cast(i, 'int32'),
    i64: nd.cast(i, 'int64'),
    thin: nd.reshape(v, [N / 4, 4]),
    rows: nd.permutation(N / 4, { seed }),
    few: nd.permutation(1000, { seed }),
    along: nd.reshape(nd.mod(i, 1000), [1000, 1000]),
    mask: nd.greater(v, 0),
    sparse: nd.greater(m, 2.5),
    counts: nd.mod(i, 3),
    up: nd.sort(v),
    knots: nd.linspace(-3, 3, 1000),
  }
}

/** NumPy gets these as integers. */
const INDICES = ['i', 'rows', 'few', 'along', 'counts']

const stable = `kind='stable'`

/** Our call, and NumPy's. */
const LARGE = [
  [({ v }) => nd.sort(v), `np.sort(v, ${stable})`, 'np.sort(v)'],
  [({ f32 }) => nd.sort(f32), `np.sort(f32, ${stable})`, 'np.sort(f32)'],
  [({ i32 }) => nd.sort(i32), `np.sort(i32, ${stable})`, 'np.sort(i32)'],
  [({ i64 }) => nd.sort(i64), `np.sort(i64, ${stable})`],
  [({ u8 }) => nd.sort(u8), `np.sort(u8, ${stable})`],
  [({ up }) => nd.sort(up), `np.sort(up, ${stable})`],
  [({ m }) => nd.sort(m), `np.sort(m, ${stable})`, 'np.sort(m)'],
  [({ m }) => nd.sort(m, { dim: 0 }), `np.sort(m, 0, ${stable})`],
  [({ thin }) => nd.sort(thin), `np.sort(thin, ${stable})`],
  [({ v }) => nd.argsort(v), `np.argsort(v, ${stable})`, 'np.argsort(v)'],
  [({ u8 }) => nd.argsort(u8), `np.argsort(u8, ${stable})`],
  [({ m }) => nd.argsort(m), `np.argsort(m, ${stable})`],
  [({ thin }) => nd.argsort(thin), `np.argsort(thin, ${stable})`],
  [({ v, i }) => nd.gather(v, i), 'v[i]'],
  [({ u8, i32 }) => nd.gather(u8, i32), 'u8[i32]'],
  [({ v, i64 }) => nd.gather(v, i64), 'v[i64]'],
  [({ knots, along }) => nd.gather(knots, along), 'knots[along]'],
  [({ thin, rows }) => nd.gather(thin, rows), 'thin[rows]'],
  [({ m, few }) => nd.gather(m, few), 'm[few]'],
  [({ m, few }) => nd.gather(m, few, { dim: 1 }), 'm[:, few]'],
  [({ m, along }) => nd.gatherAlong(m, along), 'np.take_along_axis(m, along, -1)'],
  [({ v, mask }) => nd.compress(v, mask), 'v[mask]'],
  [({ mask }) => nd.nonzero(mask)[0], 'np.nonzero(mask)[0]'],
  [({ sparse }) => nd.nonzero(sparse)[1], 'np.nonzero(sparse)[1]'],
  [({ v, i }) => nd.scatter(v, i, v), 'put(v, i, v)'],
  [({ thin, rows }) => nd.scatter(thin, rows, thin), 'put(thin, rows, thin)'],
  [({ m, few }) => nd.scatter(m, few, m), 'put(m, few, m)'],
  [
    ({ knots, along, m }) => nd.scatter(knots, along, m, { combine: nd.add }),
    'add_at(knots, along.ravel(), v)',
  ],
  [({ up, v }) => nd.searchSorted(up, v), 'np.searchsorted(up, v)'],
  [({ up }) => nd.searchSorted(up, up), 'np.searchsorted(up, up)'],
  [({ v, knots, few }) => nd.interpolate(v, knots, few), 'np.interp(v, knots, few)'],
  [({ up, knots, few }) => nd.interpolate(up, knots, few), 'np.interp(up, knots, few)'],
  [({ v }) => nd.repeat(v, 2), 'np.repeat(v, 2)'],
  [({ v, counts }) => nd.repeat(v, counts), 'np.repeat(v, counts)'],
  [({ m }) => nd.repeat(m, 2), 'np.repeat(m, 2, 0)'],
  [({ v }) => nd.roll(v, 7), 'np.roll(v, 7)'],
  [({ m }) => nd.roll(m, 7, { dim: 1 }), 'np.roll(m, 7, 1)'],
  [({ m }) => nd.pad(m, 2, { mode: 'reflect' }), `np.pad(m, 2, 'reflect')`],
  [({ thin }) => nd.pad(thin, 1), 'np.pad(thin, 1)'],
  [({ m }) => nd.mapLanes(m, 0, nd.flip), 'np.apply_along_axis(np.flip, 0, m)'],
  [({ m }) => nd.mapLanes(m, 1, nd.max), 'np.apply_along_axis(np.max, 1, m)'],
  [() => nd.permutation(N, { seed }), `RandomState(1).permutation(${N})`],
  [() => nd.randomUniform([N], { seed }), `RandomState(1).uniform(size=${N})`],
  [() => nd.randomNormal([N], { seed }), `RandomState(1).normal(size=${N})`],
  [() => nd.randomIntegers([N], { seed, high: 10 }), `RandomState(1).randint(10, size=${N})`],
  [
    () => nd.randomIntegers([N], { seed, high: 10, dtype: 'int64' }),
    `RandomState(1).randint(10, size=${N})`,
  ],
  [
    () => nd.randomIntegers([N], { seed, high: 256, dtype: 'uint8' }),
    `RandomState(1).randint(256, size=${N}, dtype='u1')`,
  ],
]

const IN_NUMPY = `
import timeit
from numpy.random import RandomState
globals().update((k, x.astype(int) if k in given['indices'] else x) for k, x in np.load(given['file']).items())
def put(x, at, values):
    x = x.copy()
    x[at] = values
    return x
def add_at(x, at, values):
    x = x.copy()
    np.add.at(x, at, values)
    return x
# Every 997th element is enough to tell that the work is the same.
np.savez(given['file'], *[eval(codes[0]).ravel()[::997].astype(float) for codes in given['codes']])
result = [[1000 * min(timeit.repeat(code, globals=globals(), number=1, repeat=3)) for code in codes] for codes in given['codes']]`

const nameOf = (f) => `\`${String(f).replace(/^.*?=>\s*|nd\./gs, '')}\``

function large() {
  const given = inputs()
  const rows = LARGE.filter(([ours]) => wanted(nameOf(ours)))
  const file = join(scratchFolder(), 'arrays.npz')
  saveNpz(file, given)
  const times = python('numpy', IN_NUMPY, {
    file,
    indices: INDICES,
    codes: rows.map((row) => row.slice(1)),
  })
  const results = Object.values(loadNpz(file))
  heading('10^6 elements')
  for (const [k, [ours]] of rows.entries()) {
    const sample = nd.pipe(ours(given), nd.reshape([-1]), nd.slice('::997'), nd.cast('float64'))
    checkAgree(nameOf(ours), results[k].data, sample.data)
    const [NumPy, unstable] = times[k]
    const rivals = unstable ? { NumPy, 'NumPy, not stable': unstable } : { NumPy }
    report(
      nameOf(ours),
      { ndpipe: least(ROUNDS, () => ours(given)), ...rivals },
      { NumPy: { time: 3 } },
    )
  }
}

const x = nd.randomNormal([3, 3], { seed })
const t = nd.transpose(x)
const picks = nd.array([2, 0])
const order = nd.argsort(x)
const mask = nd.array([true, false, true])
const positive = nd.greater(x, 0)
const row = nd.array([-1, 0, 2])

const SMALL = [
  () => nd.sort(x),
  () => nd.sort(t),
  () => nd.argsort(x, { dim: 0 }),
  () => nd.gather(x, [2, 0]),
  () => nd.gather(x, picks),
  () => nd.gatherAlong(x, order),
  () => nd.compress(x, mask),
  () => nd.nonzero(positive),
  () => nd.scatter(x, [2, 0], 1),
  () => nd.scatter(x, picks, row, { combine: nd.add }),
  () => nd.scatter.assign(t, [0], row),
  () => nd.searchSorted(row, x),
  () => nd.searchSorted(row, 0.5),
  () => nd.interpolate(x, row, row),
  () => nd.interpolate(t, [0, 1], [5, 7]),
  () => nd.repeat(x, 2),
  () => nd.roll(x, 1),
  () => nd.pad(x, 1),
  () => nd.mapLanes(x, 0, nd.sum),
  () => nd.mapLanes(x, 1, nd.flip),
  () => nd.permutation(9, { seed }),
  () => nd.randomUniform([3, 3]),
  () => nd.randomNormal([3, 3], { seed }),
  () => nd.randomIntegers([3, 3], { high: 10 }),
]

function small() {
  const CALLS = 200
  const many = (call) => () => {
    for (let i = 0; i < CALLS; i++) call()
  }
  heading(`${CALLS} calls on 3 × 3`)
  const adding = many(() => nd.add(x, x))
  for (const call of SMALL.filter((each) => wanted(nameOf(each)))) {
    const times = { ndpipe: least(150, many(call)), add: least(150, adding) }
    report(nameOf(call), times)
  }
}

console.log(machine())
useLibrary()
if (part !== 'small') large()
if (part !== 'large') small()
