/**
 * The stream operators and terminals, under the same names, for async sources.
 *
 * @module ndpipe/async
 */

export { reduceBy } from './reduceBy.js'
export { spread } from '../stream/spread.js'
export { batches, cumulative, diff, rolling, windows } from './blocks.js'
export { flatMap, map, prefetch, withSignal } from './flow.js'
export type { AsyncOperator } from './operator.js'
export { chunksOf, concat, drop, dropWhile, enumerate, filter } from './operators.js'
export { scan, take, takeWhile, tap, through, zip } from './operators.js'
export type { ConcurrencyOptions } from './overlap.js'
export type { AsyncSource } from './sources.js'
export type { AsyncStream } from './stream.js'
export { collect, count, every, find, first, forEach, last, reduce, some } from './terminals.js'
export { toArray, toReadableStream } from './terminals.js'
export {
  aggregate,
  all,
  any,
  argmax,
  argmin,
  covariance,
  dot,
  histogram,
  max,
} from './reductions.js'
export {
  mean,
  median,
  min,
  product,
  quantile,
  std,
  sum,
  topK,
  unique,
  variance,
} from './reductions.js'
