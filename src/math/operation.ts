// Which dtype an element-wise operation works in, and which it gives.

import { isRecord } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { dtypeOfValue, familyOf, fit, type Scalar } from '../dtype/convert.js'
import { commonDType } from '../dtype/promotion.js'
import { dtypes, infoOf, isIntegral, type DType, type Families, type Kind } from '../dtype/table.js'
import type { ElementFunction } from '../engine/expression.js'
import type { VectorForm } from '../engine/wasm/lanes.js'

export type Argument = NdArray | Scalar

export const isGeneric = (arg: Argument): arg is NdArray => isRecord(arg) && arg.dtype === 'generic'

/**
 * `float`: integers and bools become float64. `real`: complex becomes real. `magnitude`: the same,
 * and never negative. `bool`: a comparison.
 */
export type Gives = 'same' | 'float' | 'real' | 'magnitude' | 'bool'

/**
 * An element-wise function, for each family of elements where it makes sense. It may be passed
 * `undefined` after its own arguments, so a variadic one such as `Math.min` will not do.
 */
export type Operation = {
  readonly [F in keyof Families]?: (a: Families[F], b: Families[F], c: Families[F]) => unknown
} & {
  /** For integers that wrap, where float64 arithmetic would lose the low bits. */
  readonly wrapping?: (a: number, b: number) => number
  /** For the dtypes that their family's function does not suit. `null` refuses one. */
  readonly exceptions?: { readonly [D in DType]?: ElementFunction | null }
  readonly gives?: Gives
  /**
   * Set if a result may leave an integer dtype, which beside a plain number it must not do unnoticed.
   * Where the usual functions would hide that, these give a value out of range or NaN.
   */
  readonly unbounded?: Pick<Operation, 'number' | 'bigint'>
  /** A plain number takes integers of up to 32 bits to float64, whatever its value. */
  readonly floatsBesideNumbers?: boolean
  /** Its result may be far smaller than its arguments, so 64-bit integers must not be rounded first. */
  readonly cancels?: boolean
  /** It compares two arguments, which may be text or dates. */
  readonly compares?: 'equality' | 'order'
  /** So many of the first arguments are read as bool, and take no part in promotion. */
  readonly conditions?: number
  /** The same on vectors, with the same bits. */
  readonly vector?: VectorForm
  /** A vector form that suits these args alone. */
  readonly vectorFor?: (args: readonly Argument[]) => VectorForm | undefined
  /** It is one fast instruction, also without vectors. */
  readonly isCheap?: boolean
  /** Adjusts or refuses the args once the dtype is known, before anything is written. */
  readonly prepare?: (args: readonly Argument[], dtype: DType) => readonly Argument[]
}

export function functionFor(operation: Operation, dtype: DType): ElementFunction | undefined {
  const exception = operation.exceptions?.[dtype]
  if (exception !== undefined) return exception ?? undefined
  const { family, kind } = infoOf(dtype)
  if (kind === 'binary') return operation.unknown
  const wraps = family === 'number' && isIntegral(dtype) && dtype !== 'uint8c'
  return (wraps ? operation.wrapping : undefined) ?? operation[family]
}

const isWhole = (dtype: DType): boolean => isIntegral(dtype) || dtype === 'bool'

/** A scalar does not widen an array of its own kind or a higher one. */
function withScalar(dtype: DType, scalar: Scalar): DType {
  const family = familyOf(scalar)
  if (dtype === 'generic' || dtype === 'binary' || family === 'boolean') return dtype
  if (family === 'complex') {
    return isWhole(dtype) || infoOf(dtype).digits > 24 ? 'complex128' : 'complex64'
  }
  if (dtype === 'bool') return dtypeOfValue(scalar)
  return isIntegral(dtype) && family === 'number' && !Number.isInteger(scalar) ? 'float64' : dtype
}

function promoted(fn: string, args: readonly Argument[]): DType {
  const common = (a: DType, b: DType): DType => commonDType(fn, a, b)
  const arrays = args.filter(isRecord)
  if (arrays.length === 0) return args.map(dtypeOfValue).reduce(common)
  const scalars = args.filter((arg) => !isRecord(arg)) as Scalar[]
  return scalars.reduce(withScalar, arrays.map((x) => x.dtype).reduce(common))
}

/** True if `to` can stand for every value of `from`, as NumPy sees it. */
export const widens = (from: DType, to: DType): boolean =>
  from === to || (from !== 'binary' && to !== 'binary' && commonDType('', from, to) === to)

/** Whether `dtype` could change the outcome of comparing these args. */
const blurs = (dtype: DType, args: readonly Argument[]): boolean =>
  args.some((arg) =>
    isRecord(arg)
      ? infoOf(arg.dtype).family === 'bigint' && dtype === 'float64'
      : fit(dtype, arg) === undefined && infoOf(dtype).kind !== 'complex',
  )

const hasPlainNumber = (args: readonly Argument[]): boolean =>
  args.some((arg) => typeof arg === 'number')

export const isNarrowInteger = (dtype: DType): boolean =>
  isIntegral(dtype) && infoOf(dtype).bytes < 8

/** The dtype to work in. A wider `target`, the dtype of the output, widens the work as well. */
export function workingDType(
  fn: string,
  operation: Operation,
  args: readonly Argument[],
  target?: DType,
): DType {
  const values = args.slice(operation.conditions)
  if (values.length === 0) return 'bool'
  let dtype = promoted(fn, values)
  if (operation.gives === 'float' && isWhole(dtype)) dtype = 'float64'
  const floats = operation.floatsBesideNumbers && !(target && isIntegral(target))
  if (floats && isNarrowInteger(dtype) && hasPlainNumber(values)) dtype = 'float64'
  if (operation.gives === 'bool') {
    // JavaScript compares numbers with bigints exactly, so such args stay as they are.
    if (dtype !== 'generic' && blurs(dtype, values)) return 'generic'
  } else if (
    target &&
    target !== 'generic' &&
    widens(dtype, target) &&
    functionFor(operation, target)
  ) {
    dtype = target
  }
  if (functionFor(operation, dtype)) return dtype
  throw new TypeError(`${fn}: not defined for dtype ${dtype}; cast the array to another first`)
}

/** The function whose results must be checked against an integer dtype, if this call may not wrap. */
export function unboundedFor(
  operation: Operation,
  args: readonly Argument[],
  working: DType,
  target?: DType,
): ElementFunction | undefined {
  const { unbounded } = operation
  if (!unbounded || !isIntegral(working) || !hasPlainNumber(args)) return undefined
  if (!isNarrowInteger(working)) return unbounded.bigint ?? operation.bigint
  const asksToWrap = target !== undefined && isIntegral(target)
  return asksToWrap ? undefined : (unbounded.number ?? operation.number)
}

/** For float64 work on integers that it would round: a function that rounds only the result. */
export function unroundedFor(
  { cancels, number, bigint }: Operation,
  args: readonly Argument[],
  working: DType,
): ElementFunction | undefined {
  if (!cancels || working !== 'float64' || !blurs(working, args)) return undefined
  return (a: number | bigint, b: number | bigint) => {
    const x = Number(a)
    const y = Number(b)
    const isLarge = Math.abs(x) >= 2 ** 53 || Math.abs(y) >= 2 ** 53
    const rounded = number!(x, y, 0) as number
    if (!isLarge || y === 0 || !Number.isInteger(x) || !Number.isInteger(y)) return rounded
    // A bigint zero has no sign.
    return Number(bigint!(BigInt(a), BigInt(b), 0n)) || 0 * rounded
  }
}

export function resultDType({ gives }: Operation, working: DType, target?: DType): DType {
  if (gives !== 'magnitude' && gives !== 'real') return gives === 'bool' ? 'bool' : working
  const { kind, bytes } = infoOf(working)
  const find = (wanted: Kind, size: number): DType =>
    dtypes().find((dtype) => infoOf(dtype).kind === wanted && infoOf(dtype).bytes === size)!
  if (kind === 'complex') return find('float', bytes / 2)
  if (gives === 'real') return working
  // A magnitude is never negative, so an unsigned dtype of the same size holds it exactly.
  return kind === 'int' && target && infoOf(target).kind === 'uint' ? find('uint', bytes) : working
}
