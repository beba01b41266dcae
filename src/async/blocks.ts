// The functions that take a stream of blocks, for async sources.

import type { Explaining, IfKnown, Piped } from '../call/explaining.js'
import type { DType } from '../dtype/table.js'
import { CUMULATIVE } from '../reduce/combinators/running/cumulative.js'
import { DIFF } from '../reduce/combinators/running/diff.js'
import { ROLLING } from '../reduce/combinators/running/rolling.js'
import type {
  AlongLanes,
  Differences,
  DiffOptions,
  LaneOptions,
} from '../reduce/combinators/running/types.js'
import type { OfPrefixes, OfWindows, RollingOptions } from '../reduce/combinators/running/types.js'
import type { Item, OfArray } from '../reduce/machinery/types.js'
import { BATCHES, WINDOWS, type BatchArgs, type WindowArgs } from '../traverse/blocks.js'
import { bothForms } from '../traverse/joined/blockwise.js'
import { runOnBlocks, type Input, type Joined } from './joining.js'
import type { AsyncStream } from './stream.js'

type Viewing<Args extends unknown[]> = Explaining<[Args[0]], NonNullable<Args[1]>> & {
  <S extends Input>(source: S, ...args: Args): AsyncStream<Joined<S>>
  (...args: Args): <S extends Input>(source: S) => AsyncStream<Joined<S>>
}

/**
 * Every complete window of `size`, `step` (default 1) apart, of the blocks joined along dimension 0.
 *
 * @example
 * await pipe([[1, 2], [3, 4]], windows(3), map(toNested), toArray) // => [[1, 2, 3], [2, 3, 4]]
 */
export const windows: Viewing<WindowArgs> = bothForms(WINDOWS, runOnBlocks)

/**
 * The blocks joined along dimension 0, and cut anew into runs of `n`. The last may be shorter.
 *
 * @example
 * await pipe([[1], [2, 3]], batches(2), map(toNested), toArray) // => [[1, 2], [3]]
 */
export const batches: Viewing<BatchArgs> = bothForms(BATCHES, runOnBlocks)

type Along<R, D, S> = AsyncStream<AlongLanes<R, D, Joined<S>>>

interface OfFunction<Before extends unknown[], Options, R> {
  <S extends Input, B extends Item, D extends DType = never>(
    source: S,
    ...args: [...Before, f: OfArray<Joined<S>, B>, options?: Options & LaneOptions<D>]
  ): Along<() => B, D, S>
  <S extends Input, B extends Item, D extends DType = never>(
    ...args: [...Before, f: OfArray<Joined<S>, B>, options?: Options & LaneOptions<D>]
  ): Piped<B, (source: S) => Along<() => B, D, S>>
  /** It adds no call. The compiler reports the last overload, and this one names a wrong option. */
  (...args: [...Before, r: R, options?: Options & LaneOptions]): unknown
}

/**
 * The reduction of each complete window of the blocks joined along dimension 0, in blocks.
 *
 * @example
 * await pipe([[1, 3], [5]], rolling(2, mean), map(toNested), toArray) // => [[2], [4]]
 */
export const rolling: Explaining<[size: number, r: unknown], RollingOptions> & {
  <S extends Input, R extends OfWindows, D extends DType = never>(
    source: S,
    size: number,
    r: R,
    options?: RollingOptions<D>,
  ): Along<R, D, S>
  <R extends OfWindows, D extends DType = never>(
    size: number,
    r: R,
    options?: RollingOptions<D>,
  ): <S extends Input>(source: S) => Along<R, D, S>
} & OfFunction<[size: number], RollingOptions, OfWindows> = bothForms(ROLLING, runOnBlocks)

/**
 * The reduction of each prefix of the blocks joined along dimension 0, in blocks.
 *
 * @example
 * await pipe([[1, 2], [3]], cumulative(sum), map(toNested), toArray) // => [[1, 3], [6]]
 */
export const cumulative: Explaining<[r: unknown], LaneOptions> & {
  <S extends Input, R extends OfPrefixes, D extends DType = never>(
    source: S,
    r: R,
    options?: LaneOptions<D>,
  ): Along<R, D, S>
  <R extends OfPrefixes, D extends DType = never>(
    r: R,
    options?: LaneOptions<D>,
  ): <S extends Input>(source: S) => Along<R, D, S>
} & OfFunction<[], unknown, OfPrefixes> = bothForms(CUMULATIVE, runOnBlocks)

type Differenced<O, S> = AsyncStream<Differences<O, Joined<S>>>

/**
 * Each element less the one before it, of the blocks joined along dimension 0, in blocks.
 *
 * @example
 * await pipe([[1, 4], [9]], diff, map(toNested), toArray) // => [[3], [5]]
 */
export const diff: <
  const S extends Input | DiffOptions | undefined = undefined,
  const O extends DiffOptions | undefined = undefined,
>(
  source?: S,
  options?: O,
) => [S] extends [Input]
  ? Differenced<O, S>
  : IfKnown<Exclude<S, Input>, DiffOptions, <T extends Input>(source: T) => Differenced<S, T>> =
  bothForms(DIFF, runOnBlocks)
