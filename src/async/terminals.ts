// The terminals of stream/terminals.ts for async sources. Each gives a promise.

import type { IfKnown } from '../call/explaining.js'
import { passes } from '../check/calls.js'
import { checkOptions, POSITIVE } from '../check/rules.js'
import { endOf, first as firstOf, last as lastOf, type EndOptions } from '../reduce/ends.js'
import type { DTypeOfItem, Outcome, ReductionValue } from '../reduce/machinery/types.js'
import { defineCollect, type Collected, type CollectOptions } from '../stream/collect.js'
import { bareOrCalled, counter, type Counting } from '../stream/operator.js'
import type { Arithmetic, Start, Total } from '../stream/operators.js'
import { Collector } from '../stream/collector.js'
import { allowsCodegen } from '../stream/stream.js'
import { after, leave, visitAll } from './eager.js'
import { checkCallback, optionsAfter } from './operator.js'
import type { Combining } from './operators.js'
import { forEachOverlapped } from './overlap.js'
import { asynchronous } from './reducing.js'
import { toAsyncStream, type AsyncSource, type ItemOfSource } from './sources.js'

type Terminal<A, B> = (source: AsyncSource<A>) => Promise<B>
type Test<A> = (item: A) => unknown

async function fold<A, B>(
  fn: string,
  source: AsyncSource<A>,
  initial: B,
  f: Combining<A, B>,
): Promise<B> {
  let total = initial
  const keep = (next: B): void => void (total = next)
  await visitAll(toAsyncStream(fn, source).recipe.open(), (item) => after(f(total, item), keep))
  return total
}

/** A list of the first item whose test comes out as `wanted`, or an empty list. */
async function firstWhere<A>(
  fn: string,
  source: AsyncSource<A>,
  test: Test<A>,
  wanted = true,
): Promise<A[]> {
  const items = toAsyncStream(fn, source).recipe.open()
  const found: A[] = []
  await visitAll(items, (item) =>
    after(test(item), (result) =>
      passes(result) === wanted ? (found.push(item), leave(items)) : undefined,
    ),
  )
  return found
}

/**
 * Combines the items from left to right.
 *
 * @example
 * await pipe([1, 2, 3], reduce(0, (total, v) => total + v)) // => 6
 */
export function reduce<B extends Start>(
  initial: B,
  f: Arithmetic<NoInfer<B>>,
): <A>(source: AsyncSource<A>) => Promise<Total<B, A>>
export function reduce<A, B>(initial: B, f: Combining<A, B>): Terminal<A, B>
export function reduce<A, B>(initial: B, f: Combining<A, B>, ...extra: []): Terminal<A, B> {
  checkCallback('reduce', f, extra)
  return (source) => fold('reduce', source, initial, f)
}

/**
 * Calls `f` on each item, and waits for it before pulling the next. With `concurrency`, that many
 * calls run at once; none starts after a failure, and all have ended when the promise settles.
 *
 * @example
 * const seen: number[] = []
 * await pipe([1, 2], forEach((v) => seen.push(v)))
 * seen // => [1, 2]
 */
export function forEach<A>(
  f: (item: A) => unknown,
  options?: { readonly concurrency?: number },
): Terminal<A, void>
export function forEach<A>(f: (item: A) => unknown, ...rest: unknown[]): Terminal<A, void> {
  const options = optionsAfter('forEach', f, rest)
  const { concurrency = 1 } = checkOptions('forEach', options, { concurrency: POSITIVE })
  return async (source) => {
    const items = toAsyncStream('forEach', source).recipe.open()
    if (concurrency > 1) await forEachOverlapped(items, f, concurrency)
    else await visitAll(items, f)
  }
}

/**
 * The items in a list.
 *
 * @example
 * await toArray([Promise.resolve(1)]) // => [1]
 */
export const toArray: <S extends AsyncSource<unknown> | undefined = undefined>(
  source?: S,
) => S extends undefined
  ? <A>(source: AsyncSource<A>) => Promise<A[]>
  : Promise<ItemOfSource<S>[]> = bareOrCalled('toArray', (source: AsyncSource<unknown>) =>
  fold('toArray', source, [] as unknown[], (list, item) => (list.push(item), list)),
)

interface Count extends Counting {
  <S extends AsyncSource<unknown> | undefined = undefined>(
    source?: S,
  ): S extends undefined ? Counting & Terminal<unknown, number> : Promise<number>
}

/**
 * The number of items.
 *
 * @example
 * await count([7, 8]) // => 2
 */
export const count: Count = counter((source: AsyncSource<unknown>) =>
  fold('count', source, 0, (n) => n + 1),
)

type Ended<S, O> = Promise<
  [O] extends [undefined]
    ? ItemOfSource<S> | undefined
    : Outcome<'element', O, unknown, DTypeOfItem<ItemOfSource<S>>>
>

interface Ending<O> extends ReductionValue<'element', O> {
  <S extends AsyncSource<unknown>>(source: S): Ended<S, O>
}

interface End extends ReductionValue<'element', undefined> {
  <
    S extends AsyncSource<unknown> | EndOptions | undefined = undefined,
    const O extends EndOptions | undefined = undefined,
  >(
    source?: S,
    options?: O,
  ): S extends AsyncSource<unknown> ? Ended<S, NoInfer<O>> : Ending<S>
}

/**
 * The first item, or `undefined`. With options, or as a value, it is a reduction.
 *
 * @example
 * await first([7, 8]) // => 7
 */
export const first: End = endOf(asynchronous(firstOf), (source: AsyncSource<unknown>) =>
  firstWhere('first', source, () => true).then(([item]) => item),
)

/**
 * The last item, or `undefined`. With options, or as a value, it is a reduction.
 *
 * @example
 * await last([7, NaN], { skipNaN: true }) // => 7
 */
export const last: End = endOf(asynchronous(lastOf), (source: AsyncSource<unknown>) =>
  fold('last', source, undefined as unknown, (_, item) => item),
)

/**
 * The first item that passes, or `undefined`.
 *
 * @example
 * await pipe([1, 4, 9], find((v) => v > 2)) // => 4
 */
export function find<A, B extends A>(test: (item: A) => item is B): Terminal<A, B | undefined>
export function find<A>(test: Test<A>): Terminal<A, A | undefined>
export function find<A>(test: Test<A>, ...extra: []): Terminal<A, A | undefined> {
  checkCallback('find', test, extra)
  return async (source) => (await firstWhere('find', source, test))[0]
}

/**
 * Whether any item passes.
 *
 * @example
 * await pipe([1, 4], some((v) => v > 2)) // => true
 */
export const some = <A>(test: Test<A>, ...extra: []): Terminal<A, boolean> => {
  checkCallback('some', test, extra)
  return async (source) => (await firstWhere('some', source, test)).length > 0
}

/**
 * Whether all items pass.
 *
 * @example
 * await pipe([1, 4], every((v) => v > 2)) // => false
 */
export const every = <A>(test: Test<A>, ...extra: []): Terminal<A, boolean> => {
  checkCallback('every', test, extra)
  return async (source) => (await firstWhere('every', source, test, false)).length === 0
}

/** As for the `collect` of the core. */
type Collecting<S, O, Given = S> =
  S extends AsyncSource<unknown>
    ? CollectOptions extends Given
      ? never
      : Promise<Collected<ItemOfSource<S>, O>>
    : IfKnown<S, CollectOptions, <A>(source: AsyncSource<A>) => Promise<Collected<A, S>>>

/**
 * Gathers scalars into an array, or arrays of one shape along a new first dimension.
 *
 * @example
 * toNested(await pipe([[1, 2], [3, 4]], collect({ dtype: 'uint8' }))) // => [[1, 2], [3, 4]]
 */
export const collect: <
  const S extends AsyncSource<unknown> | CollectOptions | undefined = undefined,
  const O extends CollectOptions = object,
>(
  source?: S,
  options?: O,
) => Collecting<S, O> = defineCollect(async (source, options) => {
  const stream = toAsyncStream('collect', source as AsyncSource<unknown>)
  const collector = new Collector('collect', options, allowsCodegen(stream.recipe))
  await visitAll(stream.recipe.open(), (item) => collector.add(item))
  collector.settleLike(stream.recipe)
  return collector.toArray()
})

/**
 * A web `ReadableStream` that pulls an item only when one is read. Cancelling closes the source.
 *
 * @example
 * await toReadableStream([1, 2]).getReader().read() // => { value: 1, done: false }
 */
export const toReadableStream: <S extends AsyncSource<unknown> | undefined = undefined>(
  source?: S,
) => S extends undefined
  ? <A>(source: AsyncSource<A>) => ReadableStream<A>
  : ReadableStream<ItemOfSource<S>> = bareOrCalled(
  'toReadableStream',
  (source: AsyncSource<unknown>) => {
    const run = toAsyncStream('toReadableStream', source).recipe.open()
    const pull = async (controller: ReadableStreamDefaultController): Promise<void> => {
      const item = await run.next()
      if (item.done) controller.close()
      else controller.enqueue(item.value)
    }
    const cancel = async (): Promise<void> => void (await run.return())
    return new ReadableStream({ pull, cancel }, { highWaterMark: 0 })
  },
)
