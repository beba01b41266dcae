import { apS as apSFor } from 'fp-ts/lib/Apply.js'
import { bind as bindFor } from 'fp-ts/lib/Chain.js'
import { bindTo as bindToFor, let as letFor } from 'fp-ts/lib/Functor.js'
import type { Stream } from '../stream/stream.js'
import { Apply, Chain, Functor } from './instances.js'
import { of } from './operators.js'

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
