import type { ArrayInput, NdArrayOf, DTypeOf } from '../array/types.js'
import type { Piped } from '../call/explaining.js'
import type { Scalar } from '../dtype/convert.js'
import type { TypedArray } from '../dtype/packed.js'
import type { CommonWhen } from '../dtype/promotionTypes.js'

type Nested = readonly (Scalar | Nested)[]
type Factor = ArrayInput | TypedArray | Nested

type Multiplied<A, B> = A extends unknown ? NdArrayOf<CommonWhen<A, DTypeOf<A>, DTypeOf<B>>> : never

export interface Multiplying {
  <A extends Factor, B extends Factor>(a: A, b: B): Multiplied<A, B>
  <B extends Factor>(b: B): Piped<B, <A extends Factor>(a: A) => Multiplied<A, B>>
}
