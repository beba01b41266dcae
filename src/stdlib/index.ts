/**
 * stdlib's names and signatures, over the same engine.
 *
 * @module ndpipe/stdlib
 */

import * as iterators from './iterators.js'

export { ndarray } from '../array/record.js'
export { toNested as ndarray2array } from '../copy/toNested.js'
export { promotionRules } from '../dtype/promotion.js'
export { dispatch } from '../math/dispatch.js'
export { unary } from '../math/dispatchKernels.js'
export { abs } from './abs.js'
export { dtypes } from './dtypes.js'
export { fill, forEach, map } from './elementwise.js'
export * from './iterators.js'
export { array, empty, zeros } from './making.js'
export { slice } from './slice.js'
export { ind2sub, sub2ind } from './subscripts.js'

/**
 * stdlib's namespace of the `nditer…` functions.
 *
 * @example
 * iter.nditerRows === nditerRows // => true
 */
export const iter: typeof iterators = { ...iterators }
