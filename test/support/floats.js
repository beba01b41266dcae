// Arrays whose sums round, so that any change in the order of operations shows in the last bits.

import fc from 'fast-check'
import * as nd from 'ndpipe'
import { sizeOf } from './oracle.js'

const ODDITIES = [
  [],
  [],
  [],
  [NaN],
  [Infinity],
  [Infinity, -Infinity],
  [0, -0],
  [-0],
  [3e9, -3e9, 1e300],
]

/** Seeded values of many magnitudes. Some arrays also have oddities, and some are nearly all ties. */
export function rough(shape, dtype, seed) {
  let state = seed + 1
  const next = () => (state = (state * 48271 + 11) % 2147483647) / 2147483647
  const odd = ODDITIES[seed % ODDITIES.length]
  const rate = [0.3, 0.002, 1][seed % 7 === 0 ? 2 : seed % 2]
  const data = Float64Array.from({ length: sizeOf(shape) }, () =>
    odd.length > 0 && next() < rate
      ? odd[Math.floor(next() * odd.length)]
      : (next() - 0.4) * 10 ** Math.floor(next() * 4),
  )
  return nd.cast(nd.array(data, { shape }), dtype)
}

const LAYOUTS = [
  (make, shape) => make(shape),
  (make, shape) => make(shape),
  (make, shape) => nd.transpose(make(shape.toReversed())),
  (make, shape) => nd.copy(make(shape), { order: 'column-major' }),
  (make, shape) => nd.flip(make(shape)),
  (make, shape) =>
    nd.slice(
      make(shape.map((size) => size + 1)),
      shape.map(() => ({ start: 1 })),
    ),
  (make, shape) => nd.slice(make(shape.with(-1, 2 * shape.at(-1))), '..., ::2'),
  (make, shape) => nd.broadcastTo(make(shape.with(0, 1)), shape),
  (make, shape) => nd.broadcastTo(make(shape.with(-1, 1)), shape),
]

export const NUMERIC = [
  ...['float64', 'float64', 'float64', 'float32', 'float32', 'uint8', 'uint8', 'float16', 'bool'],
  ...['int32', 'int16', 'int8', 'uint32', 'uint16', 'uint8c', 'int64', 'complex64'],
]

/** Arrays of these shapes in any layout. A failure shows how the array was made. */
export const roughArrays = (shapes, among = NUMERIC) =>
  fc
    .noBias(fc.tuple(shapes, fc.constantFrom(...among), fc.nat(LAYOUTS.length - 1), fc.nat(999)))
    .map(([shape, dtype, layout, seed]) => ({
      x: LAYOUTS[layout]((own) => rough(own, dtype, seed), shape),
      seed,
      [fc.toStringMethod]: () => `${dtype}[${shape}], layout ${layout}, seed ${seed}`,
    }))

/** A result as plain data, in which -0 differs from 0 and NaN equals NaN. */
export function plainOf(result) {
  if (Array.isArray(result)) return result.map(plainOf)
  if (!(result instanceof nd.ndarray)) return result
  const { dtype, shape, order } = result
  return { dtype, shape, order, elements: Array.from(nd.copy(result)) }
}

/**
 * What `work` gives, or its error if the message matches `expected`. Any other error fails the test,
 * so two paths cannot agree by both being broken.
 */
export function outcome(work, expected) {
  try {
    return plainOf(work())
  } catch (error) {
    if (!expected?.test(error.message)) throw error
    return { name: error.name, message: error.message }
  }
}

/** {@link outcome}, for a test that expects errors whose messages match one of these. */
export const expecting =
  (...patterns) =>
  (work) =>
    outcome(work, new RegExp(patterns.map(({ source }) => source).join('|')))
