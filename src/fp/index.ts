/**
 * fp-ts instances for streams and arrays, and forms that give an `Option` or an `Either`.
 *
 * @module ndpipe/fp
 */

export { array, broadcastTo, cast, decodeNpy, reshape, slice, type NdError } from './either.js'
export { runTaskEither, toTaskEither } from './either.js'
export { apS, bind, bindTo, Do, let } from './instances.js'
export { Applicative, Apply, Chain, Filterable, Foldable, Functor } from './instances.js'
export { FunctorWithIndex, Monad, Traversable, Unfoldable, URI } from './instances.js'
export { getEq, getShow, reduceAlong } from './ndarray.js'
export { filterMap, foldMap, fromIterable, getMonoid, of, traverse } from './operators.js'
export { findFirst, head, lookup } from './option.js'
