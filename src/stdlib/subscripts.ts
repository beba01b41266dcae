import { toList } from '../array/fields.js'
import { isObject } from '../check/rules.js'
import { ind2sub as ourInd2sub, sub2ind as ourSub2ind, type Index } from '../layout/indexing.js'
import type { Shape } from '../layout/shape.js'

type Ind2subOptions = Parameters<typeof ourInd2sub>[2]
type Sub2indOptions = Parameters<typeof ourSub2ind>[2]

const subscriptsAt = (shape: ArrayLike<number>, index: Index, options?: Ind2subOptions): number[] =>
  ourInd2sub(toList(shape) as Shape, index, options)

function assignSubscripts<Out extends Record<number, number>>(
  shape: ArrayLike<number>,
  index: Index,
  ...rest: [out: Out] | [options: Ind2subOptions, out: Out]
): Out {
  const [options, out] = rest.length === 1 ? [undefined, rest[0]] : rest
  return Object.assign(out, subscriptsAt(shape, index, options))
}

/**
 * stdlib's `ind2sub`, with its `assign`.
 *
 * @example
 * ind2sub([2, 3], 4) // => [1, 1]
 * ind2sub.assign([2, 3], -1, { mode: 'wrap' }, [0, 0]) // => [1, 2]
 */
export const ind2sub: typeof subscriptsAt & { readonly assign: typeof assignSubscripts } =
  Object.assign(subscriptsAt, { assign: assignSubscripts })

/**
 * stdlib's `sub2ind`, which takes the subscripts one by one.
 *
 * @example
 * sub2ind([2, 3], 1, 1) // => 4
 * sub2ind([2, 3], 1, -1, { mode: 'wrap' }) // => 5
 */
export function sub2ind(
  shape: ArrayLike<number>,
  ...rest: Index[] | [...subs: Index[], options: Sub2indOptions]
): number {
  const options = isObject(rest.at(-1)) ? (rest.pop() as Sub2indOptions) : undefined
  return ourSub2ind(toList(shape) as Shape, rest as Index[], options)
}
