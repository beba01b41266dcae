import { isObject } from '../check/rules.js'
import { show } from '../check/show.js'
import { fromHalf, toHalf } from './float16.js'
import type { Complex } from './packed.js'
import { infoOf, isIntegral, type DType, type Family } from './table.js'

/**
 * One element of any dtype but `generic`.
 *
 * @example
 * const one: Scalar = 1n
 * full([1], one).dtype // => 'int64'
 */
export type Scalar = number | bigint | boolean | Complex

export type Convert = (value: unknown) => unknown

export const isComplex = (value: unknown): value is Complex =>
  isObject(value) && typeof value.re === 'number' && typeof value.im === 'number'

export function familyOf(value: unknown): Family {
  const type = typeof value
  if (type === 'number' || type === 'bigint' || type === 'boolean') return type
  return isComplex(value) ? 'complex' : 'unknown'
}

export const isScalar = (value: unknown): value is Scalar => familyOf(value) !== 'unknown'

const DEFAULT_DTYPES = {
  number: 'float64',
  bigint: 'int64',
  boolean: 'bool',
  complex: 'complex128',
  unknown: 'generic',
} as const

/** The dtype that a value gets when none is asked for. */
export const dtypeOfValue = (value: unknown): DType => DEFAULT_DTYPES[familyOf(value)]

/** {@link dtypeOfValue} for types. */
export type DTypeOfValue<E> = [E] extends [number]
  ? 'float64'
  : [E] extends [bigint]
    ? 'int64'
    : [E] extends [boolean]
      ? 'bool'
      : [E] extends [Complex]
        ? 'complex128'
        : 'generic'

const realPart = (value: Scalar): number | bigint | boolean =>
  typeof value === 'object' ? value.re : value

const imaginaryPart = (value: Scalar): number => (typeof value === 'object' ? value.im : 0)

/** Equality of values across families. NaN equals nothing, and other objects only themselves. */
export const sameValue = (a: unknown, b: unknown): boolean =>
  isScalar(a) && isScalar(b)
    ? // Loose equality compares numbers, bigints and booleans exactly.
      realPart(a) == realPart(b) && imaginaryPart(a) === imaginaryPart(b)
    : a instanceof Date && b instanceof Date
      ? +a === +b
      : a === b

/** Rounds to the nearest integer, and ties to the even one. */
export function roundHalfEven(x: number): number {
  const nearest = Math.round(x)
  return nearest - x === 0.5 && nearest % 2 !== 0 ? nearest - 1 : nearest
}

const roundTo = (digits: number, value: number): number =>
  digits === 53 ? value : digits === 24 ? Math.fround(value) : fromHalf(toHalf(value))

/** What `dtype` makes of a value: wrapped, clamped or rounded, as a typed array does it. */
export function coerce(fn: string, dtype: DType, value: unknown): unknown {
  if (dtype === 'generic' || (dtype === 'float64' && typeof value === 'number')) return value
  if (!isScalar(value)) throw new TypeError(`${fn}: cannot store ${show(value)} as ${dtype}`)
  const { kind, bytes, digits } = infoOf(dtype)
  const real = realPart(value)
  if (kind === 'bool') return real != 0 || imaginaryPart(value) !== 0
  if (kind === 'float') return roundTo(digits, Number(real))
  if (kind === 'complex') {
    return { re: roundTo(digits, Number(real)), im: roundTo(digits, imaginaryPart(value)) }
  }
  if (dtype === 'uint8c') return roundHalfEven(Math.min(Math.max(Number(real) || 0, 0), 255))
  if (bytes === 8) {
    const whole = typeof real !== 'number' ? real : Number.isFinite(real) ? Math.trunc(real) : 0
    return kind === 'int' ? BigInt.asIntN(64, BigInt(whole)) : BigInt.asUintN(64, BigInt(whole))
  }
  // A bigint drops its high bits first: as a float it would lose the low ones, which are kept.
  const unused = 32 - 8 * bytes
  const shifted = Number(typeof real === 'bigint' ? BigInt.asIntN(32, real) : real) << unused
  return kind === 'int' ? shifted >> unused : shifted >>> unused
}

/** Gives a value back if it is in the range of an integer dtype, and else what `otherwise` makes of it. */
export function withinRange(dtype: DType, otherwise: Convert): Convert {
  const { kind, digits, family } = infoOf(dtype)
  const as = family === 'bigint' ? BigInt : Number
  const [least, limit] = [as(kind === 'int' ? -(2 ** digits) : 0), as(2 ** digits)]
  return (value) =>
    (value as number) >= least && (value as number) < limit ? value : otherwise(value)
}

/**
 * The element that a write or a result becomes. It is what {@link coerce} gives, but an integer dtype
 * refuses NaN and what is out of its range. A fraction is still cut off.
 */
export function toElement(fn: string, dtype: DType, value: unknown): unknown {
  const stored = coerce(fn, dtype, value)
  if (stored === value || !(isIntegral(dtype) || dtype === 'binary')) return stored
  const real = realPart(value as Scalar)
  const whole = typeof real === 'number' ? Math.trunc(real) : real
  // To clamp is what `uint8c` is for.
  if (dtype === 'uint8c' ? whole === whole : sameValue(whole, stored)) return stored
  throw new RangeError(
    `${fn}: ${show(value)} does not fit ${dtype}; use a wider dtype, or cast, which wraps`,
  )
}

const overflows = (before: number, after: number): boolean =>
  Number.isFinite(before) && !Number.isFinite(after)

/** Whether `stored`, the result of {@link coerce}, is still `value`. Floats may round a number. */
function survives(dtype: DType, value: Scalar, stored: Scalar): boolean {
  if (value === stored || sameValue(value, stored)) return true
  if (isIntegral(dtype) || dtype === 'bool' || dtype === 'binary') return false
  if (typeof value === 'bigint' || (!isComplex(stored) && imaginaryPart(value) !== 0)) return false
  return (
    !overflows(realPart(value) as number, realPart(stored) as number) &&
    !overflows(imaginaryPart(value), imaginaryPart(stored))
  )
}

/** `value` as an element of `dtype`, or `undefined` if it is not one. Not for `generic`. */
export function fit(dtype: DType, value: unknown): Scalar | undefined {
  if (!isScalar(value)) return undefined
  const stored = coerce('', dtype, value) as Scalar
  return survives(dtype, value, stored) ? stored : undefined
}

/** The rule by which loose values, which have no dtype of their own, enter an array. */
export interface Admission {
  readonly fn: string
  readonly dtype: DType
  /** The dtype came from the first value, so the others must be of that one's family. */
  readonly inferred: boolean
  readonly unsafe: boolean
}

/** `value` as an element. `where` names its position, and is called only for an error. */
export function admit(rule: Admission, value: unknown, where: () => string): unknown {
  const { fn, dtype } = rule
  if (dtype === 'generic' || (dtype === 'float64' && typeof value === 'number')) return value
  const family = familyOf(value)
  if (family === 'unknown' || (rule.inferred && family !== infoOf(dtype).family)) {
    throw new TypeError(
      `${fn}: ${where()} is ${show(value)}, which is not an element of ${dtype}; ` +
        `{ dtype: 'generic' } holds anything`,
    )
  }
  const stored = rule.unsafe ? coerce(fn, dtype, value) : fit(dtype, value)
  if (stored !== undefined) return stored
  throw new RangeError(`${fn}: ${where()} is ${show(value)}, which does not fit ${dtype}`)
}

/** The rule for values that start with `first`, under a caller's `dtype` and `casting` options. */
export const admission = (
  fn: string,
  first: unknown,
  { dtype, casting }: { readonly dtype?: DType; readonly casting?: string },
): Admission => ({
  fn,
  dtype: dtype ?? dtypeOfValue(first),
  inferred: dtype === undefined,
  unsafe: casting === 'unsafe',
})

/** Like {@link admission}, where `generic` has to be asked for. */
export const numericAdmission: typeof admission = (fn, first, options) =>
  admission(fn, isScalar(first) ? first : 0, options)

export const identity = <T>(value: T): T => value

const isNotZero = (value: unknown): boolean => value !== 0

const asComplex = (re: unknown): unknown => ({ re, im: 0 })

/** `Number` is a call that V8 does not inline for a boolean. */
const zeroOrOne = (value: unknown): number => +(value as boolean)

/** Makes elements of `from` ready to be stored in a buffer that `allocate` made for `to`. */
export function converter(fn: string, from: DType, to: DType): Convert {
  const [source, target] = [infoOf(from).family, infoOf(to).family]
  // In scratch memory a bool is 0 or 1.
  if (from === 'bool' && to === 'generic') return Boolean
  if (to === 'generic' || source === target) return identity
  if (source === 'number' && to === 'bool') return isNotZero
  if (source === 'number' && to === 'complex128') return asComplex
  if (source === 'boolean' && target === 'number') return zeroOrOne
  return source === 'bigint' && to === 'float64' ? Number : (value) => coerce(fn, to, value)
}

/** Like {@link converter}, for results, which an integer dtype takes as {@link toElement} does. */
export function resultConverter(fn: string, from: DType, to: DType): Convert {
  const convert = converter(fn, from, to)
  if (!isIntegral(to) && to !== 'binary') return convert
  const checked: Convert = (value) => toElement(fn, to, value)
  return convert === identity ? withinRange(to, checked) : checked
}
