import { blank, formOf } from '../array/record.js'
import type { ArrayInput, AsNdArray, DTypeIn, NdArray } from '../array/types.js'
import type { Piped } from '../call/explaining.js'
import { show } from '../check/show.js'
import type { Scalar } from '../dtype/convert.js'
import type { Complex, ComplexBuffer } from '../dtype/packed.js'
import { infoOf, type ElementOf, type OfKind } from '../dtype/table.js'
import { subtract } from '../math/binaryFunctions.js'
import {
  arrayFrom,
  checkVector,
  copyToMemory,
  elementsOf,
  inKindOf,
  snapshotOf,
} from './arguments/inputs.js'
import type { Lists, Many } from './arguments/inputs.js'
import { dualByCount } from './arguments/selector.js'
import { checkOrdered } from './genericOrder.js'
import { bisectorFor } from './searchSorted.js'

const FN = 'interpolate'

const realsOf = (x: NdArray): Float64Array => elementsOf(FN, x, 'float64') as Float64Array

/** The point of the range of 64-bit `xs` that is nearest to 0. Distances from it lose the least. */
function originOf(xs: NdArray): bigint {
  if (infoOf(xs.dtype).family !== 'bigint') return 0n
  const [first, last] = [xs.get(0), xs.get(xs.length - 1)] as bigint[]
  return first > 0n ? first : last < 0n ? last : 0n
}

function distancesFrom(origin: bigint, x: NdArray): Float64Array {
  checkOrdered(FN, x.dtype)
  if (origin === 0n) return realsOf(x)
  const wide = infoOf(x.dtype).family === 'bigint' ? x : copyToMemory(FN, x, 'float64')
  return realsOf(subtract(wide, origin, { dtype: 'float64' }))
}

function checkAscending(xs: Float64Array, given: NdArray): void {
  for (let j = 0, last = -Infinity; j < xs.length; last = xs[j++]) {
    if (xs[j] >= last) continue
    const after = j > 0 ? ` after ${show(given.get(j - 1))}` : ''
    throw new RangeError(`${FN}: xs must ascend, got ${show(given.get(j))} at ${j}${after}`)
  }
}

/** The value at `x`, where `count` of the `xs` are not above it. */
function valueAt(x: number, count: number, xs: Float64Array, ys: Float64Array): number {
  if (x !== x && xs.length > 1) return x
  if (count === 0) return ys[0]
  const j = count - 1
  if (count === xs.length || x === xs[j]) return ys[j]
  const slope = (ys[count] - ys[j]) / (xs[count] - xs[j])
  const fromLeft = slope * (x - xs[j]) + ys[j]
  if (fromLeft === fromLeft) return fromLeft
  // Beside an infinity, the other end may still give an answer.
  const fromRight = slope * (x - xs[count]) + ys[count]
  return fromRight !== fromRight && ys[j] === ys[count] ? ys[j] : fromRight
}

function blend(out: Float64Array, at: Float64Array, xs: Float64Array, ys: Float64Array): void {
  for (let k = 0; k < out.length; k++) out[k] = valueAt(at[k], out[k], xs, ys)
}

/** The real lines through the points: one, or one for each part of complex values. */
function linesOf(ys: NdArray): Float64Array[] {
  if (infoOf(ys.dtype).kind !== 'complex') return [realsOf(ys)]
  const { storage } = copyToMemory(FN, ys, 'complex128').data as ComplexBuffer
  return [0, 1].map((part) => storage.filter((_, i) => i % 2 === part) as Float64Array)
}

function interpolated(
  given: NdArray,
  origin: bigint,
  xs: Float64Array,
  lines: Float64Array[],
  codegen: boolean,
): NdArray {
  const at = distancesFrom(origin, given)
  const dtype = lines.length === 1 ? 'float64' : 'complex128'
  const out = blank(FN, dtype, formOf(given).shape, 'row-major', { codegen })
  const bisect = bisectorFor({ dtype: 'float64', codegen }, at.length)
  lines.forEach((ys, part) => {
    const values = dtype === 'float64' ? (out.data as Float64Array) : new Float64Array(at.length)
    bisect(xs, at, true, values)
    blend(values, at, xs, ys)
    if (dtype === 'float64') return
    const { storage } = out.data as ComplexBuffer
    values.forEach((value, k) => (storage[2 * k + part] = value))
  })
  return out
}

type Real = Exclude<Scalar, Complex>
type Widest<D> = D extends OfKind<'complex'> ? 'complex128' : 'float64'

type DTypeFor<Ys> = Ys extends ArrayInput
  ? Widest<DTypeIn<AsNdArray<Ys>>>
  : Ys extends Lists<Complex>
    ? 'complex128'
    : 'float64'

type Interpolated<At, Ys> = At extends Real ? ElementOf<DTypeFor<Ys>> : NdArray<DTypeFor<Ys>>

/**
 * The values at `at` of the straight lines through the points (`xs`, `ys`): NumPy's `interp`. The
 * `xs` must ascend, and beyond them the first and the last value hold. One position gives a number. Two
 * equal `xs` make a step.
 *
 * @example
 * toNested(interpolate(array([-1, 0.5, 3]), [0, 1, 2], [10, 20, 0])) // => [10, 15, 0]
 */
export const interpolate: {
  <At extends Real | Many<Real>, Ys extends Many<Scalar>>(
    at: At,
    xs: Many<Real>,
    ys: Ys,
  ): Interpolated<At, Ys>
  <Ys extends Many<Scalar>>(
    xs: Many<Real>,
    ys: Ys,
  ): Piped<Ys, <At extends Real | Many<Real>>(at: At) => Interpolated<At, Ys>>
} = dualByCount(FN, 2, (args, isStep) => {
  if (args[2] !== undefined) throw new TypeError(`${FN}: it takes no options, got ${show(args[2])}`)
  const [x, y] = ['xs', 'ys'].map((name, k) =>
    checkVector(FN, name, arrayFrom(FN, isStep ? snapshotOf(FN, args[k]) : args[k])),
  )
  if (x.length !== y.length || x.length === 0) {
    throw new RangeError(
      `${FN}: xs and ys must have one length, of 1 or more, got ${x.length} and ${y.length}`,
    )
  }
  const origin = originOf(x)
  const [xs, lines] = [distancesFrom(origin, x), linesOf(y)]
  checkAscending(xs, x)
  return (subject) => {
    const at = arrayFrom(FN, subject)
    const codegen = at.codegen && x.codegen && y.codegen
    return inKindOf(subject, interpolated(at, origin, xs, lines, codegen))
  }
})
