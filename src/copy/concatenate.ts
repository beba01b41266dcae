import { checkOptions, INTEGER } from '../check/rules.js'
import { show } from '../check/show.js'
import { commonDType } from '../dtype/promotion.js'
import type { CommonWhen } from '../dtype/promotionTypes.js'
import type { DType } from '../dtype/table.js'
import { copyInto } from '../engine/move.js'
import { relaid } from '../engine/operand.js'
import { checkDim, narrow, sameList } from '../layout/shape.js'
import { ARRAYS, dualOn } from '../call/dual.js'
import { MOVE } from '../call/layoutPlans.js'
import { blank } from '../array/record.js'
import type { NdArrayOf, ArrayOrList, AsNdArray, DTypeIn, ElementAs } from '../array/types.js'
import type { ElementIn, ItemOf, NdArray } from '../array/types.js'

const FN = 'concatenate'

interface Options {
  readonly dim?: number
}

type CommonIn<Xs> = Xs extends readonly [infer X, infer Y, ...infer Rest]
  ? CommonIn<[NdArrayOf<CommonWhen<X, DTypeIn<AsNdArray<X>>, DTypeIn<AsNdArray<Y>>>>, ...Rest]>
  : Xs extends readonly [infer X]
    ? DTypeIn<AsNdArray<X>>
    : CommonWhen<Xs, DTypeIn<AsNdArray<ItemOf<Xs>>>, DTypeIn<AsNdArray<ItemOf<Xs>>>>

type Joined<Xs, D extends DType = CommonIn<Xs>> = NdArray<D, ElementAs<D, ElementIn<ItemOf<Xs>>>>

function join(arrays: readonly NdArray[], given: number): NdArray {
  const [{ shape, order }] = arrays
  const dim = checkDim(FN, given, shape)
  let length = 0
  for (const [i, x] of arrays.entries()) {
    if (x.ndims !== shape.length || !sameList(x.shape.with(dim, 0), shape.with(dim, 0))) {
      throw new RangeError(
        `${FN}: shapes may differ only in dimension ${dim}, ` +
          `but array 0 has ${show(shape)} and array ${i} has ${show(x.shape)}`,
      )
    }
    length += x.shape[dim]
  }
  const dtype = arrays.map((x) => x.dtype).reduce((a, b) => commonDType(FN, a, b))
  const codegen = arrays.every((x) => x.codegen)
  const out = blank(FN, dtype, shape.with(dim, length), order, { codegen })
  let start = 0
  for (const x of arrays) {
    copyInto(FN, relaid(out, narrow(out, dim, start, x.shape[dim])), x)
    start += x.shape[dim]
  }
  return out
}

/**
 * Joins arrays along `dim` (default 0) in a new array, whose dtype holds them all.
 *
 * @example
 * toNested(concatenate([array([[1], [2]]), array([[3], [4]])], { dim: 1 })) // => [[1, 3], [2, 4]]
 */
export const concatenate: <
  const Xs extends readonly ArrayOrList[] | Options | undefined = undefined,
>(
  arrays?: Xs,
  options?: Options,
) => Xs extends readonly unknown[]
  ? Joined<Xs>
  : <const Ys extends readonly ArrayOrList[]>(arrays: Ys) => Joined<Ys> = dualOn(
  ARRAYS,
  FN,
  (options) => {
    const { dim = 0 } = checkOptions(FN, options, { dim: INTEGER })
    return (arrays) => join(arrays, dim)
  },
  MOVE,
)
