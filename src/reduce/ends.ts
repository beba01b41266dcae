// `first` and `last`: terminals of a stream, and with options or as values, reductions.

import { isRecord } from '../array/record.js'
import type { ItemOf } from '../array/types.js'
import { isMapCall } from '../call/dual.js'
import type { DType } from '../dtype/table.js'
import type { Indexed } from '../dtype/buffer.js'
import type { Reducer } from '../engine/reducer.js'
import { fold } from '../stream/fold.js'
import { bareOrCalled } from '../stream/operator.js'
import { isOptions } from '../stream/sources.js'
import { headOf } from '../stream/terminals.js'
import { define, definitionOf, withDefinition } from './machinery/define.js'
import type { Statistic } from './machinery/reduction.js'
import type { Prepared } from './machinery/signatures.js'
import type { Reduced, ReduceOptions, ReductionValue, Rounding } from './machinery/types.js'

/** State: the element, and its rank. So the order in which they come does not matter. */
function ending(fn: 'first' | 'last'): Statistic['reducers'] {
  const sign = fn === 'first' ? -1 : 1
  function add(state: Indexed<unknown>, slot: number, value: unknown, rank: number): void {
    if (sign * rank <= sign * (state[slot + 1] as number)) return
    state[slot] = value
    state[slot + 1] = rank
  }
  const isEmpty = (state: Indexed<unknown>, slot: number): boolean =>
    state[slot + 1] === -sign * Infinity
  const of = (reads: DType, none: unknown): Reducer => ({
    reads,
    holds: reads === 'float64' ? reads : 'generic',
    start: [none, -sign * Infinity],
    add,
    fold: () => (state, slot, data, i, step, count, rank, rankStep) => {
      const n = sign < 0 ? 0 : count - 1
      add(state, slot, data[i + n * step], rank + n * rankStep)
    },
    merge: (state, slot, other, from, shift) =>
      add(state, slot, other[from], (other[from + 1] as number) + shift),
    finish: (state, slot) => state[slot],
    needsRanks: true,
    needsElements: true,
  })
  return {
    number: of('float64', NaN),
    boolean: {
      ...of('float64', NaN),
      finish: (state, slot) => (isEmpty(state, slot) ? NaN : state[slot] === 1),
    },
    bigint: of('int64', 0n),
    complex: of('complex128', { re: NaN, im: NaN }),
    unknown: {
      ...of('generic', NaN),
      toPlain() {
        throw new TypeError(`mergeable: ${fn} cannot store generic elements; cast() them first`)
      },
    },
  }
}

/** The function that is `terminal` unless it is given options. `F` comes from the declaration. */
export function endOf<F>(reducing: object, terminal: (source: never) => unknown): F {
  const definition = definitionOf(reducing)
  const call = bareOrCalled<(...args: unknown[]) => unknown>(
    definition.fn,
    withDefinition(terminal, definition),
  )
  const end = (...args: unknown[]): unknown =>
    args.some((arg) => arg !== undefined && isOptions(arg)) && !isMapCall(args)
      ? (reducing as typeof call)(...args)
      : call(...(isMapCall(args) ? [args[0]] : args))
  return withDefinition(end, definition) as F
}

export type EndOptions = ReduceOptions & Rounding

interface Terminal extends ReductionValue<'element', undefined> {
  <A>(source: Iterable<A>): A | undefined
}

interface End extends ReductionValue<'element', undefined> {
  <
    S extends Iterable<unknown> | EndOptions | undefined = undefined,
    const O extends EndOptions | undefined = undefined,
  >(
    source?: S,
    options?: O,
  ): S extends Iterable<unknown>
    ? [O] extends [undefined]
      ? ItemOf<S> | undefined
      : Reduced<'element', NoInfer<O>, unknown, S>
    : S extends undefined
      ? Terminal
      : Prepared<'element', S>
}

/**
 * The first item, or `undefined` if there is none. With options, or as a value, it is the reduction
 * that gives the first element of each lane, window or group.
 *
 * @example
 * first([7, 8]) // => 7
 * toNested(first(array([[NaN, 2], [3, 4]]), { dims: 0, skipNaN: true })) // => [3, 2]
 */
export const first: End = endOf(
  define('first', () => ending('first')),
  (source: Iterable<unknown>) => headOf('first', source)[0],
)

/**
 * The last item, or `undefined` if there is none. It is a reduction as {@link first} is.
 *
 * @example
 * last([7, 8]) // => 8
 * Array.from(reduceBy(array([1, 2, 3]), ['a', 'a', 'b'], last)) // => [['a', 2], ['b', 3]]
 */
export const last: End = endOf(
  define('last', () => ending('last')),
  (source: Iterable<unknown>) =>
    isRecord(source) && source.length > 0
      ? source.iget(source.length - 1)
      : fold('last', source, undefined as unknown, (_, item) => item),
)
