/**
 * The stream operators and terminals, under the same names, for async sources.
 *
 * @module ndpipe/async
 */

export { spread } from '../stream/spread.js'
export { batches, cumulative, diff, reduceBy, rolling, windows } from './blocks.js'
export { flatMap, map, prefetch, withSignal } from './flow.js'
export type { AsyncOperator } from './operator.js'
export { chunksOf, concat, drop, dropWhile, enumerate, filter } from './operators.js'
export { scan, take, takeWhile, tap, through, zip } from './operators.js'
export type { ConcurrencyOptions } from './overlap.js'
export type { AsyncSource } from './sources.js'
export type { AsyncStream } from './stream.js'
export * from './terminals.js'
export * from './reductions.js'
