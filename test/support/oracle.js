// Random arrays, and naive answers about them that use nothing of the library.

import fc from 'fast-check'
import { dtypes, ndarray } from 'ndpipe'

export const ORDERS = ['row-major', 'column-major']

/** The float16 bits of 0 to 7. */
const HALVES = [0, 0x3c00, 0x4000, 0x4200, 0x4400, 0x4500, 0x4600, 0x4700]

const typed =
  (Class, make = (n) => n) =>
  (numbers) => [Class.from(numbers, make), numbers.map(make)]
const complex = (Class) => (numbers) => [
  Class.from(numbers.flatMap((n) => [n, n % 3])),
  numbers.map((n) => ({ re: n, im: n % 3 })),
]

/** From small non-negative integers to a buffer, and to the elements that it should give. */
const BUFFERS = {
  float64: typed(Float64Array, (n) => n / 7 - 5),
  float32: typed(Float32Array, (n) => n / 4 - 5),
  float16: (numbers) => [
    Uint16Array.from(numbers, (n) => HALVES[n % 8]),
    numbers.map((n) => n % 8),
  ],
  int64: typed(BigInt64Array, (n) => BigInt(n - 50)),
  int32: typed(Int32Array, (n) => n - 50),
  int16: typed(Int16Array, (n) => n - 50),
  int8: typed(Int8Array, (n) => n - 50),
  uint64: typed(BigUint64Array, (n) => BigInt(n)),
  uint32: typed(Uint32Array),
  uint16: typed(Uint16Array),
  uint8: typed(Uint8Array),
  uint8c: typed(Uint8ClampedArray),
  bool: (numbers) => [Uint8Array.from(numbers, (n) => n % 2), numbers.map((n) => n % 2 === 1)],
  complex128: complex(Float64Array),
  complex64: complex(Float32Array),
  generic: typed(Array),
  binary: typed(Uint8Array),
}

export const REAL = [
  'float64',
  'float32',
  'float16',
  'int32',
  'int16',
  'int8',
  'uint32',
  'uint16',
  'uint8',
]

export const range = (length) => Array.from({ length }, (_, i) => i)

export const sizeOf = (shape) => shape.reduce((a, b) => a * b, 1)

/** Every list of subscripts, by nested loops. */
export function allSubs(shape, order = 'row-major') {
  if (order === 'column-major') return allSubs(shape.toReversed()).map((subs) => subs.reverse())
  if (shape.length === 0) return [[]]
  const rests = allSubs(shape.slice(1))
  return range(shape[0]).flatMap((i) => rests.map((rest) => [i, ...rest]))
}

export const nest = (shape, at, subs = []) =>
  subs.length === shape.length
    ? at(subs)
    : range(shape[subs.length]).map((i) => nest(shape, at, [...subs, i]))

/** Strides of any sign, 0 included: arbitrary ones, or those of a packed layout with gaps. */
const stridesFor = (shape) =>
  fc.oneof(
    fc.tuple(...shape.map(() => fc.integer({ min: -7, max: 7 }))),
    fc
      .tuple(
        fc.shuffledSubarray(range(shape.length), { minLength: shape.length }),
        fc.tuple(...shape.map(() => fc.constantFrom(1, 1, 1, 1, -1, 2))),
      )
      .map(([dims, factors]) => {
        const strides = []
        let stride = 1
        for (const dim of dims) {
          strides[dim] = stride * factors[dim]
          stride *= Math.max(shape[dim], 1) * Math.abs(factors[dim])
        }
        return strides
      }),
  )

export function buildCase({ dtype, shape, strides, pad = 0, order = 'row-major', seed = 0 }) {
  const reaches = shape.map((size, dim) => Math.max(size - 1, 0) * strides[dim])
  const offset = reaches.reduce((sum, reach) => sum - Math.min(reach, 0), pad)
  const length = reaches.reduce((sum, reach) => sum + Math.max(reach, 0), offset + 1)
  const [buffer, items] = BUFFERS[dtype](range(length).map((i) => (i * i + 31 * i + seed) % 101))
  const offsetAt = (subs) => subs.reduce((sum, i, dim) => sum + i * strides[dim], offset)
  const at = (subs) => items[offsetAt(subs)]
  const fields = [dtype, buffer, shape, shape.length ? strides : [0], offset, order]
  const x = ndarray(...fields)
  return { x, fields, shape, order, dtype, at, offsetAt, nested: () => nest(shape, at) }
}

export const smallShapes = ({ minRank = 0, maxRank = 5, minSize = 0 } = {}) =>
  fc.array(fc.constantFrom(minSize, 1, 2, 2, 3, 3, 4), { minLength: minRank, maxLength: maxRank })

/** Large enough for generated loops, and for panels with ragged edges. */
export const largeShapes = fc.constantFrom(
  [601],
  [8200],
  [23, 31],
  [3, 517],
  [530, 18],
  [2, 8195],
  [9, 8, 10],
  [3, 1, 4, 3, 5, 4],
)

export const cases = ({ shapes = smallShapes(), among = dtypes() } = {}) =>
  shapes
    .chain((shape) =>
      fc.record({
        dtype: fc.constantFrom(...among),
        shape: fc.constant(shape),
        strides: stridesFor(shape),
        pad: fc.nat(3),
        order: fc.constantFrom(...ORDERS),
        seed: fc.nat(100),
      }),
    )
    .map(buildCase)

export const orders = fc.constantFrom(...ORDERS)

/** A source that counts how it is used. */
export function watched(items) {
  const log = { pulled: 0, closed: 0 }
  function* source() {
    try {
      for (const item of items) {
        log.pulled++
        yield item
      }
    } finally {
      log.closed++
    }
  }
  return [{ [Symbol.iterator]: source }, log]
}
