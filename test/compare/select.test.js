// Seeded arrays go to NumPy in one .npz, each with a Python expression, and come back in another.

import { join } from 'node:path'
import fc from 'fast-check'
import * as nd from 'ndpipe'
import { loadNpz, saveNpz } from 'ndpipe/fs'
import { test } from 'uvu'
import { equal, ok, throws } from '../support/assert.js'
import { scratchFolder } from '../support/files.js'
import { cases, largeShapes, range, smallShapes } from '../support/oracle.js'
import { python } from '../support/python.js'

const SHARED = nd.dtypes().filter((dtype) => !['uint8c', 'generic', 'binary'].includes(dtype))
const SPECIAL = [NaN, Infinity, -0, -Infinity, 0]

const folder = scratchFolder()
const sample = (arbitrary, numRuns) => fc.sample(arbitrary, { seed: 20261220, numRuns })

/** Puts NaN, the infinities and both zeros among the elements of a float array. */
function withSpecials(x) {
  if (!x.dtype.startsWith('float')) return x
  for (let i = 0; i < x.length; i += 3) x.iset(i, SPECIAL[i % SPECIAL.length])
  return x
}

/** The jobs for arrays of every dtype and layout, each with a `dim` and a draw from `extra`. */
function jobsFor(extra, make, among = SHARED) {
  const draws = (shapes, count) =>
    sample(fc.tuple(cases({ among, shapes }), fc.nat(), extra), count)
  return [
    ...draws(smallShapes({ minRank: 1, maxRank: 4 }), 400),
    ...draws(largeShapes, 25),
  ].flatMap(([{ x }, n, drawn]) => {
    const jobs = make(withSpecials(x), (n % (2 * x.ndims)) - x.ndims, drawn)
    return jobs.map(([code, ours, dtype]) => ({ x, code, ours, dtype }))
  })
}

const EVALUATE = `
inputs, outputs = np.load(given['inputs']), {}
def falling(a, dim):
    # NumPy has no descending sort. Negated ranks reverse the order, and keep ties and NaN.
    ranks = np.searchsorted(np.unique(a), a).astype(float)
    return np.argsort(np.where(a != a, np.nan, -ranks), dim, kind='stable')
for i, code in enumerate(given['codes']):
    a = inputs[str(i)]
    try: outputs[str(i)] = np.asarray(eval(code))
    except (ValueError, IndexError): pass
np.savez(given['outputs'], **outputs)
result = None`

/** Either both refuse, or they agree exactly. `dtype` states ours where it differs on purpose. */
function compare(jobs) {
  const [inputs, outputs] = ['in.npz', 'out.npz'].map((name) => join(folder, name))
  saveNpz(inputs, new Map(jobs.map(({ x }, i) => [String(i), x])))
  python('numpy', EVALUATE, { inputs, outputs, codes: jobs.map(({ code }) => code) })
  const results = loadNpz(outputs)
  ok(Object.keys(results).length > jobs.length / 2, 'NumPy refused too many for a comparison')
  for (const [i, { x, code, ours, dtype }] of jobs.entries()) {
    try {
      const expected = results[i]
      if (!expected) {
        throws(() => ours(x), RangeError, /^\w+: /)
        continue
      }
      const actual = ours(x)
      equal([actual.dtype, actual.shape], [dtype ?? expected.dtype, expected.shape])
      equal(nd.toNested(actual), nd.toNested(nd.cast(expected, actual.dtype)))
    } catch (cause) {
      throw new Error(`${code} on ${x.dtype}[${x.shape}]: ${cause.message}`, { cause })
    }
  }
}

test('gather', () =>
  compare(
    jobsFor(fc.array(fc.nat(), { maxLength: 8 }), (x, dim, numbers) => {
      const size = x.shape.at(dim)
      const indices = numbers.map((n) => (n % 50 === 0 ? size : (n % (2 * size || 1)) - size))
      // NumPy checks no index where there is nothing to copy.
      if (x.length === 0 && indices.includes(size)) return []
      return [[`np.take(a, np.array([${indices}], int), ${dim})`, nd.gather(indices, { dim })]]
    }),
  ))

test('compress', () =>
  compare(
    jobsFor(fc.array(fc.nat(2), { minLength: 1 }), (x, dim, pattern) => {
      const mask = range(x.shape.at(dim)).map((i) => pattern[i % pattern.length])
      return [[`np.compress([${mask}], a, ${dim})`, nd.compress(mask, { dim })]]
    }),
  ))

test('sort and argsort', () => {
  const make = (_, dim) => [
    [`np.sort(a, ${dim}, kind='stable')`, nd.sort({ dim })],
    [`np.argsort(a, ${dim}, kind='stable')`, nd.argsort({ dim }), 'float64'],
    [`falling(a, ${dim})`, nd.argsort({ dim, descending: true }), 'float64'],
    [`np.take_along_axis(a, falling(a, ${dim}), ${dim})`, nd.sort({ dim, descending: true })],
  ]
  const ordered = SHARED.filter((dtype) => !dtype.startsWith('complex'))
  compare(jobsFor(fc.constant(), make, ordered))
})

test('permutation', () => {
  const seeds = sample(fc.oneof(fc.nat(), fc.maxSafeNat()), 200)
  compare(
    seeds.map((seed, i) => {
      const key = seed < 2 ** 32 ? seed : `[${seed % 2 ** 32}, ${Math.floor(seed / 2 ** 32)}]`
      const n = i % 10 === 9 ? 50 * i : i
      const code = `np.random.RandomState(${key}).permutation(${n})`
      return { x: nd.zeros([]), code, ours: () => nd.permutation(n, { seed }), dtype: 'float64' }
    }),
  )
})

test('pad', () => {
  const pairs = fc.array(fc.tuple(fc.nat(3), fc.nat(3)), { minLength: 6, maxLength: 6 })
  compare(
    jobsFor(pairs, (x, dim, all) => {
      // NumPy 1 loses the period where uneven borders are wider than the array.
      const each = x.shape.map((size, d) => all[d].map((n) => Math.min(n, Math.max(size - 1, 1))))
      const even = x.shape.map((_, d) => (d === (dim + x.ndims) % x.ndims ? [9, 9] : [0, 0]))
      return [each, even, 1].flatMap((width) => {
        const call = `np.pad(a, ${JSON.stringify(width)}`
        const mode = ['edge', 'reflect', 'wrap'][all[5][0] % 3]
        return [
          [`${call}, '${mode}')`, nd.pad(width, { mode })],
          [`${call}, constant_values=${all[5][1] % 2})`, nd.pad(width, { value: all[5][1] % 2 })],
        ]
      })
    }),
  )
})

test('mapLanes', () =>
  compare(
    jobsFor(fc.constant(), (x, dim) =>
      [
        ['v[::-2]', nd.slice('::-2')],
        ['float(len(v))', (lane) => lane.length],
        ['np.stack([v[:3], v[::-1][:3]])', (v) => nd.collect([v, nd.flip(v)].map(nd.slice(':3')))],
      ].map(([code, f]) => [
        `np.apply_along_axis(lambda v: ${code}, ${dim}, a)`,
        nd.mapLanes(dim, f),
      ]),
    ),
  ))

test('parts', () =>
  compare(
    jobsFor(fc.integer({ min: 1, max: 5 }), (_, dim, n) =>
      range(n).map((i) => [
        `np.array_split(a, ${n}, ${dim})[${i}]`,
        (x) => nd.toArray(nd.parts(x, n, { dim }))[i],
      ]),
    ),
  ))

test('toTypedArray', () =>
  compare(
    jobsFor(fc.constant(), () =>
      Object.entries({ C: 'row-major', F: 'column-major' }).map(([letter, order]) => [
        `np.frombuffer(a.tobytes('${letter}'), 'uint8')`,
        (x) => {
          const { buffer, byteOffset, byteLength } = nd.toTypedArray(x, { order })
          return nd.array(new Uint8Array(buffer, byteOffset, byteLength))
        },
      ]),
    ),
  ))

test.run()
