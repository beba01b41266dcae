// NumPy's datetime64 and timedelta64: int64 counts of a unit, from 1970 or from nothing.

import { numberFormat, onDemand, refusedFormat, scalarFormat } from '../bytes/format.js'
import type { Format } from '../bytes/format.js'
import { oneOf, type Rule } from '../check/rules.js'
import { show } from '../check/show.js'
import type { DataBuffer } from '../dtype/buffer.js'

const SECOND = 10n ** 18n
const DAY = 86_400n * SECOND

/** In attoseconds, or for the two calendar units in months. */
const UNITS = {
  Y: 12n,
  M: 1n,
  W: 7n * DAY,
  D: DAY,
  h: 3600n * SECOND,
  m: 60n * SECOND,
  s: SECOND,
  ms: 10n ** 15n,
  us: 10n ** 12n,
  ns: 10n ** 9n,
  ps: 10n ** 6n,
  fs: 10n ** 3n,
  as: 1n,
}

export type TimeUnit = keyof typeof UNITS

export const TIME_UNIT: Rule<TimeUnit> = oneOf(Object.keys(UNITS) as TimeUnit[])

/** What a descr such as `'<M8[10s]'` says. NumPy's bare `'M8'` has no unit. */
interface TimeType {
  readonly descr: string
  readonly isDate: boolean
  readonly unit: TimeUnit | undefined
  readonly multiple: bigint
  readonly isForeign: boolean
}

/** The options of a reader that bear on times. */
export interface TimeReading {
  readonly time?: TimeUnit
  readonly decode?: boolean
}

const NAT = -(2n ** 63n)
const MAX_DATE = 8_640_000_000_000_000n
const DAY_MS = 86_400_000
/** The calendar repeats every 400 years, which carries `Date`'s arithmetic beyond its own range. */
const CYCLE = { months: 4800n, days: 146_097n }
/** A millisecond is 2^15 × 5^15 attoseconds, so a float that holds a duration needs no finer step. */
const STEPS_PER_MS = 2n ** 15n

const isCalendar = (unit: TimeUnit): boolean => unit === 'Y' || unit === 'M'

const exactly = (n: bigint | undefined, divisor: bigint): bigint | undefined =>
  n !== undefined && n % divisor === 0n ? n / divisor : undefined

const daysOf = (months: bigint): bigint =>
  (months / CYCLE.months) * CYCLE.days +
  BigInt(Date.UTC(1970, Number(months % CYCLE.months)) / DAY_MS)

function monthsOf(days: bigint | undefined): bigint | undefined {
  if (days === undefined) return undefined
  const date = new Date(Number(days % CYCLE.days) * DAY_MS)
  if (date.getUTCDate() !== 1) return undefined
  const rest = 12 * (date.getUTCFullYear() - 1970) + date.getUTCMonth()
  return (days / CYCLE.days) * CYCLE.months + BigInt(rest)
}

/** A stored count in the measure of `to`, months or attoseconds, if it is a whole number of those. */
function measure({ unit, multiple }: TimeType, count: bigint, to: TimeUnit): bigint | undefined {
  if (unit === undefined) return undefined
  const length = count * multiple * UNITS[unit]
  if (isCalendar(unit) === isCalendar(to)) return length
  return isCalendar(unit) ? daysOf(length) * DAY : monthsOf(exactly(length, DAY))
}

/** A stored count as a count of `to`, if it is a whole one. */
const convert = (type: TimeType, count: bigint, to: TimeUnit): bigint | undefined =>
  exactly(measure(type, count, to), UNITS[to])

const remedyFor = (unit: TimeUnit): string =>
  `{ time: '${unit}' } gives exact int64 counts; add { decode: true } for float64, with NaN for NaT`

function inexact(fn: string, { descr, unit }: TimeType, count: bigint, target: string): never {
  const remedy = unit ? remedyFor(unit) : "it has no unit; in NumPy, save x.astype('int64')"
  throw new RangeError(`${fn}: ${target} cannot hold ${count} of ${show(descr)} exactly; ${remedy}`)
}

/** An int64 has no mark for a missing time, and a `mean` would take NaT's -2^63 for a real one. */
function withoutNaT(fn: string, counts: BigInt64Array): BigInt64Array {
  if (!counts.includes(NAT)) return counts
  throw new RangeError(
    `${fn}: a time is NaT, which an int64 count cannot hold; add { decode: true } for float64, with NaN for NaT`,
  )
}

function toCount(fn: string, type: TimeType, count: bigint, to: TimeUnit): bigint {
  const result = convert(type, count, to)
  if (result !== undefined && result > NAT && result < -NAT) return result
  return inexact(fn, type, count, `an int64 count of '${to}'`)
}

function toDate(fn: string, type: TimeType, count: bigint): Date {
  if (count === NAT) return new Date(NaN)
  const ms = convert(type, count, 'ms')
  if (ms !== undefined && ms >= -MAX_DATE && ms <= MAX_DATE) return new Date(Number(ms))
  return inexact(fn, type, count, 'a Date')
}

function toMilliseconds(fn: string, type: TimeType, count: bigint): number {
  if (count === NAT) return NaN
  const steps = convert(type, count * STEPS_PER_MS, 'ms')
  const rounded = Number(steps)
  if (steps !== undefined && BigInt(rounded) === steps) return rounded / Number(STEPS_PER_MS)
  return inexact(fn, type, count, 'float64 milliseconds')
}

/** Floats in the memory of the integers from which they are made. */
export function floatsInPlace(counts: BigInt64Array, f: (count: bigint) => number): Float64Array {
  const floats = new Float64Array(counts.buffer, counts.byteOffset, counts.length)
  for (let i = 0; i < floats.length; i++) floats[i] = f(counts[i])
  return floats
}

/** Any divisor of ours leaves a quotient far more than 53 bits after this shift. */
const SPARE_BITS = 160

/** `n / divisor`, rounded once. A remainder sets the last bit, so that it breaks a false tie. */
function nearestQuotient(n: bigint, divisor: bigint): number {
  if (n < 0n) return -nearestQuotient(-n, divisor)
  const scaled = n << BigInt(SPARE_BITS)
  return Number((scaled / divisor) | (scaled % divisor === 0n ? 0n : 1n)) / 2 ** SPARE_BITS
}

/** `n` as a float, if one holds it exactly. */
function exactFloat(n: bigint): number | undefined {
  const float = Number(n)
  return Number.isSafeInteger(float) || BigInt(float) === n ? float : undefined
}

/** `count * from / to`, for the counts on which one operation of floats gives the nearest result. */
function quickScaling(from: bigint, to: bigint): (count: bigint) => number | undefined {
  if (from === to) return Number
  const factor = from % to === 0n ? exactFloat(from / to) : 1
  const divisor = to % from === 0n ? exactFloat(to / from) : from % to === 0n ? 1 : undefined
  if (factor === undefined || divisor === undefined) return () => undefined
  return (count) => {
    const float = exactFloat(count)
    return float === undefined ? undefined : (float * factor) / divisor
  }
}

/** Converts a count to the nearest float64 count of `to`. */
function rounder(fn: string, type: TimeType, to: TimeUnit): (count: bigint) => number {
  const { unit, multiple } = type
  const isLinear = unit !== undefined && isCalendar(unit) === isCalendar(to)
  const scale = isLinear ? quickScaling(multiple * UNITS[unit], UNITS[to]) : undefined
  return (count) => {
    if (count === NAT) return NaN
    const quick = scale?.(count)
    if (quick !== undefined) return quick
    const length = measure(type, count, to)
    if (length === undefined) return inexact(fn, type, count, `a count of '${to}'`)
    return nearestQuotient(length, UNITS[to])
  }
}

/** Counts of `time` if that is given; otherwise dates as `Date` and durations as milliseconds. */
export function timeFormat(fn: string, type: TimeType, { time, decode }: TimeReading): Format {
  const { descr, isDate, unit } = type
  const stored = numberFormat('int64', type.isForeign)
  const format = (dtype: Format['dtype'], f: (counts: BigInt64Array) => DataBuffer): Format =>
    scalarFormat(dtype, 8, (bytes, count) => f(stored.decode(bytes, count) as BigInt64Array))
  const floats = (f: (count: bigint) => number): Format =>
    format('float64', (counts) => floatsInPlace(counts, f))

  if (!isDate && unit && isCalendar(unit) !== isCalendar(time ?? 'ms')) {
    const why = `dtype ${show(descr)} cannot be read as '${time ?? 'ms'}', since months vary in length`
    return refusedFormat(8, `${why}; ${remedyFor(unit)}`)
  }
  if (decode) return floats(rounder(fn, type, time ?? 'ms'))
  if (time && time === unit && type.multiple === 1n)
    return format('int64', (counts) => withoutNaT(fn, counts))
  if (time)
    return format('int64', (counts) =>
      withoutNaT(fn, counts).map((n) => toCount(fn, type, n, time)),
    )
  if (!isDate) return floats((count) => toMilliseconds(fn, type, count))
  return format('generic', (counts) => onDemand(counts.length, (i) => toDate(fn, type, counts[i])))
}
