// An entry of summarise.js as text.

import { inspect } from 'node:util'
import { sum } from 'ndpipe'

const DIGITS = 7
const BAR_WIDTH = 40
const EIGHTHS = ['', ...'▏▎▍▌▋▊▉']
const DURATIONS = Object.entries({ days: 864e5, h: 36e5, min: 6e4, s: 1e3, ms: 1, µs: 1e-3 })

/** Names come from the file, and must not steer the terminal. */
const printable = (text) => text.replace(/\p{Cc}/gu, (control) => inspect(control).slice(1, -1))

function number(value, digits = DIGITS) {
  if (typeof value === 'bigint' || Number.isSafeInteger(value)) return String(value)
  const rounded = Number(value.toPrecision(digits))
  // Written out, it would end in zeros that it does not have.
  return Math.abs(rounded) >= 10 ** digits ? rounded.toExponential() : String(rounded)
}

/** More digits where the values lie close together, far from zero. */
function digitsFor({ min, max }) {
  const [low, high] = [Number(min), Number(max)]
  const shared = Math.floor(Math.log10(Math.abs(low) / (high - low)))
  return shared > 0 && Number.isFinite(shared) ? Math.min(DIGITS + shared, 17) : DIGITS
}

function duration(ms, digits) {
  const [unit, size] = DURATIONS.find(([, size]) => Math.abs(ms) >= size) ?? ['ns', 1e-6]
  return ms === 0 ? '0' : `${number(ms / size, digits)} ${unit}`
}

const date = (ms) =>
  new Date(Math.round(ms)).toJSON()?.replace(/(T00:00:00)?\.000Z$|Z$/, '') ??
  `${duration(ms)} from 1970`

/** How each kind shows a value and a distance, and what it calls a missing value. */
const KINDS = {
  number: { show: number, missing: 'NaN' },
  complex: { show: number, missing: 'NaN', of: 'the magnitudes' },
  text: { show: number, of: 'the lengths' },
  datetime: { show: date, distance: duration, missing: 'NaT', hasSum: false },
  timedelta: { show: duration, missing: 'NaT' },
}

/** The values that each bin holds. */
function labelsOf({ dtype, kind, result }) {
  const { show } = KINDS[kind]
  const { exponent, first, counts } = result.bins
  if (dtype === 'bool') return counts.map((_, i) => String(first + i === 1))
  if (result.min === result.max) return [show(result.min)]
  if (/int|binary|generic/.test(dtype)) {
    const edge = (i) => BigInt(first + i) << BigInt(exponent)
    return counts.map((_, i) => (exponent ? `${edge(i)} to ${edge(i + 1) - 1n}` : `${edge(i)}`))
  }
  const digits = digitsFor({ min: first, max: first + counts.length })
  const edge = (i) => show((first + i) * 2 ** exponent, digits)
  return counts.map((_, i) => `[${edge(i)}, ${edge(i + 1)})`)
}

function histogram(labels, counts) {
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

function rowsOf({ kind, result }) {
  const { show, distance = show, missing, of, hasSum = true } = KINDS[kind]
  const { length, count, samples, bins } = result
  const infinite = count - sum(bins?.counts ?? [])
  const digits = digitsFor(result)
  const figures = count > 0 && [
    of && ['figures', `of ${of}`],
    ['min', show(result.min, digits)],
    ['max', show(result.max, digits)],
    hasSum && ['sum', show(result.sum)],
    ['mean', show(result.mean, digits)],
    ['std', distance(result.std)],
  ]
  const quoted = samples.map((text) => inspect(text, { breakLength: Infinity }))
  return [
    ['elements', length],
    length > 0 && missing && [missing, length - count],
    infinite > 0 && ['infinite', infinite],
    samples.length > 0 && ['first', `[${quoted.join(', ')}]`],
    ...(figures || []),
  ].filter(Boolean)
}

export function report(input, entry) {
  const { path = [], error, leftOver, dtype, shape, result } = entry
  const name = printable([input, ...path].join(' › '))
  if (error) return `${name}: cannot be read: ${printable(error)}`
  if (leftOver) {
    return `${name}: ${leftOver} bytes are left over after the array, and are not summarised; numpy.save may have been called on the file again`
  }
  return [
    `${name}: ${dtype}[${shape.join(', ')}]`,
    ...rowsOf(entry).map(([label, value]) => label.padEnd(10) + value),
    ...(result.bins ? ['', ...histogram(labelsOf(entry), result.bins.counts)] : []),
  ].join('\n')
}
