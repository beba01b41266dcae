// Functions on streams that are written in fp-ts's terms.

import type { HKT } from 'fp-ts/HKT.js'
import type { Applicative } from 'fp-ts/lib/Applicative.js'
import type { Monoid } from 'fp-ts/lib/Monoid.js'
import type { Option } from 'fp-ts/lib/Option.js'
import type { PipeableTraverse1 } from 'fp-ts/lib/Traversable.js'
import { isArrayInput } from '../array/adopt.js'
import { concat } from '../stream/combine.js'
import type { Operator } from '../stream/operator.js'
import { filter, map } from '../stream/operators.js'
import { toStream } from '../stream/sources.js'
import { Stream } from '../stream/stream.js'
import { reduce, toArray } from '../stream/terminals.js'
import { values } from '../traverse/elements.js'

/**
 * A stream of one item.
 *
 * @example
 * toArray(of(1)) // => [1]
 */
export const of = <A>(item: A): Stream<A> => toStream('of', [item])

/**
 * Any iterable as a stream, for the instances, which take nothing else.
 *
 * @example
 * toArray(Functor.map(fromIterable([1, 2]), String)) // => ['1', '2']
 */
export const fromIterable = <A>(source: Iterable<A>): Stream<A> => toStream('fromIterable', source)

function* unfolded<A, B>(seed: B, f: (seed: B) => Option<readonly [A, B]>): Generator<A> {
  for (let step = f(seed); step._tag === 'Some'; step = f(step.value[1])) yield step.value[0]
}

export const unfold = <A, B>(seed: B, f: (seed: B) => Option<readonly [A, B]>): Stream<A> =>
  new Stream({ label: () => 'unfold', open: () => unfolded(seed, f) })

/**
 * Streams under concatenation. Any number of them can be joined.
 *
 * @example
 * toArray(getMonoid<number>().concat(of(1), of(2))) // => [1, 2]
 */
export const getMonoid = <A = never>(): Monoid<Stream<A>> => ({
  empty: fromIterable([]),
  concat: (first, second) => concat(second)(first),
})

/**
 * Maps each item into a monoid and combines the results. An array gives its elements in row-major
 * order, so that equal arrays give equal results.
 *
 * @example
 * import { array } from 'ndpipe'
 * import * as S from 'fp-ts/lib/string.js'
 * pipe(array([[1, 2], [3, 4]]), foldMap(S.Monoid)(String)) // => '1234'
 */
export const foldMap =
  <M>(M: Monoid<M>) =>
  <A>(f: (item: A) => M) =>
  (source: Iterable<A>): M => {
    const items = isArrayInput(source)
      ? (values(source, { order: 'row-major' }) as Stream<A>)
      : source
    return reduce(M.empty, (total, item: M) => M.concat(total, item))(map(f)(items))
  }

/**
 * Keeps the values of the results that are `Some`.
 *
 * @example
 * import * as O from 'fp-ts/lib/Option.js'
 * pipe([1, -2], filterMap((v) => (v > 0 ? O.some(v * 10) : O.none)), toArray) // => [10]
 */
export const filterMap =
  <A, B>(f: (item: A) => Option<B>): Operator<A, B> =>
  (source) => {
    const present = filter((result: Option<B>) => result._tag === 'Some')(map(f)(source))
    return map((result: { readonly value: B }) => result.value)(present)
  }

/**
 * Runs an effect for each item, in order, and gathers the results in a stream.
 *
 * @example
 * import { array } from 'ndpipe'
 * import * as O from 'fp-ts/lib/Option.js'
 * const positive = traverse(O.Applicative)((v: number) => (v > 0 ? O.some(v) : O.none))
 * pipe(array([1, 2]), values, positive, O.map(toArray)) // => { _tag: 'Some', value: [1, 2] }
 */
export const traverse: PipeableTraverse1<'ndpipe/Stream'> =
  <F>(F: Applicative<F>) =>
  <A, B>(f: (item: A) => HKT<F, B>) =>
  (source: Stream<A>) => {
    const effects = toArray(map(f)(source))
    // They are joined as a balanced tree, so that running them needs a stack of depth log n.
    const join = (start: number, end: number): HKT<F, B[]> => {
      if (end - start === 1) return F.map(effects[start], (item) => [item])
      const middle = Math.floor((start + end) / 2)
      const prepend = F.map(join(start, middle), (front) => (back: B[]) => front.concat(back))
      return F.ap(prepend, join(middle, end))
    }
    return F.map(effects.length > 0 ? join(0, effects.length) : F.of<B[]>([]), fromIterable)
  }
