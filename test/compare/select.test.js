// Selecting, ordering and padding, against NumPy.

import fc from 'fast-check'
import * as nd from 'ndpipe'
import { test } from 'uvu'
import { compare as compareAll, exactly, sample, SHARED } from '../support/numpy.js'
import { cases, largeShapes, range, smallShapes } from '../support/oracle.js'

const SPECIAL = [NaN, Infinity, -0, -Infinity, 0]
const ORDERED = SHARED.filter((dtype) => !dtype.startsWith('complex'))

/** Puts NaN, the infinities and both zeros among the elements of a float array. */
function withSpecials(x) {
  if (!x.dtype.startsWith('float')) return x
  for (let i = 0; i < x.length; i += 3) x.iset(i, SPECIAL[i % SPECIAL.length])
  return x
}

/**
 * The jobs for arrays of every dtype and layout, each with a `dim` and a draw from `extra`.
 * `make` gives `[code, ours, dtype, ...inputs]` for each, where the inputs are `b` and `c` in the code.
 */
function jobsFor(extra, make, among = SHARED) {
  const draws = (shapes, count) =>
    sample(fc.tuple(cases({ among, shapes }), fc.nat(), extra), count)
  return [
    ...draws(smallShapes({ minRank: 1, maxRank: 4 }), 300),
    ...draws(largeShapes, 16),
  ].flatMap(([{ x }, n, drawn]) => {
    const jobs = make(withSpecials(x), (n % (2 * x.ndims)) - x.ndims, drawn)
    return jobs.map(([code, ours, dtype, ...more]) => ({ inputs: [x, ...more], code, ours, dtype }))
  })
}

const PRELUDE = `
def falling(a, dim):
    # NumPy has no descending sort. Negated ranks reverse the order, and keep ties and NaN.
    ranks = np.searchsorted(np.unique(a), a).astype(float)
    return np.argsort(np.where(a != a, np.nan, -ranks), dim, kind='stable')
def counted(shape, at):
    out = np.zeros(shape)
    np.add.at(out, at, 1)
    return out
def scattered(a, indices, values, dim, ufunc=None):
    out, at = a.copy(), (slice(None),) * (dim % a.ndim) + (indices,)
    if ufunc: ufunc.at(out, at, np.broadcast_to(values, out[at].shape).copy())
    else:
        # NumPy leaves open which of two writes wins, so they go one by one.
        values = np.broadcast_to(values, out[at].shape)
        for j in np.ndindex(indices.shape): out[at[:-1] + (indices[j],)] = values[at[:-1] + j]
    return out
`

/** Either both refuse, or they agree exactly. */
const compare = (jobs) =>
  compareAll(
    jobs.map((job) => ({ agree: exactly, ...job })),
    PRELUDE,
  )

/** Seeded indices into `size` items, from either end, in a view of some dtype. */
function indicesInto(size, shape, seed) {
  const dtype = ['float64', 'int32', 'int64'][seed % 3]
  return nd.transpose(
    nd.randomIntegers(shape.toReversed(), { seed, dtype, low: -size, high: size }),
  )
}

const someShape = fc.array(fc.constantFrom(0, 1, 2, 2, 3, 3, 4), { maxLength: 3 })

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

test('gather, with indices of any shape', () =>
  compare(
    jobsFor(fc.tuple(someShape, fc.nat()), (x, dim, [shape, seed]) => {
      if (x.shape.at(dim) === 0) return []
      const indices = indicesInto(x.shape.at(dim), shape, seed)
      const code = `np.take(a, b.astype(int), ${dim})`
      return [[code, (a, b) => nd.gather(a, b, { dim }), undefined, indices]]
    }),
  ))

test('gatherAlong', () =>
  compare(
    jobsFor(fc.tuple(fc.nat(4), fc.nat()), (x, dim, [count, seed]) => {
      if (x.shape.at(dim) === 0) return []
      // Either side may be the one that is stretched.
      const sizes = x.shape.map((size, d) => ((seed >> (2 * d)) & 3 ? size : size === 1 ? 2 : 1))
      const indices = indicesInto(x.shape.at(dim), sizes.with(dim, count), seed)
      const code = `np.take_along_axis(a, b.astype(int), ${dim})`
      return [[code, (a, b) => nd.gatherAlong(a, b, { dim }), undefined, indices]]
    }),
  ))

test('scatter', () => {
  const make = (x, dim, [shape, seed]) => {
    if (x.shape.at(dim) === 0) return []
    const indices = indicesInto(x.shape.at(dim), shape, seed)
    const full = x.shape.toSpliced(dim, 1, ...shape)
    const stretched = full.slice(seed % 3).map((size, d) => ((seed >> (2 * d + 2)) & 3 ? size : 1))
    const drawn = nd.randomIntegers(stretched, { seed, high: 4 })
    const values = withSpecials(nd.cast(drawn, x.dtype))
    const name = ['add', 'multiply', 'minimum', 'maximum'][
      seed % (ORDERED.includes(x.dtype) ? 4 : 2)
    ]
    const call = `scattered(a, b.astype(int), c, ${dim}`
    return [
      [`${call})`, (a, b, c) => nd.scatter(a, b, c, { dim })],
      [`${call}, np.${name})`, (a, b, c) => nd.scatter(a, b, c, { dim, combine: nd[name] })],
    ].map((job) => [...job, undefined, indices, values])
  }
  // NumPy leaves the sign open where two zeros tie.
  compareAll(
    jobsFor(fc.tuple(someShape, fc.nat()), make).map((job) => ({ ...job, tolerance: 0 })),
    PRELUDE,
  )
})

test('gather and scatter by coordinates', () =>
  compare(
    jobsFor(fc.tuple(someShape, fc.nat()), (x, dim, [shape, seed]) => {
      const first = (dim + x.ndims) % x.ndims
      if (first === x.ndims - 1 || x.length === 0) return []
      const rows = indicesInto(x.shape[first], shape, seed)
      const columns = indicesInto(x.shape[first + 1], shape.slice(seed % 3), seed + 1)
      const at = `(slice(None),) * ${first} + (b.astype(int), c.astype(int))`
      return [
        [`a[${at}]`, (a, b, c) => nd.gather(a, [b, c], { dim })],
        [
          `counted(a.shape, ${at})`,
          (a, b, c) => nd.scatter(nd.zeros(a.shape), [b, c], 1, { dim, combine: nd.add }),
        ],
      ].map((job) => [...job, undefined, rows, columns])
    }),
  ))

test('compress by a mask of any dimensions, and gather by its nonzero', () =>
  compare(
    jobsFor(fc.nat(), (x, dim, seed) => {
      const first = (dim + x.ndims) % x.ndims
      const sizes = x.shape.slice(first, first + 1 + (seed % 4))
      const mask = nd.greater(nd.randomUniform(sizes, { seed }), 0.5)
      return [
        (a, b) => nd.compress(a, b, { dim }),
        (a, b) => nd.gather(a, nd.nonzero(b), { dim }),
      ].map((ours) => [`a[(slice(None),) * ${first} + (b,)]`, ours, undefined, mask])
    }),
  ))

test('nonzero', () =>
  compare(
    jobsFor(fc.constant(), () => [['np.nonzero(a)', nd.flow(nd.nonzero, nd.collect), 'float64']]),
  ))

test('repeat and roll', () =>
  compare(
    jobsFor(fc.tuple(fc.nat(3), fc.integer({ min: -700, max: 700 })), (x, dim, [count, shift]) => {
      const counts = nd.randomIntegers([x.shape.at(dim)], { seed: count, high: 3, dtype: 'uint8' })
      return [
        [`np.repeat(a, ${count}, ${dim})`, nd.repeat(count, { dim })],
        [`np.repeat(a, b, ${dim})`, (a, b) => nd.repeat(a, b, { dim }), undefined, counts],
        [`np.roll(a, ${shift}, ${dim})`, nd.roll(shift, { dim })],
      ]
    }),
  ))

test('searchSorted', () => {
  const others = cases({ among: ORDERED, shapes: fc.constantFrom([0], [1], [2], [9], [700]) })
  const make = (x, dim, { x: other }) => {
    const side = dim < 0 ? 'left' : 'right'
    const code = `np.searchsorted(b, a, '${side}')`
    const ours = (a, b) => nd.searchSorted(b, a, { side })
    const backwards = nd.flip(nd.copy(nd.flip(nd.sort(withSpecials(other)))))
    return [backwards, nd.sort(nd.reshape(x, [x.length]))].map((b) => [code, ours, 'float64', b])
  }
  compare(jobsFor(others, make, ORDERED))
})

test('interpolate', () => {
  const make = (x, dim, [length, seed]) => {
    // Whole numbers make ties among the points, and with the positions.
    const xs = nd.sort(nd.randomIntegers([length], { seed, low: -9, high: 60, dtype: 'int16' }))
    const noise = nd.randomNormal([length], { seed })
    const ys = [noise, withSpecials(nd.copy(noise)), nd.multiply(noise, { re: 1, im: -2 })][
      seed % 3
    ]
    // At NaN, NumPy leaves the imaginary part 0.
    if (seed % 3 === 2 && nd.any(nd.isNaN(x))) return []
    return [['np.interp(a, b, c)', nd.interpolate, undefined, xs, ys]]
  }
  const sizes = fc.constantFrom(0, 1, 2, 5, 30, 400)
  compareAll(jobsFor(fc.tuple(sizes, fc.nat()), make, ORDERED))
})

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
  compare(jobsFor(fc.constant(), make, ORDERED))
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
