// Naive reductions of lists, and what the suites of reductions share.

import fc from 'fast-check'
import * as nd from 'ndpipe'
import { close, equal, forAll } from './assert.js'
import { allSubs, cases, largeShapes, nest, range, REAL, smallShapes } from './oracle.js'
import { behind } from './selection.js'

const total = (list) => list.reduce((a, b) => a + b, 0)
const spread = (list) => {
  const centre = total(list) / list.length
  return total(list.map((v) => (v - centre) ** 2)) / list.length
}
const least = (list) => (list.length ? list.reduce((a, b) => Math.min(a, b)) : NaN)
const greatest = (list) => (list.length ? list.reduce((a, b) => Math.max(a, b)) : NaN)

export function quantileOf(list, q) {
  if (list.length === 0 || list.includes(NaN)) return NaN
  const sorted = Float64Array.from(list).sort()
  const at = (list.length - 1) * q
  const [low, high] = [sorted[Math.floor(at)], sorted[Math.ceil(at)]]
  return low + (high - low) * (at % 1)
}

const OF_NUMBERS = {
  sum: total,
  product: (list) => list.reduce((a, b) => a * b, 1),
  mean: (list) => total(list) / list.length,
  variance: spread,
  std: (list) => Math.sqrt(spread(list)),
  min: least,
  max: greatest,
  any: (list) => list.some((v) => v !== 0),
  all: (list) => list.every((v) => v !== 0),
  median: (list) => quantileOf(list, 0.5),
}

export const withoutNaN = (list, skipNaN = true) => (skipNaN ? list.filter((v) => v === v) : list)

const positionOf = (best) => (list, skipNaN) => {
  const kept = withoutNaN(list, skipNaN)
  const value = best(kept)
  return kept.length ? list.findIndex((v) => v === value || Object.is(v, value)) : NaN
}

/** By name, the reduction of a list of numbers, with or without its NaN. */
export const NAIVE = {
  ...Object.fromEntries(
    Object.entries(OF_NUMBERS).map(([name, f]) => [
      name,
      (list, skipNaN) => f(withoutNaN(list, skipNaN)),
    ]),
  ),
  argmin: positionOf(least),
  argmax: positionOf(greatest),
}

/** `f` of each lane along `dims`, nested. */
export function overLanes(x, dims, f) {
  const kept = range(x.ndims).filter((dim) => !dims.includes(dim))
  const inner = allSubs(dims.map((dim) => x.shape[dim]))
  const at = (outer, subs) =>
    x.get(...x.shape.map((_, dim) => subs[dims.indexOf(dim)] ?? outer[kept.indexOf(dim)]))
  return nest(
    kept.map((dim) => x.shape[dim]),
    (outer) => f(inner.map((subs) => at(outer, subs))),
  )
}

export const dimsIn = (x, mask) => range(x.ndims).filter((dim) => (mask >> dim) & 1)

/** Any result as plain data, with the dtype and shape of each array. */
export function plain(result) {
  if (typeof result !== 'object') return result
  if (result instanceof Map) return [...result].map(([label, value]) => [label, plain(value)])
  if (result.ndims === undefined) {
    return Object.fromEntries(Object.entries(result).map(([key, value]) => [key, plain(value)]))
  }
  return { dtype: result.dtype, shape: result.shape, elements: nd.toNested(result) }
}

/** Both give the same but for rounding, or both throw the same class of error. */
export function agree(actual, expected) {
  const outcome = (work) => {
    try {
      return plain(work())
    } catch (error) {
      if (
        !/^\w+: (not defined for dtype (complex|generic)|there are no elements)/.test(error.message)
      )
        throw error
      return error.name
    }
  }
  const [ours, theirs] = [actual, expected].map(outcome)
  if (typeof ours === typeof theirs) close(ours, theirs, 1e-9)
  else equal(ours, theirs)
}

/** Makes NaN of every `period`th element of a float array. */
function withNaN(x, period) {
  if (period && x.dtype.startsWith('float')) {
    for (let i = 0; i < x.length; i += period) x.iset(i, NaN)
  }
  return x
}

const HOLDERS = {
  memory: (x) => x,
  accessor: (x) => behind('accessor', x),
  runs: (x) => behind('runs', x),
  lazy: (x) => nd.mapValues(nd.lazy(x), (v) => v, { dtype: x.dtype }),
}

/** Checks `work(x, ...extras)` on small and large arrays of every layout and buffer, some with NaN. */
export function forAllInputs(extras, work, { among = REAL, minSize = 0, runs = 150 } = {}) {
  const holders = fc.constantFrom('memory', ...Object.keys(HOLDERS))
  for (const [shapes, numRuns] of [
    [smallShapes({ minRank: 1, maxRank: 3, minSize }), runs],
    [largeShapes, Math.ceil(runs / 12)],
  ]) {
    forAll(
      [cases({ shapes, among }), fc.constantFrom(0, 0, 1, 2, 5, 97), holders, ...extras],
      ({ x }, period, holder, ...rest) => work(HOLDERS[holder](withNaN(x, period)), ...rest),
      numRuns,
    )
  }
}

/**
 * One of each kind of reduction for arrays like `x`, from the module `from`. Products of many
 * elements overflow in one order and not in another, so those are left out.
 */
export function reductionsFor(x, { dims, ...common }, from = nd) {
  const options = { ...common, dims }
  const names = Object.keys(NAIVE).filter((name) => name !== 'product' || x.length < 100)
  return [
    ...names.map((name) => from[name](options)),
    from.quantile([0.9, 0.2], { ...options, keepdims: x.ndims > 1 }),
    from.aggregate({ count: from.count, std: from.std, top: from.argmax }, { ...options, ddof: 1 }),
    from.topK(3, { ...common, dim: dims?.[0], smallest: x.length % 2 === 0 }),
    from.histogram({ ...common, bins: [-3, 0, 0.5, 20] }),
    from.histogram({ ...options, bins: 3, skipNaN: true }),
    from.quantile([0.9, 0.2], { ...options, relativeError: 0.01 }),
    ...(from.unique ? [from.unique(common)] : []),
    ...(x.ndims > 1 ? [from.dot(range(x.shape.at(-1)), common)] : []),
  ]
}

/** The options of a reduction, but with a bit mask for `dims`. */
export const optionDraws = fc.record({ mask: fc.option(fc.nat(63)), skipNaN: fc.boolean() })

export const optionsFor = (x, { mask, skipNaN }) => ({
  dims: mask === null ? undefined : dimsIn(x, mask),
  skipNaN,
})
