// Types that see through a user's type parameter, such as `D extends FloatDType`.
//
// A conditional type ignores the constraint of a type parameter, and so stays unresolved inside a
// generic function. The types here go by the constraint. That would be wrong for the type parameters
// of our own signatures, so each waits until `When`, which is the type of an argument, is known.
//
// To resolve a condition, the compiler evaluates its tuples and object types again without the
// constraints. So hand a result of these types to such a type as an argument, as `Pair` takes it.

import type { Scalar } from './convert.js'
import type { DType } from './table.js'

/**
 * Whether `S` is assignable to `T`. The compiler does check an inferred type against its constraint,
 * and where that fails it takes the constraint instead, which has the key `not`.
 */
export type Fits<When, S, T> = (When extends unknown ? { is: S } : never) extends
  (infer Inferred extends { is: T; not?: true }) | object
  ? 'not' extends keyof Inferred
    ? false
    : true
  : never

/**
 * `T`, whose branches the compiler will not search for something to infer. In a `flow`, where each
 * step's type holds those before it, that would take minutes. `When extends unknown ? … : unknown`
 * around it also keeps the compiler from comparing each branch, and leaves it the constraint of `When`.
 */
export type Opaque<When, T> = [T][When extends unknown ? 0 : never]

/** Whether `T` depends on a type parameter: a value fits an unresolved type if it fits both branches. */
export type IsGeneric<When, T> =
  Fits<When, 0, [T] extends [never] ? 1 : 0> extends true ? false : true

/** The members of the union `All` that `T` may be. */
export type Candidates<When, T, All, Each = All> = Each extends unknown
  ? Fits<When, T, Exclude<All, Each>> extends true
    ? never
    : Each
  : never

/** `T`, or for a generic scalar such as `ElementOf<D>`, the scalars that it may be. */
export type Concrete<When, T> = IsGeneric<When, T> | Fits<When, T, Scalar> extends true
  ? Candidates<When, T, Scalar>
  : T

export type Pair<Input extends DType = DType, Output extends DType = DType> = [Input, Output]
type Changes<P extends Pair> = P extends unknown ? ([P[1]] extends [P[0]] ? never : P) : never
type IsUnion<T, Each = T> = Each extends unknown ? ([T] extends [Each] ? false : true) : never

/** What becomes of the generic dtype `D`, given a pair for each of its candidates. */
export type Tabulated<D, P extends Pair, Changed extends Pair = Changes<P>> = [Changed] extends [
  never,
]
  ? D
  : IsUnion<P[1]> extends false
    ? P[1]
    : D extends Changed[0]
      ? IsUnion<Changed[1]> extends false
        ? Changed[1]
        : Changed[1] & Extract<Changed, [D, unknown]>[1]
      : D
