// What an array or a field holds. Times are read as counts, which is faster than making dates, and
// never fails for a time that is finer than a millisecond.

import { cast, equal, full, lazy, multiply, where } from 'ndpipe'

const DAY = 86_400_000
/** A year and a month have their mean lengths, as when NumPy converts a duration. */
const YEAR = 365.2425 * DAY
// prettier-ignore
const MILLISECONDS = {
  Y: YEAR, M: YEAR / 12, W: 7 * DAY, D: DAY, h: 3_600_000, m: 60_000, s: 1000,
  ms: 1, us: 1e-3, ns: 1e-6, ps: 1e-9, fs: 1e-12, as: 1e-15,
}
const NAT = full([], -(2n ** 63n))

export const isTime = (kind) => kind === 'datetime' || kind === 'timedelta'

export const inMilliseconds = (counts, unit) =>
  where(equal(lazy(counts), NAT), NaN, multiply(cast(lazy(counts), 'float64'), MILLISECONDS[unit]))

/** A reader that cannot give a time exactly names the unit in which it can. */
function unitNamedBy(error) {
  const [, unit] = /\{ time: '(\w+)' \} gives exact/.exec(error.message) ?? []
  if (!unit) throw error
  return unit
}

/** Each field of a record may ask for a finer unit than the one before. */
export const withTimeUnit = (read, tried = ['ms']) =>
  read(tried.at(-1)).catch((error) => {
    const unit = unitNamedBy(error)
    if (tried.includes(unit)) throw error
    return withTimeUnit(read, [...tried, unit])
  })

const kindOf = (dtype) =>
  dtype === 'generic' ? 'text' : /^complex/.test(dtype) ? 'complex' : 'number'

/** Only a time changes its dtype with the option `time`. */
function timeKindOf(open) {
  try {
    return { generic: 'datetime', float64: 'timedelta' }[open(undefined).dtype]
  } catch (error) {
    unitNamedBy(error)
    return /a Date cannot/.test(error.message) ? 'datetime' : 'timedelta'
  }
}

/** The array `x` that `open(time)` gives in the unit `time`, with its `kind` and `dtype`. */
export function columnOf(open, time = 'ms') {
  let x
  try {
    x = open(time)
  } catch (error) {
    x = open((time = unitNamedBy(error)))
  }
  const kind = (x.dtype === 'int64' && timeKindOf(open)) || kindOf(x.dtype)
  return { x, time, kind, dtype: isTime(kind) ? `${kind}64` : x.dtype }
}
