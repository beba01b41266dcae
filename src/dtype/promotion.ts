import { allows, NUMERIC_KINDS } from './casting.js'
import { DTYPE, dtypeName, dtypes, infoOf, isIntegral, type DType } from './table.js'

/** stdlib's table departs from the rule in these pairs, and only in this order of the two. */
const STDLIB_EXCEPTIONS: Readonly<Record<string, DType | -1 | undefined>> = {
  'float16 int8': 'float32',
  'float16 uint8': 'float32',
  'float16 uint8c': 'float32',
  'uint32 int64': -1,
}

const rank = (dtype: DType): number =>
  dtype === 'generic' ? Infinity : NUMERIC_KINDS.indexOf(infoOf(dtype).kind)

/** Every dtype, narrowest first. */
const LADDER = dtypes().sort((a, b) => rank(a) - rank(b) || infoOf(a).bytes - infoOf(b).bytes)

/** The narrowest dtype that holds both exactly. Two other dtypes never meet in `generic`. */
function narrowestCommon(a: DType, b: DType): DType | -1 {
  const common = LADDER.find((to) => allows('safe', a, to) && allows('safe', b, to))
  return common === undefined || (common === 'generic' && a !== common && b !== common)
    ? -1
    : common
}

const promote = (a: DType, b: DType): DType | -1 =>
  a === b ? a : (STDLIB_EXCEPTIONS[`${a} ${b}`] ?? narrowestCommon(a, b))

type PromotionTable = Record<DType, Record<DType, DType | -1>>

const forEachDType = <T>(f: (dtype: DType) => T): Record<DType, T> =>
  Object.fromEntries(dtypes().map((dtype) => [dtype, f(dtype)])) as Record<DType, T>

/**
 * The dtype that holds the values of two others: `-1` where none does, and `null` for an unknown
 * name. With no arguments, the whole table. It equals stdlib's.
 *
 * @example
 * promotionRules('float32', 'uint32') // => 'float64'
 * promotionRules('binary', 'generic') // => -1
 * promotionRules().int8.uint8 // => 'int16'
 */
export function promotionRules(): PromotionTable
export function promotionRules(a: string, b: string): DType | -1 | null
export function promotionRules(...pair: unknown[]): PromotionTable | DType | -1 | null {
  if (pair.length === 0) return forEachDType((a) => forEachDType((b) => promote(a, b)))
  const [a, b] = pair.map(dtypeName)
  return DTYPE.is(a) && DTYPE.is(b) ? promote(a, b) : null
}

/** The dtype that math on two dtypes gives: `promotionRules`, and NumPy's where that has none. */
export function commonDType(fn: string, a: DType, b: DType): DType {
  const promoted = promote(a, b)
  if (promoted !== -1) return promoted
  if (a === 'binary' || b === 'binary') {
    throw new TypeError(`${fn}: no dtype holds both ${a} and ${b}; cast binary to uint8 first`)
  }
  if (a === 'bool' || b === 'bool') return a === 'bool' ? b : a
  if (infoOf(a).kind === 'complex' || infoOf(b).kind === 'complex') return 'complex128'
  return isIntegral(a) && allows('safe', a, b) ? b : 'float64'
}
