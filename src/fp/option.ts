import { checkNoMore } from '../check/calls.js'
import type { Option } from 'fp-ts/lib/Option.js'
import { adopt } from '../array/adopt.js'
import type { ArrayOrList, ElementIn, ItemOf } from '../array/types.js'
import { isInteger } from '../check/rules.js'
import { bareOrCalled } from '../stream/operator.js'
import { firstMatch, headOf } from '../stream/terminals.js'

/** Going by the length keeps an item that is itself `undefined`. */
const firstOf = <A>(list: readonly A[]): Option<A> =>
  list.length > 0 ? { _tag: 'Some', value: list[0] } : { _tag: 'None' }

function lookupIn(subs: readonly number[], input: unknown): Option<unknown> {
  const x = adopt('lookup', input)
  const isInside = (size: number, dim: number): boolean =>
    isInteger(subs[dim]) && subs[dim] >= 0 && subs[dim] < size
  return firstOf(subs.length === x.ndims && x.shape.every(isInside) ? [x.get(...subs)] : [])
}

/**
 * The element at `subs`, or `None` if there is no such place. It ignores index modes.
 *
 * @example
 * import { array } from 'ndpipe'
 * pipe(array([[1, 2]]), lookup([0, 1])) // => { _tag: 'Some', value: 2 }
 * lookup(array([[1, 2]]), [1, 0]) // => { _tag: 'None' }
 */
export function lookup<X extends ArrayOrList>(x: X, subs: readonly number[]): Option<ElementIn<X>>
export function lookup(
  subs: readonly number[],
): <X extends ArrayOrList>(x: X) => Option<ElementIn<X>>
export function lookup(first: unknown, subs?: readonly number[]): unknown {
  return subs ? lookupIn(subs, first) : (x: unknown) => lookupIn(first as number[], x)
}

/**
 * The first item, if there is one.
 *
 * @example
 * head([undefined]) // => { _tag: 'Some', value: undefined }
 */
export const head: <S extends Iterable<unknown> | undefined = undefined>(
  source?: S,
) => S extends Iterable<unknown> ? Option<ItemOf<S>> : <A>(source: Iterable<A>) => Option<A> =
  bareOrCalled('head', (source: Iterable<unknown>) => firstOf(headOf('head', source)))

/**
 * The first item that passes, if there is one.
 *
 * @example
 * pipe([1, 4, 9], findFirst((v) => v > 2)) // => { _tag: 'Some', value: 4 }
 */
export function findFirst<A, B extends A>(
  test: (item: A) => item is B,
): (source: Iterable<A>) => Option<B>
export function findFirst<A>(test: (item: A) => boolean): (source: Iterable<A>) => Option<A>
export function findFirst<A>(
  test: (item: A) => boolean,
  ...extra: []
): (source: Iterable<A>) => Option<A> {
  checkNoMore('findFirst', extra)
  const search = firstMatch('findFirst', test)
  return (source) => firstOf(search(source))
}
