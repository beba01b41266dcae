// Stream as an fp-ts data type: its type-class instances, and the do-notation that follows from them.

import type { HKT } from 'fp-ts/HKT.js'
import type { Applicative as AnyApplicative, Applicative1 } from 'fp-ts/lib/Applicative.js'
import { apS as apSFor, type Apply1 } from 'fp-ts/lib/Apply.js'
import { bind as bindFor, type Chain1 } from 'fp-ts/lib/Chain.js'
import type { Either } from 'fp-ts/lib/Either.js'
import type { Filterable1 } from 'fp-ts/lib/Filterable.js'
import type { Foldable1 } from 'fp-ts/lib/Foldable.js'
import { bindTo as bindToFor, let as letFor, type Functor1 } from 'fp-ts/lib/Functor.js'
import type { FunctorWithIndex1 } from 'fp-ts/lib/FunctorWithIndex.js'
import type { Monad1 } from 'fp-ts/lib/Monad.js'
import type { Separated } from 'fp-ts/lib/Separated.js'
import type { Traversable1 } from 'fp-ts/lib/Traversable.js'
import type { Unfoldable1 } from 'fp-ts/lib/Unfoldable.js'
import { passes } from '../check/calls.js'
import { identity } from '../dtype/convert.js'
import { flatMap } from '../stream/combine.js'
import { enumerate, filter, map } from '../stream/operators.js'
import type { Stream } from '../stream/stream.js'
import { reduce, toArray } from '../stream/terminals.js'
import { filterMap, foldMap, of, traverse, unfold } from './operators.js'

/**
 * The name under which `Stream` is registered with fp-ts.
 *
 * @example
 * import type { Kind } from 'fp-ts/HKT.js'
 * const ones: Kind<URI, number> = of(1)
 * URI // => 'ndpipe/Stream'
 */
export const URI = 'ndpipe/Stream'
export type URI = typeof URI

declare module 'fp-ts/HKT.js' {
  interface URItoKind<A> {
    readonly 'ndpipe/Stream': Stream<A>
  }
}

/**
 * Lazy, like every instance here that gives a stream.
 *
 * @example
 * toArray(Functor.map(of(1), (v) => v + 1)) // => [2]
 */
export const Functor: Functor1<URI> = { URI, map: (fa, f) => map(f)(fa) }

/**
 * The index is the position in the stream.
 *
 * @example
 * toArray(FunctorWithIndex.mapWithIndex(fromIterable([5, 5]), (i, v) => i + v)) // => [5, 6]
 */
export const FunctorWithIndex: FunctorWithIndex1<URI, number> = {
  ...Functor,
  mapWithIndex: (fa, f) => Functor.map(enumerate(fa), ([index, item]) => f(index, item)),
}

/**
 * Applies every function to every item, as for arrays.
 *
 * @example
 * toArray(Apply.ap(of((v: number) => -v), fromIterable([1, 2]))) // => [-1, -2]
 */
export const Apply: Apply1<URI> = {
  ...Functor,
  ap: <A, B>(fab: Stream<(a: A) => B>, fa: Stream<A>) =>
    flatMap((f: (a: A) => B) => map(f)(fa))(fab),
}

/**
 * {@link Apply} with `of`.
 *
 * @example
 * toArray(Applicative.of(1)) // => [1]
 */
export const Applicative: Applicative1<URI> = { ...Apply, of }

/**
 * `chain` is `flatMap`.
 *
 * @example
 * toArray(Chain.chain(of(2), (n) => values(ones([n])))) // => [1, 1]
 */
export const Chain: Chain1<URI> = { ...Apply, chain: (fa, f) => flatMap(f)(fa) }

/**
 * {@link Chain} with `of`.
 *
 * @example
 * toArray(Monad.chain(Monad.of(1), Monad.of)) // => [1]
 */
export const Monad: Monad1<URI> = { ...Chain, of }

/**
 * `reduceRight` has to hold all the items; the others hold none.
 *
 * @example
 * Foldable.reduceRight(fromIterable([1, 2]), '', (v, text) => text + v) // => '21'
 */
export const Foldable: Foldable1<URI> = {
  URI,
  reduce: (fa, initial, f) => reduce(initial, f)(fa),
  foldMap: (M) => (fa, f) => foldMap(M)(f)(fa),
  reduceRight: (fa, initial, f) =>
    toArray(fa).reduceRight((total, item) => f(item, total), initial),
}

const separate = <A, B>(fa: Stream<Either<A, B>>): Separated<Stream<A>, Stream<B>> => ({
  left: flatMap((item: Either<A, B>) => (item._tag === 'Left' ? [item.left] : []))(fa),
  right: flatMap((item: Either<A, B>) => (item._tag === 'Right' ? [item.right] : []))(fa),
})

/**
 * The two sides of a partition each run the source.
 *
 * @example
 * toArray(Filterable.partition(fromIterable([1, 2, 3]), (v) => v > 1).right) // => [2, 3]
 */
export const Filterable: Filterable1<URI> = {
  ...Functor,
  compact: (fa) => Filterable.filterMap(fa, identity),
  separate,
  filter: <A>(fa: Stream<A>, keep: (a: A) => boolean) => filter(keep)(fa),
  filterMap: (fa, f) => filterMap(f)(fa),
  partition: <A>(fa: Stream<A>, keep: (a: A) => boolean) => ({
    left: filter((item: A) => !passes(keep(item)))(fa),
    right: filter(keep)(fa),
  }),
  partitionMap: (fa, f) => separate(map(f)(fa)),
}

/**
 * Traversing runs the stream to its end.
 *
 * @example
 * import * as O from 'fp-ts/lib/Option.js'
 * O.isNone(Traversable.sequence(O.Applicative)(of(O.none))) // => true
 */
export const Traversable: Traversable1<URI> = {
  ...Functor,
  ...Foldable,
  traverse:
    <F>(F: AnyApplicative<F>) =>
    <A, B>(ta: Stream<A>, f: (a: A) => HKT<F, B>) =>
      traverse(F)(f)(ta),
  sequence: <F>(F: AnyApplicative<F>) => traverse(F)(<A>(effect: HKT<F, A>) => effect),
}

/**
 * Builds a stream from a seed, lazily, so it may be endless.
 *
 * @example
 * import * as O from 'fp-ts/lib/Option.js'
 * pipe(Unfoldable.unfold(1, (n) => O.some([n, n * 2])), take(3), toArray) // => [1, 2, 4]
 */
export const Unfoldable: Unfoldable1<URI> = { URI, unfold }

/**
 * Starts do-notation, which for streams is a lazy comprehension.
 *
 * @example
 * pipe(Do, bind('v', () => of(1)), toArray) // => [{ v: 1 }]
 */
export const Do: Stream<Record<never, never>> = of({})

/**
 * Starts do-notation from a stream, by naming its items.
 *
 * @example
 * pipe(of(1), bindTo('v'), toArray) // => [{ v: 1 }]
 */
export const bindTo = bindToFor(Functor)

/**
 * Names the items of a stream that may depend on the names before.
 *
 * @example
 * pipe(of(2), bindTo('n'), bind('i', ({ n }) => values(arange(n))), toArray) // => [{ n: 2, i: 0 }, { n: 2, i: 1 }]
 */
export const bind = bindFor(Chain)

/**
 * Names the items of a stream that depends on nothing.
 *
 * @example
 * pipe(Do, apS('a', of(1)), apS('b', of(2)), toArray) // => [{ a: 1, b: 2 }]
 */
export const apS = apSFor(Apply)

/**
 * Names a value computed from the names before.
 *
 * @example
 * import * as S from 'ndpipe/fp'
 * pipe(S.of(2), S.bindTo('n'), S.let('twice', ({ n }) => n * 2), toArray) // => [{ n: 2, twice: 4 }]
 */
const letName = letFor(Functor)

export { letName as let }
