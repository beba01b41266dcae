import { checkWeight, onDemand, type Format } from '../bytes/format.js'
import { BOOLEAN, checkOptions, either, listOf, TEXT } from '../check/rules.js'
import type { Checked, Rules } from '../check/rules.js'
import { read } from '../dtype/buffer.js'
import { DTYPE, infoOf, type DType } from '../dtype/table.js'
import { checkStoredDType } from '../bytes/options.js'
import { selectField } from './records.js'
import { floatsInPlace, TIME_UNIT, type TimeUnit } from './times.js'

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
  /**
   * The one field of a structured array to read, by name or title, in its own dtype and with any
   * sub-array's dimensions last. A list names a nested field. Without it, each record is an object.
   */
  readonly field?: string | readonly string[]
  /**
   * Reads `datetime64` and `timedelta64` as exact `int64` counts of this unit. NaT is an error, and
   * so is a time that is no whole count or overflows; `decode` takes all three. A duration in months
   * or years can be read only in those units, and a date only if it is the start of a month. A
   * file-backed array throws when the page that holds the value is read.
   */
  readonly time?: TimeUnit
  /**
   * Gives the nearest `float64`: for times, counts of `time` (default `'ms'`), with NaN for NaT.
   * Text, records and complex numbers are refused.
   */
  readonly decode?: boolean
}

export const FIELD = either(TEXT, listOf(TEXT, 'a list of strings'))

export function checkReadOptions<R extends Rules>(
  fn: string,
  options: unknown,
  rules: R,
): Checked<R> & ReadNpyOptions {
  const all = { ...rules, dtype: DTYPE, field: FIELD, time: TIME_UNIT, decode: BOOLEAN }
  return checkOptions(fn, options, all) as Checked<R> & ReadNpyOptions
}

/** The same items as float64. Narrower numbers are widened only as they are read. */
function floatFormat(fn: string, format: Format): Format {
  const { family } = infoOf(format.dtype)
  if (family === 'complex' || family === 'unknown') {
    const [kind, remedy] = format.fields ? ['records', '; name a { field }'] : [format.dtype, '']
    throw new TypeError(`${fn}: { decode: true } takes real numbers or times, not ${kind}${remedy}`)
  }
  const decode: Format['decode'] = (bytes, count) => {
    const data = format.decode(bytes, count)
    if (family === 'bigint') return floatsInPlace(data as BigInt64Array, Number)
    return family === 'boolean' ? onDemand(data.length, (i) => Number(read(data, i))) : data
  }
  return { ...format, dtype: 'float64', decode, isWidened: infoOf(format.dtype).bytes < 8 }
}

/** What the options make of a file's format. */
export function chooseFormat(fn: string, stored: Format, options: ReadNpyOptions): Format {
  const chosen = selectField(fn, stored, [options.field ?? []].flat())
  if (chosen.refusal) throw new TypeError(`${fn}: ${chosen.refusal}`)
  const format = options.decode ? floatFormat(fn, chosen) : chosen
  checkStoredDType(fn, format.dtype, options.dtype)
  checkWeight(fn, format, 1)
  return format
}
