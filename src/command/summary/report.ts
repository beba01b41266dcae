// An entry as lines of text, or as data for JSON.

import { show as quoted } from '../../check/show.js'
import { joinBins, totalOf, type Bins, type Real } from './bins.js'
import { PERCENTILES, type Result } from './percentiles.js'
import type { Entry, Kind, Summary } from './results.js'

const DIGITS = 7
const DURATIONS = Object.entries({ days: 864e5, h: 36e5, min: 6e4, s: 1e3, ms: 1, µs: 1e-3 })

type Show = (value: Real, digits?: number) => string

const number: Show = (value, digits = DIGITS) => {
  if (typeof value === 'bigint' || Number.isSafeInteger(value)) return String(value)
  const rounded = Number(value.toPrecision(digits))
  // Written out, it would end in zeros that it does not have.
  return Math.abs(rounded) >= 10 ** Math.max(digits, DIGITS)
    ? rounded.toExponential()
    : String(rounded)
}

const duration: Show = (value, digits) => {
  const ms = Number(value)
  const [unit, size] = DURATIONS.find(([, size]) => Math.abs(ms) >= size) ?? ['ns', 1e-6]
  return ms === 0 ? '0' : `${number(ms / size, digits)} ${unit}`
}

const date: Show = (ms) =>
  new Date(Math.round(Number(ms))).toJSON()?.replace(/(T00:00:00)?\.000Z$|Z$/, '') ??
  `${duration(ms)} from 1970`

/** More digits where the values lie close together, far from zero. */
function digitsFor(min: Real, max: Real): number {
  const [low, high] = [Number(min), Number(max)]
  const shared = Math.floor(Math.log10(Math.abs(low) / (high - low)))
  return shared > 0 && Number.isFinite(shared) ? Math.min(DIGITS + shared, 17) : DIGITS
}

interface Wording {
  readonly show: Show
  /** For the distance between two values, if that is of another kind. Such values have no sum. */
  readonly distance?: Show
  /** What a missing value is called. */
  readonly missing?: string
  /** What the figures are of, if not of the values themselves. */
  readonly of?: string
}

const WORDINGS: Readonly<Record<Kind, Wording>> = {
  number: { show: number, missing: 'NaN' },
  complex: { show: number, missing: 'NaN', of: 'the magnitudes' },
  text: { show: number, of: 'the lengths' },
  datetime: { show: date, distance: duration, missing: 'NaT' },
  timedelta: { show: duration, missing: 'NaT' },
}

const BAR_WIDTH = 40
const EIGHTHS = ['', ...'▏▎▍▌▋▊▉']
const MAX_BARS = 20

/** Where bin `i` starts. */
const edgeOf = (summary: Summary, { exponent, first }: Bins, i: number): Real =>
  summary.result.isWhole ? BigInt(first + i) << BigInt(exponent) : (first + i) * 2 ** exponent

const infiniteIn = ({ count, bins }: Result): number => count - totalOf(bins)

const hasPercentiles = ({ dtype, result }: Summary): boolean => result.count > 0 && dtype !== 'bool'

/** The values that each bin holds. */
function labelsOf(summary: Summary, bins: Bins): string[] {
  const { dtype, kind, result } = summary
  const { show } = WORDINGS[kind]
  const { exponent, first, counts } = bins
  if (dtype === 'bool') return counts.map((_, i) => String(first + i === 1))
  if (result.min === result.max) return [show(result.min)]
  const digits = digitsFor(first, first + counts.length)
  return counts.map((_, i) => {
    const [start, end] = [edgeOf(summary, bins, i), edgeOf(summary, bins, i + 1)]
    if (typeof end === 'bigint') return exponent ? `${start} to ${end - 1n}` : `${start}`
    return `[${show(start, digits)}, ${show(end, digits)})`
  })
}

function barsOf(labels: readonly string[], counts: readonly number[]): string[] {
  const top = Math.max(...counts)
  const width = Math.max(...labels.map(({ length }) => length))
  return counts.map((count, i) => {
    // Rounded up, so that one outlier among millions still shows.
    const eighths = Math.ceil((8 * BAR_WIDTH * count) / top)
    const bar = '█'.repeat(eighths >> 3) + EIGHTHS[eighths % 8]
    const figure = String(count).padStart(String(top).length)
    return `${labels[i].padStart(width)}  ${figure} ${bar}`.trimEnd()
  })
}

type Row = readonly [label: string, text: string | number | false | undefined]

function figureRows(summary: Summary): Row[] {
  const { kind, result } = summary
  const { show, distance, of } = WORDINGS[kind]
  const digits = digitsFor(result.min, result.max)
  const percentiles = PERCENTILES.map(
    (percent, i) => `${percent}% ${show(result.percentiles[i], digits)}`,
  )
  const caveat =
    result.error > 0 ? ` (from one pass: each within ${(distance ?? show)(result.error, 2)})` : ''
  return [
    ['figures', of && `of ${of}`],
    ['min', show(result.min, digits)],
    ['max', show(result.max, digits)],
    ['sum', !distance && show(result.sum)],
    ['mean', show(result.mean, digits)],
    ['std', (distance ?? show)(result.std)],
    ['quantiles', hasPercentiles(summary) && percentiles.join(', ') + caveat],
  ]
}

function rowsOf(summary: Summary): Row[] {
  const { kind, decoded, result } = summary
  const { length, count, samples } = result
  const { missing } = WORDINGS[kind]
  return [
    ['decoded', decoded],
    ['elements', length],
    [missing ?? '', length > 0 && missing && length - count],
    ['infinite', infiniteIn(result) || false],
    ['first', samples.length > 0 && quoted(samples)],
    ...(count > 0 ? figureRows(summary) : []),
  ]
}

export function linesOf(input: string, entry: Entry): string[] {
  const name = [input, ...entry.path].join(' › ')
  if ('error' in entry) return [`${name}: cannot be read: ${entry.error}`]
  if ('note' in entry) return [`${name}: ${entry.note}`]
  const { dtype, shape, result } = entry
  const bins = joinBins(result.bins, null, MAX_BARS)
  const rows = rowsOf(entry).filter(([, text]) => text !== false && text !== undefined)
  return [
    `${name}: ${dtype}[${shape.join(', ')}]`,
    ...rows.map(([label, text]) => `${label.padEnd(10)}${text}`),
    ...(bins ? ['', ...barsOf(labelsOf(entry, bins), bins.counts)] : []),
  ]
}

export function dataOf(input: string, entry: Entry): object {
  if (!('result' in entry)) return { input, ...entry }
  const { result, ...described } = entry
  const { length, count, min, max, sum, mean, std, samples, error } = result
  const bins = joinBins(result.bins, null, MAX_BARS)
  const values = Object.fromEntries(
    PERCENTILES.map((percent, i) => [percent, result.percentiles[i]]),
  )
  const edges = (all: Bins): Real[] =>
    Array.from({ length: all.counts.length + 1 }, (_, i) => edgeOf(entry, all, i)).map((edge) =>
      Number.isSafeInteger(Number(edge)) ? Number(edge) : edge,
    )
  return {
    input,
    ...described,
    elements: length,
    count,
    missing: length - count,
    infinite: infiniteIn(result),
    ...(samples.length > 0 && { first: samples }),
    ...(count > 0 && { min, max, sum, mean, std }),
    ...(hasPercentiles(entry) && { percentiles: { error, values } }),
    ...(bins && { histogram: { edges: edges(bins), counts: bins.counts } }),
  }
}
