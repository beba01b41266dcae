import { checkOptions, either, listOf, TEXT } from '../check/rules.js'
import type { Checked, Rules } from '../check/rules.js'
import { DTYPE, type DType } from '../dtype/table.js'
import { checkWeight, type Format } from './format.js'
import { selectField } from './records.js'
import { TIME_UNIT, type TimeUnit } from './times.js'

/**
 * The options of every reader of `.npy` and `.npz`.
 *
 * @example
 * const options: ReadNpyOptions = { dtype: 'float32' }
 * decodeNpy(encodeNpy(zeros([2])), options) // throws decodeNpy: the dtype is float64, not float32
 */
export interface ReadNpyOptions {
  /** The dtype that the result must have. It narrows the type, and never converts. */
  readonly dtype?: DType
  /** The one field of a structured array to read, in its own dtype. A list names a nested field. */
  readonly field?: string | readonly string[]
  /** Reads `datetime64` and `timedelta64` as exact `int64` counts of this unit. */
  readonly time?: TimeUnit
}

export const FIELD = either(TEXT, listOf(TEXT, 'a list of strings'))

/** Checks a reader's options, and copies them, since some are used long after the call. */
export function checkReadOptions<R extends Rules>(
  fn: string,
  options: unknown,
  rules: R,
): Checked<R> & ReadNpyOptions {
  const all = { ...rules, dtype: DTYPE, field: FIELD, time: TIME_UNIT }
  const checked = checkOptions(fn, options, all) as Checked<R> & ReadNpyOptions
  return { ...checked, field: checked.field?.slice() }
}

/** For a reader with no option that a lone number could be meant for, any number is an index. */
export const unlessIndex = (options: unknown): unknown =>
  typeof options === 'number' ? undefined : options

export function checkStoredDType(fn: string, stored: DType, wanted: DType | undefined): void {
  if (wanted === undefined || wanted === stored) return
  throw new TypeError(
    `${fn}: the dtype is ${stored}, not ${wanted}; { dtype } only checks, and cast converts`,
  )
}

/** What the options make of a file's format. */
export function chooseFormat(fn: string, stored: Format, options: ReadNpyOptions): Format {
  const format = selectField(fn, stored, [options.field ?? []].flat())
  if (format.refusal) throw new TypeError(`${fn}: ${format.refusal}`)
  checkStoredDType(fn, format.dtype, options.dtype)
  checkWeight(fn, format, 1)
  return format
}
