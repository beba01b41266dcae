import { checkOptions, either, isInteger, mustBe, NULL } from '../check/rules.js'
import { isPlainObject, show } from '../check/show.js'
import { INDEX, resolveIndex, type Index } from './indexing.js'
import { checkRank, type Layout, type Shape } from './shape.js'

/**
 * Part of one dimension, by NumPy's rules: `stop` is left out, negative positions count from the
 * end, and positions beyond either end are clipped.
 *
 * @example
 * const backwards: SliceRange = { start: -2, step: -1 }
 * toNested(slice(array([1, 2, 3]), [backwards])) // => [2, 1]
 */
export interface SliceRange<I extends Index = number> {
  readonly start?: I | null
  readonly stop?: I | null
  readonly step?: I | null
}

/**
 * What to take from each dimension: one position (which drops the dimension), `null` for all, or
 * a range. Or NumPy's text for the same, which may also have `...` and `None`.
 *
 * @example
 * const spec: SliceSpec = [null, 0]
 * toNested(slice(array([[1, 2], [3, 4]]), spec)) // => [1, 3]
 */
export type SliceSpec = string | readonly (Index | null | SliceRange<Index>)[]

export type SliceTerm = number | SliceRange | '...' | 'new'

const BOUND = either(INDEX, NULL)
const RANGE_RULES = { start: BOUND, stop: BOUND, step: BOUND }

/** Python's integers and bigints have no limit, and any beyond a number's are past the end as well. */
const clipped = (given: Index): number =>
  Math.max(Math.min(Number(given), Number.MAX_SAFE_INTEGER), Number.MIN_SAFE_INTEGER)

const boundOf = (given: Index | null = null): number | null =>
  typeof given === 'bigint' ? clipped(given) : given

function checkTerm(term: unknown): SliceTerm {
  if (term === null) return {}
  if (isInteger(term)) return term
  if (typeof term === 'bigint') return clipped(term)
  if (!isPlainObject(term)) {
    throw new TypeError(
      mustBe('slice', 'a term', 'an integer, null or { start, stop, step }', term),
    )
  }
  const { start, stop, step } = checkOptions('slice', term, RANGE_RULES)
  const range = { start: boundOf(start), stop: boundOf(stop), step: boundOf(step) }
  if (range.step === 0) throw new RangeError(`slice: step must not be 0, got ${show(term)}`)
  return range
}

const [SPACE, MINUS, ZERO] = [32, 45, 48]

/** The integer in a part of the text. Null if that is blank or `None`, and NaN if it is anything else. */
function integerIn(spec: string, start: number, end: number): number | null {
  // Loops slice by ever new text, so the usual spellings are read with no regular expression.
  if (start < end && spec.charCodeAt(start) === SPACE) start++
  if (start === end) return null
  const first = spec.charCodeAt(start) === MINUS ? start + 1 : start
  let [value, at] = [0, first]
  for (; at < end && at < first + 9; at++) {
    const digit = spec.charCodeAt(at) - ZERO
    if (digit < 0 || digit > 9) break
    value = 10 * value + digit
  }
  if (at === end && at > first) return first > start ? 0 - value : value
  const text = spec.slice(start, end).trim()
  return text === '' || text === 'None' ? null : /^[+-]?\d+$/.test(text) ? Number(text) : NaN
}

/** Where the next `mark` is, or else `end`. */
function nextIn(spec: string, mark: string, start: number, end: number): number {
  while (start < end && spec[start] !== mark) start++
  return start
}

function parseTerm(spec: string, from: number, end: number): SliceTerm {
  const first = nextIn(spec, ':', from, end)
  const start = integerIn(spec, from, first)
  if (first < end) {
    const second = nextIn(spec, ':', first + 1, end)
    const stop = integerIn(spec, first + 1, second)
    const step = second < end ? integerIn(spec, second + 1, end) : null
    const range = {
      start: start && clipped(start),
      stop: stop && clipped(stop),
      step: step && clipped(step),
    }
    const isSound = !Number.isNaN(start) && !Number.isNaN(stop) && !Number.isNaN(step)
    if (isSound) return step === 0 ? checkTerm(range) : range
  } else if (start !== null && !Number.isNaN(start)) return checkTerm(start)
  const text = spec.slice(from, end).trim()
  if (text === '...') return text
  if (/^(None|(np\.)?newaxis)$/.test(text)) return 'new'
  throw new TypeError(
    `slice: cannot read ${show(text)} in ${show(spec)}; a term is an integer, start:stop:step, ... or None`,
  )
}

function parseText(spec: string): SliceTerm[] {
  const terms: SliceTerm[] = []
  // A comma may end the text, as in Python.
  for (
    let start = 0, length = spec.trimEnd().length, end: number;
    start < length;
    start = end + 1
  ) {
    end = nextIn(spec, ',', start, length)
    terms.push(parseTerm(spec, start, end))
  }
  if (terms.indexOf('...') === terms.lastIndexOf('...')) return terms
  throw new TypeError(`slice: ... may appear only once, got ${show(spec)}`)
}

/** Checks a spec in either form, as far as that can be done without the array. */
export function parseSlice(spec: unknown): readonly SliceTerm[] {
  // Spreading turns holes, which `map` would skip, into undefined.
  if (Array.isArray(spec)) return [...(spec as unknown[])].map(checkTerm)
  if (typeof spec !== 'string') throw new TypeError(mustBe('slice', 'spec', 'a list or text', spec))
  return parseText(spec)
}

/** What a slice takes from one dimension. */
export interface Selection {
  readonly start: number
  readonly step: number
  readonly count: number
  readonly dropped?: boolean
}

const whole = (count: number): Selection => ({ start: 0, step: 1, count, dropped: false })

function resolveRange(range: SliceRange, size: number): Selection {
  const step = range.step ?? 1
  const [low, high] = step > 0 ? [0, size] : [-1, size - 1]
  const clip = (position: number | null | undefined, absent: number): number =>
    isInteger(position)
      ? Math.min(Math.max(position < 0 ? position + size : position, low), high)
      : absent
  const start = clip(range.start, step > 0 ? low : high)
  const count = Math.max(Math.ceil((clip(range.stop, step > 0 ? high : low) - start) / step), 0)
  // A step that is never taken could be large enough to spoil the stride.
  return { start: count > 0 ? start : 0, step: count > 1 ? step : 1, count, dropped: false }
}

/** A selection for each dimension of `shape`, with the new dimensions in between. */
export function resolveSlice(shape: Shape, terms: readonly SliceTerm[]): (Selection | 'new')[] {
  let used = 0
  for (const term of terms) if (typeof term !== 'string') used++
  if (used > shape.length) {
    throw new RangeError(`slice: ${used} terms are too many for shape ${show(shape)}`)
  }
  const selections: (Selection | 'new')[] = []
  let dim = 0
  for (const term of terms) {
    if (typeof term === 'number') {
      const start = resolveIndex('slice', term, shape[dim], 'normalize', dim++)
      selections.push({ start, step: 1, count: 1, dropped: true })
    } else if (typeof term === 'object') selections.push(resolveRange(term, shape[dim++]))
    else if (term === 'new') selections.push(term)
    else for (let n = used; n < shape.length; n++) selections.push(whole(shape[dim++]))
  }
  while (dim < shape.length) selections.push(whole(shape[dim++]))
  return selections
}

export function sliceLayout(layout: Layout, terms: readonly SliceTerm[]): Layout {
  const shape: number[] = []
  const strides: number[] = []
  let offset = layout.offset
  let dim = 0
  for (const selection of resolveSlice(layout.shape, terms)) {
    const { start, step, count, dropped } = selection === 'new' ? whole(1) : selection
    const stride = selection === 'new' ? 0 : layout.strides[dim++]
    offset += stride * start
    if (dropped) continue
    shape.push(count)
    strides.push(stride * step)
  }
  checkRank('slice', shape.length)
  return { shape, strides, offset }
}
