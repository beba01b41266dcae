// The reductions, for async sources. Each gives a promise, and also serves as a value.

import { aggregate as syncAggregate } from '../reduce/combinators/aggregate.js'
import { covariance as syncCovariance } from '../reduce/statistics/covariance.js'
import { dot as syncDot } from '../reduce/statistics/dot.js'
import * as extremes from '../reduce/statistics/extremes.js'
import {
  histogram as syncHistogram,
  type HistogramOptions,
} from '../reduce/statistics/histogram.js'
import * as logic from '../reduce/statistics/logic.js'
import { product as syncProduct } from '../reduce/statistics/product.js'
import * as quantiles from '../reduce/statistics/quantile/quantile.js'
import * as sums from '../reduce/statistics/sum.js'
import { topK as syncTopK, type TopKOptions } from '../reduce/statistics/topK/topK.js'
import { unique as syncUnique } from '../reduce/statistics/unique/unique.js'
import type { Members } from '../reduce/machinery/signatures.js'
import type { CommonOptions, Fractions } from '../reduce/machinery/types.js'
import type { SpreadOptions, Vector } from '../reduce/machinery/types.js'
import * as spreads from '../reduce/statistics/variance.js'
import { asynchronous, type AsyncReducing, type AsyncReducingWith } from './reducing.js'

/**
 * The sum.
 *
 * @example
 * await sum([1, Promise.resolve(2)]) // => 3
 */
export const sum: AsyncReducing<'total'> = asynchronous(sums.sum)

/**
 * The product.
 *
 * @example
 * await product([2, 3]) // => 6
 */
export const product: AsyncReducing<'total'> = asynchronous(syncProduct)

/**
 * The mean.
 *
 * @example
 * toNested(await mean([[1, 2], [3, 6]], { dims: [0] })) // => [2, 4]
 */
export const mean: AsyncReducing<'mean'> = asynchronous(sums.mean)

/**
 * The variance.
 *
 * @example
 * await variance([1, 5]) // => 4
 */
export const variance: AsyncReducing<'real', SpreadOptions> = asynchronous(spreads.variance)

/**
 * The standard deviation.
 *
 * @example
 * await std([1, 5]) // => 2
 */
export const std: AsyncReducing<'real', SpreadOptions> = asynchronous(spreads.std)

/**
 * The covariance matrix between the columns of the rows.
 *
 * @example
 * toNested(await covariance([[1, 10], [3, 6]])) // => [[1, -2], [-2, 4]]
 */
export const covariance: AsyncReducing<
  'covariance',
  Omit<SpreadOptions, 'dims' | 'keepdims'>
> = asynchronous(syncCovariance)

/**
 * The least element.
 *
 * @example
 * await min([3, 1]) // => 1
 */
export const min: AsyncReducing<'element'> = asynchronous(extremes.min)

/**
 * The greatest element.
 *
 * @example
 * await max([3, 1]) // => 3
 */
export const max: AsyncReducing<'element'> = asynchronous(extremes.max)

/**
 * The position of the first least element.
 *
 * @example
 * await argmin([3, 1]) // => 1
 */
export const argmin: AsyncReducing<'real'> = asynchronous(extremes.argmin)

/**
 * The position of the first greatest element.
 *
 * @example
 * await argmax([3, 1]) // => 0
 */
export const argmax: AsyncReducing<'real'> = asynchronous(extremes.argmax)

/**
 * Whether any element is true or not zero.
 *
 * @example
 * await any([0, 2]) // => true
 */
export const any: AsyncReducing<'bool'> = asynchronous(logic.any)

/**
 * Whether every element is true or not zero.
 *
 * @example
 * await all([0, 2]) // => false
 */
export const all: AsyncReducing<'bool'> = asynchronous(logic.all)

/**
 * The sum of the products with `v` along the last dimension.
 *
 * @example
 * await dot([1, 2], [10, 1]) // => 12
 */
export const dot: AsyncReducingWith<'dot', Vector> = asynchronous(syncDot)

/**
 * The value below which the share `q` of the elements lies.
 *
 * @example
 * await quantile([4, 1, 3, 2], 0.25) // => 1.75
 */
export const quantile: AsyncReducingWith<'quantile', Fractions, quantiles.QuantileOptions> =
  asynchronous(quantiles.quantile)

/**
 * The median.
 *
 * @example
 * await median([9, 1, 2]) // => 2
 */
export const median: AsyncReducing<'median', quantiles.QuantileOptions> = asynchronous(
  quantiles.median,
)

/**
 * The number of elements in each bin, and the edges of the bins.
 *
 * @example
 * toNested((await histogram([0, 1, 4], { bins: [0, 2, 4] })).counts) // => [2, 1]
 */
export const histogram: AsyncReducing<'histogram', HistogramOptions> = asynchronous(syncHistogram)

/**
 * The `k` greatest elements of each lane, and their positions.
 *
 * @example
 * toNested((await topK([5, 9, 1], 2)).indices) // => [1, 0]
 */
export const topK: AsyncReducingWith<'topK', number, TopKOptions> = asynchronous(syncTopK)

/**
 * The distinct elements in ascending order, with the count and the first position of each.
 *
 * @example
 * toNested((await unique([3, 1, 3])).counts) // => [1, 2]
 */
export const unique: AsyncReducing<'unique', CommonOptions> = asynchronous(syncUnique)

/**
 * Several reductions in one pass.
 *
 * @example
 * await pipe([1, 5], aggregate({ min, max })) // => { min: 1, max: 5 }
 */
export const aggregate: AsyncReducingWith<'aggregate', Members, SpreadOptions> =
  asynchronous(syncAggregate)
