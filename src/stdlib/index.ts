/**
 * stdlib's names and signatures, over the same engine.
 *
 * @module ndpipe/stdlib
 */

export { ndarray } from '../array/record.js'
export { toNested as ndarray2array } from '../copy/toNested.js'
export { promotionRules } from '../dtype/promotion.js'
export { dispatch } from '../math/dispatch.js'
export { unary } from '../math/kernels.js'
export {
  entries as nditerEntries,
  indices as nditerIndices,
  values as nditerValues,
} from '../traverse/elements.js'
export {
  columnEntries as nditerColumnEntries,
  columns as nditerColumns,
  matrices as nditerMatrices,
  matrixEntries as nditerMatrixEntries,
  rowEntries as nditerRowEntries,
  rows as nditerRows,
  selectDimension as nditerSelectDimension,
  stacks as nditerStacks,
  subarrays as nditerSubarrays,
} from '../traverse/stacks.js'
export { interleaveSubarrays as nditerInterleaveSubarrays } from '../traverse/together.js'
export { abs, array, ind2sub, nditer2arrayEach } from './adapters.js'
export { dtypes } from './dtypes.js'
