import { checkOptions, either, INTEGER, isInteger, mustBe, NULL } from '../check/rules.js'
import { isPlainObject, show } from '../check/show.js'
import { resolveIndex } from './indexing.js'
import { checkRank, type Layout, type Shape } from './shape.js'

/**
 * Part of one dimension, by NumPy's rules: `stop` is left out, negative positions count from the
 * end, and positions beyond either end are clipped.
 *
 * @example
 * const backwards: SliceRange = { start: -2, step: -1 }
 * toNested(slice(array([1, 2, 3]), [backwards])) // => [2, 1]
 */
export interface SliceRange {
  readonly start?: number | null
  readonly stop?: number | null
  readonly step?: number | null
}

/**
 * What to take from each dimension: one position (which drops the dimension), `null` for all, or
 * a range. Or NumPy's text for the same, which may also have `...` and `None`.
 *
 * @example
 * const spec: SliceSpec = [null, 0]
 * toNested(slice(array([[1, 2], [3, 4]]), spec)) // => [1, 3]
 */
export type SliceSpec = string | readonly (number | null | SliceRange)[]

export type SliceTerm = number | SliceRange | '...' | 'new'

const BOUND = either(INTEGER, NULL)
const RANGE_RULES = { start: BOUND, stop: BOUND, step: BOUND }

function checkTerm(term: unknown): SliceTerm {
  if (term === null) return {}
  if (isInteger(term)) return term
  if (!isPlainObject(term)) {
    throw new TypeError(
      mustBe('slice', 'a term', 'an integer, null or { start, stop, step }', term),
    )
  }
  const range = { ...checkOptions('slice', term, RANGE_RULES) }
  if (range.step === 0) throw new RangeError(`slice: step must not be 0, got ${show(term)}`)
  return range
}

/** Python's integers have no limit, and any beyond ours are past the end as well. */
const boundOf = (text: string): number =>
  Math.max(Math.min(Number(text), Number.MAX_SAFE_INTEGER), Number.MIN_SAFE_INTEGER)

function parseTerm(text: string, whole: string): SliceTerm {
  if (text === '...') return text
  if (/^(None|(np\.)?newaxis)$/.test(text)) return 'new'
  if (/^[+-]?\d+$/.test(text)) return checkTerm(Number(text))
  const fields = text.split(':').map((field) => field.trim().replace(/^None$/, ''))
  if (fields.length < 2 || fields.length > 3 || !fields.every((f) => /^([+-]?\d+)?$/.test(f))) {
    throw new TypeError(
      `slice: cannot read ${show(text)} in ${show(whole)}; ` +
        `a term is an integer, start:stop:step, ... or None`,
    )
  }
  const [start, stop, step] = fields.map((field) => (field === '' ? null : boundOf(field)))
  return checkTerm({ start, stop, step })
}

/** Checks a spec in either form, as far as that can be done without the array. */
export function parseSlice(spec: unknown): SliceTerm[] {
  if (Array.isArray(spec)) return Array.from(spec, checkTerm)
  if (typeof spec !== 'string') throw new TypeError(mustBe('slice', 'spec', 'a list or text', spec))
  const texts = spec.split(',').map((text) => text.trim())
  if (texts.at(-1) === '') texts.pop()
  const terms = texts.map((text) => parseTerm(text, spec))
  if (terms.indexOf('...') === terms.lastIndexOf('...')) return terms
  throw new TypeError(`slice: ... may appear only once, got ${show(spec)}`)
}

/** What a slice takes from one dimension. */
export interface Selection {
  readonly start: number
  readonly step: number
  readonly count: number
  readonly dropped?: boolean
}

const NEW_DIMENSION: Selection = { start: 0, step: 1, count: 1 }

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
  return { start: count > 0 ? start : 0, step: count > 1 ? step : 1, count }
}

/** A selection for each dimension of `shape`, with the new dimensions in between. */
export function resolveSlice(shape: Shape, terms: readonly SliceTerm[]): (Selection | 'new')[] {
  const used = terms.filter((term) => typeof term !== 'string').length
  if (used > shape.length) {
    throw new RangeError(`slice: ${used} terms are too many for shape ${show(shape)}`)
  }
  const rest = new Array<SliceRange>(shape.length - used).fill({})
  let dim = -1
  return (terms.includes('...') ? terms : [...terms, '...' as const])
    .flatMap((term) => (term === '...' ? rest : [term]))
    .map((term) => {
      if (term === 'new') return term
      const size = shape[++dim]
      if (typeof term !== 'number') return resolveRange(term, size)
      return {
        start: resolveIndex('slice', term, size, 'normalize', dim),
        step: 1,
        count: 1,
        dropped: true,
      }
    })
}

export function sliceLayout(layout: Layout, terms: readonly SliceTerm[]): Layout {
  const shape: number[] = []
  const strides: number[] = []
  let offset = layout.offset
  let dim = 0
  for (const selection of resolveSlice(layout.shape, terms)) {
    const { start, step, count, dropped } = selection === 'new' ? NEW_DIMENSION : selection
    const stride = selection === 'new' ? 0 : layout.strides[dim++]
    offset += stride * start
    if (dropped) continue
    shape.push(count)
    strides.push(stride * step)
  }
  checkRank('slice', shape.length)
  return { shape, strides, offset }
}
