import { ownArray } from '../array/adopt.js'
import { blanksLike, isRecord, layoutOf, blankFor } from '../array/record.js'
import type { ArrayInput, DTypeOf, NdArray, NdArrayOf } from '../array/types.js'
import { isMapCall, type MapExtras } from '../call/dual.js'
import type { Piped } from '../call/explaining.js'
import { plansOf } from '../call/plans.js'
import { mustBe } from '../check/rules.js'
import { show } from '../check/show.js'
import { copyAs } from '../copy/copy.js'
import { fromNested } from '../copy/fromNested.js'
import { provenNumeric } from '../copy/numeric.js'
import { BLOCK_SIZE, stager } from '../copy/staging.js'
import { allocate, isBulk, read, write } from '../dtype/buffer.js'
import type { Scalar } from '../dtype/convert.js'
import type { TypedArray } from '../dtype/packed.js'
import { commonDType } from '../dtype/promotion.js'
import type { CommonWhen } from '../dtype/promotionTypes.js'
import { PANEL_SIZE } from '../engine/limits.js'
import { relaid, type Operand } from '../engine/operand.js'
import { Walker } from '../engine/walker.js'
import { RUN } from '../engine/wasm/product.js'
import { axesOf, mergeAxes, unitAxis } from '../layout/axes.js'
import { forEachBlock } from '../layout/blocks.js'
import { broadcastLayout } from '../layout/broadcast.js'
import { allDims, packedLayout, pickDims, sizeOf } from '../layout/shape.js'
import type { Layout, Shape } from '../layout/shape.js'
import { arithmeticFor } from './arithmetic.js'
import { matrixOf, type Matrix, type Multiplier, type Place, type Product } from './matrix.js'
import { multiplierFor } from './multiplier.js'

const FN = 'matmul'

/** The result and the two operands. They have the same dimensions before their last two. */
type Stacks = readonly [out: Operand, a: Operand, b: Operand]

function transposed(x: Operand): Operand {
  const last = x.shape.length - 1
  return relaid(x, pickDims(x, [...allDims(last - 1), last, last - 1]))
}

/** Copies what is above the diagonal to below it. */
function mirror({ rows, rowStep, step }: Matrix, { data, offset }: Place): void {
  for (let i = 1; i < rows; i++) {
    for (let j = 0; j < i; j++) {
      write(data, offset + i * rowStep + j * step, read(data, offset + j * rowStep + i * step))
    }
  }
}

/** A multiplier that writes all of the result, even a symmetric one. */
function whole(product: Product): Multiplier {
  const multiply = multiplierFor(FN, product)
  if (!product.isSymmetric) return multiply
  return (out, a, b) => {
    multiply(out, a, b)
    mirror(product.out, out)
  }
}

function eachPair(stacks: Stacks, times: number): Multiplier {
  const [out, a, b] = stacks
  const last = out.shape.length - 1
  const [depth, columns] = b.shape.slice(-2)
  // The rows of matrices that share their right operand are those of one taller matrix.
  const origins = stacks.map(({ strides }, k) => ({
    shape: out.shape.slice(0, last),
    strides: k === 2 ? strides.with(last - 1, 0) : strides,
    offset: 0,
  }))
  const axes = mergeAxes(axesOf(origins, 'row-major'))
  const down = axes[0]?.strides[2] === 0 ? axes.shift()! : unitAxis(origins)
  // With few products in each, the elements below the diagonal are sooner computed than copied.
  const isSymmetric =
    depth >= Math.min(2 * columns, RUN) &&
    a.data === b.data &&
    a.offset === b.offset &&
    down.size === columns &&
    down.strides[1] === b.strides[last] &&
    a.strides[last] === b.strides[last - 1] &&
    axes.every(({ strides }) => strides[1] === strides[2])
  const multiply = whole({
    out: matrixOf(out, [down.size, columns], [down.strides[0], out.strides[last]]),
    a: matrixOf(a, [down.size, depth], [down.strides[1], a.strides[last]]),
    b: matrixOf(b, [depth, columns], b.strides.slice(-2)),
    arithmetic: arithmeticFor(out.dtype),
    times: times * sizeOf(axes.map(({ size }) => size)),
    isSymmetric,
  })
  if (axes.length === 0) return multiply
  return (...places) => {
    const moving = places.map(({ data, offset }) => ({ data, offset }))
    for (const walker = new Walker(axes, origins); walker.advance();) {
      for (let k = 0; k < 3; k++) moving[k].offset = places[k].offset + walker.offsets[k]
      multiply(moving[0], moving[1], moving[2])
    }
  }
}

/** For stacks that lie as these do, of which there will be `times`. None may be empty. */
function stackMultiplier([out, a, b]: Stacks, times: number = 1): Multiplier {
  const isColumn = out.shape.at(-1) === 1 && out.shape.at(-2)! > 1
  if (!isColumn) return eachPair([out, a, b], times)
  // A vector holds neighbours in a row of the result, so a lone column is better done as a row.
  const multiply = eachPair([transposed(out), transposed(b), transposed(a)], times)
  return (outAt, aAt, bAt) => multiply(outAt, bAt, aAt)
}

/** Writes the product of each pair of matrices to the first stack, which holds zeros. */
function multiplyStacks(stacks: Stacks): void {
  const [out, ...operands] = stacks
  if (stacks.some(({ shape }) => sizeOf(shape) === 0)) return
  const multiply = (own: Stacks): void => stackMultiplier(own)(...own)
  const dims = allDims(out.shape.length - 2)
  const largest = Math.max(...operands.map((x) => sizeOf(x.shape.slice(-2))))
  const isStack = (x: Operand): boolean => dims.some((dim) => x.strides[dim] !== 0)
  const areMany = largest <= BLOCK_SIZE / 2 && operands.some((x) => isBulk(x.data) && isStack(x))
  if (!areMany) return multiply(stacks)
  // The small matrices of a file or a lazy array are read many at a time.
  const stages = stacks.map((x) => (isBulk(x.data) ? stager(FN, x) : undefined))
  forEachBlock(stacks, dims, BLOCK_SIZE / largest, (blocks) => {
    const [part, a, b] = blocks.map((block, k) => stages[k]?.(block) ?? relaid(stacks[k], block))
    multiply([part, a, b])
  })
}

function checkFactor(name: string, given: unknown): NdArray {
  const x = ownArray(FN, given) ?? (Array.isArray(given) ? fromNested(FN, given, {}) : undefined)
  if (!x) throw new TypeError(mustBe(FN, name, 'an ndarray, a typed array or a list', given))
  if (x.ndims === 0) {
    throw new RangeError(`${FN}: ${name} has no dimensions; to scale by a number, use multiply`)
  }
  if (x.dtype !== 'binary') return x
  throw new TypeError(`${FN}: not defined for dtype binary; cast the array to another first`)
}

/** A 1-D operand gets a dimension of size 1 at `dim`. */
const asMatrices = (x: Layout, dim: 0 | 1): Layout =>
  x.shape.length > 1
    ? x
    : { ...x, shape: x.shape.toSpliced(dim, 0, 1), strides: x.strides.toSpliced(dim, 0, 0) }

/** The dimensions of the result before those of one matrix. */
function stackShape(a: Shape, b: Shape): Shape {
  const fault = (cause: string): RangeError =>
    new RangeError(`${FN}: shapes ${show(a)} and ${show(b)} do not meet: ${cause}`)
  const [columns, rows] = [a.at(-1), b.at(-2) ?? b[0]]
  if (columns !== rows) throw fault(`a has ${columns} columns, and b has ${rows} rows`)
  const [longer, shorter] = a.length < b.length ? [b, a] : [a, b]
  return longer.slice(0, -2).map((size, dim) => {
    const other = shorter[dim - longer.length + shorter.length] ?? 1
    if (size === other || size === 1 || other === 1) return size === 1 ? other : size
    throw fault('the dimensions before their last two do not broadcast together')
  })
}

/** A result of zeros, and the stacks of matrices that it and the operands are. */
function layOut(a: NdArray, b: NdArray): [result: NdArray, stacks: Stacks] {
  const stack = stackShape(a.shape, b.shape)
  const stacked = (x: NdArray, dim: 0 | 1): Operand => {
    const layout = asMatrices(layoutOf(x), dim)
    return relaid(x, broadcastLayout(FN, layout, [...stack, ...layout.shape.slice(-2)]))
  }
  const [left, right] = [stacked(a, 0), stacked(b, 1)]
  const [rows, columns] = [left.shape.at(-2)!, right.shape.at(-1)!]
  const shape = [...stack, ...(a.ndims > 1 ? [rows] : []), ...(b.ndims > 1 ? [columns] : [])]
  const dtype = commonDType(FN, a.dtype, b.dtype)
  const out = blankFor(FN, dtype, shape, [a, b])
  return [out, [relaid(out, packedLayout([...stack, rows, columns], 'row-major')), left, right]]
}

const planned = /*#__PURE__*/ plansOf((args, isHot) => {
  const [model, stacks] = layOut(checkFactor('a', args[0]), checkFactor('b', args[1]))
  if (model.length > PANEL_SIZE) return undefined
  // Empty buffers stand in for the caller's, which a plan must not keep.
  const [out, x, y] = stacks.map((each) => ({ ...each, data: allocate(FN, each.dtype, 0) }))
  const multiply = stackMultiplier([out, x, y], isHot ? Infinity : 1)
  const fresh = blanksLike(model)
  return (a, b) => {
    const result = fresh()
    multiply(result, a as NdArray, b as NdArray)
    return result
  }
})

const checkedProduct = (a: NdArray, b: NdArray): unknown => planned(a, b) ?? unplanned(a, b)

function unplanned(a: NdArray, b: NdArray): NdArray {
  if (a.dtype === 'generic' || b.dtype === 'generic') {
    const [x, y] = [a, b].map((each) => (each.dtype === 'generic' ? provenNumeric(FN, each) : each))
    return copyAs(FN, unplanned(x, y), 'generic')
  }
  const [result, stacks] = layOut(a, b)
  multiplyStacks(stacks)
  return result
}

const product = (a: unknown, b: unknown): unknown =>
  (isRecord(a) && isRecord(b) ? planned(a, b) : undefined) ??
  checkedProduct(checkFactor('a', a), checkFactor('b', b))

type Nested = readonly (Scalar | Nested)[]
type Factor = ArrayInput | TypedArray | Nested

type Multiplied<A, B> = A extends unknown ? NdArrayOf<CommonWhen<A, DTypeOf<A>, DTypeOf<B>>> : never

type Multiplying = {
  <A extends Factor, B extends Factor>(a: A, b: B): Multiplied<A, B>
  <B extends Factor>(b: B): Piped<B, <A extends Factor>(a: A) => Multiplied<A, B>>
} & (<A extends Factor, B extends Factor>(a: A, b: B, ...extras: MapExtras) => Multiplied<A, B>)

/**
 * The matrix product, as NumPy's `a @ b`. Dimensions before the last two broadcast, and a 1-D
 * operand is a row on the left and a column on the right. It gives an array of the promoted dtype,
 * and adds in that dtype. In a pipe, the piped value is `a`. Past 512 rows and 512 columns it reads
 * parts of its operands again. 64-bit integers and complex numbers have no SIMD kernel.
 *
 * @example
 * const x = array([[1, 2], [3, 4]])
 * toNested(matmul(x, transpose(x))) // => [[5, 11], [11, 25]]
 * toNested(pipe(x, matmul([10, 1]))) // => [12, 34]
 */
export const matmul = ((...args: unknown[]): unknown => {
  // `list.reduce(matmul)` passes an index and the list as well.
  if (args.length === 2 || isMapCall(args.slice(1))) return product(args[0], args[1])
  if (args.length !== 1) {
    throw new TypeError(`${FN}: the operands must number 2, or one in a pipe, got ${show(args)}`)
  }
  const b = checkFactor('b', args[0])
  return (a: unknown) => product(a, b)
}) as Multiplying
