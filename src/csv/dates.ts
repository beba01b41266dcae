const ISO =
  /^\d{4}-\d\d(?:-\d\d(?:[T ]\d\d(?::\d\d(?::\d\d(?:[.,]\d+)?)?)?(?: ?(?:Z|UTC|[+-]\d\d(?::?\d\d)?))?)?)?$/
const REST = /^(?:[.,](\d+))? ?(?:([+-])(\d\d):?(\d*))?/
const [MINUTE, DAY] = [60_000, 86_400_000]
/** The calendar repeats after 400 years, and `Date.UTC` takes the year 99 for 1999. */
const CYCLE = 146_097 * DAY

const pairAt = (text: string, at: number): number =>
  10 * text.charCodeAt(at) + text.charCodeAt(at + 1) - 11 * 48

/** Times come in runs of one day, so the last day is remembered. */
let lastDay = -1
let lastStart: number | undefined

function startOfDay(year: number, month: number, day: number): number | undefined {
  const key = (year * 100 + month) * 100 + day
  if (key === lastDay) return lastStart
  const date = new Date(Date.UTC(year + 400, month - 1, day))
  lastDay = key
  return (lastStart = date.getUTCMonth() === month - 1 ? date.getTime() - CYCLE : undefined)
}

/**
 * ISO 8601 as milliseconds since 1970, or undefined if `text` is no date. `Date.parse` would take
 * local time where there is no zone, and 30 February for a day.
 */
export function parseDate(text: string): number | undefined {
  if (!ISO.test(text)) return undefined
  const { length } = text
  const year = 100 * pairAt(text, 0) + pairAt(text, 2)
  const start = startOfDay(year, pairAt(text, 5), length > 7 ? pairAt(text, 8) : 1)
  if (start === undefined || length <= 10) return start
  const end = text[13] !== ':' ? 13 : text[16] !== ':' ? 16 : 19
  const hours = pairAt(text, 11)
  const minutes = end > 13 ? pairAt(text, 14) : 0
  const seconds = end > 16 ? pairAt(text, 17) : 0
  if (hours > (minutes + seconds > 0 ? 23 : 24) || minutes > 59 || seconds > 60) return undefined
  const time = start + (60 * hours + minutes) * MINUTE + 1000 * seconds
  if (length === end || text[end] === 'Z') return time
  const [, fraction = '0', sign, zoneHours = '0', zoneMinutes = '0'] = REST.exec(text.slice(end))!
  const offset = (60 * Number(zoneHours) + Number(zoneMinutes)) * MINUTE
  return time + (sign === '-' ? offset : -offset) + Number(`0.${fraction}e3`)
}
