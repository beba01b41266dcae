// Random chains of steps and reductions, each with the same step in NumPy's words.

import fc from 'fast-check'
import * as nd from 'ndpipe'
import { rough, roughArrays } from './floats.js'

/** The dtypes that vectors hold. */
// prettier-ignore
export const VECTOR_DTYPES = [
  'float64', 'float64', 'float32', 'float32', 'int32', 'int16', 'int8', 'uint32', 'uint16', 'uint8', 'bool',
]

/** Around a block, a short run, a tile, a panel, and the sizes from which each back end is picked. */
// prettier-ignore
export const AROUND_LIMITS = fc.constantFrom(
  [257], [511], [513], [1023], [1025], [4097], [8191], [8193], [16385],
  [300, 3], [3, 300], [15, 40], [40, 15], [33, 17], [31, 33], [64, 256], [257, 33], [33, 1030],
  [5, 9, 40], [30, 31, 3], [9, 65, 16],
)

const DIMS = [undefined, undefined, 0, -1, [0, 1]]

/** An operand for `x`: of its shape, a row, a column or a point. */
function partnerOf(x, dtype, seed) {
  const shape = [x.shape, x.shape, x.shape.slice(-1), x.shape.with(-1, 1), []][seed % 5]
  return rough(shape, dtype, seed)
}

const real = (x) => (x.dtype === 'bool' ? 'uint8' : x.dtype)
const binary = (name) => (x, seed) => nd[name](partnerOf(x, real(x), seed))
const float = (x) => (x.dtype === 'float32' ? x.dtype : 'float64')

/** Each gives the step for an array like `x`. These have a vector form on all of `VECTOR_DTYPES`. */
export const VECTOR_STEPS = {
  ...Object.fromEntries(
    [
      'add',
      'subtract',
      'divide',
      'minimum',
      'maximum',
      'less',
      'greaterEqual',
      'equal',
      'and',
      'xor',
    ].map((name) => [name, binary(name)]),
  ),
  scale: () => nd.multiply(0.3),
  mixed: (x, seed) => nd.multiply(partnerOf(x, 'float32', seed)),
  cube: (x) => nd.pow(3, { dtype: x.dtype === 'float32' ? x.dtype : 'float64' }),
  where: (x, seed) => nd.where(partnerOf(x, float(x), seed), 2),
  clip: (x, seed) => nd.clip(1, partnerOf(x, real(x), seed)),
  cast: (_, seed) => nd.cast(VECTOR_DTYPES[seed % VECTOR_DTYPES.length]),
  sqrt: () => nd.sqrt,
  not: () => nd.not,
  isNaN: () => nd.isNaN,
}

const ofSingles = (f) => () => nd.flow(nd.cast('float32'), f)
const ofNumbers = (f) => (x) => nd.flow(nd.cast(real(x)), f)
Object.assign(VECTOR_STEPS, {
  exp: ofSingles(nd.exp),
  log: ofSingles(nd.log),
  tanh: ofSingles(nd.tanh),
  isFinite: ofSingles(nd.isFinite),
  clamp: ofSingles(nd.flow(nd.cast('uint8c'), nd.cast('uint8'))),
  abs: ofNumbers(nd.abs),
  negate: ofNumbers(nd.negate),
  round: ofNumbers(nd.round),
  floor: ofNumbers(nd.floor),
})

export const OTHER_STEPS = {
  sin: () => nd.sin,
  square: () => nd.square,
  mod: binary('mod'),
  halves: () => nd.cast('float16'),
  wide: () => nd.cast('int64'),
}

export const FOLDS = ['sum', 'mean', 'variance', 'min', 'max', 'argmin', 'argmax']

/** An array, and lists of the names and the seeds of its steps, and perhaps a reduction. */
export const chains = (steps, among = VECTOR_DTYPES, shapes = AROUND_LIMITS) =>
  fc.noBias(
    fc.record({
      input: roughArrays(shapes, among),
      steps: fc.array(fc.tuple(fc.constantFrom(...Object.keys(steps)), fc.nat(999)), {
        maxLength: 4,
      }),
      fold: fc.constantFrom(undefined, undefined, undefined, 'sum', ...FOLDS),
      dims: fc.constantFrom(...DIMS),
      skipNaN: fc.boolean(),
    }),
  )

/** The functions of a chain. It makes each for the result of those before it. */
export function functionsOf({ input, steps, fold, dims, skipNaN }, table) {
  let x = nd.lazy(input.x)
  const functions = steps.map(([name, seed]) => {
    const f = table[name](x, seed)
    x = f(x)
    return f
  })
  const own = x.ndims < 2 && Array.isArray(dims) ? undefined : dims
  return fold ? [...functions, nd[fold]({ dims: own, skipNaN })] : functions
}
