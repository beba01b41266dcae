import { adopt, isArrayInput, ownArray } from '../array/adopt.js'
import { checkWritable, formOf, layoutOf, operandOf, view } from '../array/record.js'
import type {
  ArrayInput,
  ArrayOrList,
  AsNdArray,
  DTypeIn,
  ElementIn,
  NdArray,
} from '../array/types.js'
import type { Explaining, Piped } from '../call/explaining.js'
import { checkOptions, INTEGER, type Rule } from '../check/rules.js'
import { sourceFor } from '../copy/assign.js'
import { reshaped } from '../copy/copy.js'
import { isSafeFor, mayOverlap } from '../copy/overlap.js'
import { isTypedArray, read, write } from '../dtype/buffer.js'
import { CASTING, type Casting } from '../dtype/casting.js'
import { coerce, resultConverter, type Scalar } from '../dtype/convert.js'
import { infoOf, isIntegral } from '../dtype/table.js'
import { isInMemory } from '../engine/access.js'
import { keyOf } from '../engine/cache.js'
import { copyFor, shouldGenerate } from '../engine/codegen.js'
import { relaid, type Operand } from '../engine/operand.js'
import { broadcastLayout } from '../layout/broadcast.js'
import { checkDim, sameList, sizeOf, type Shape } from '../layout/shape.js'
import { add, maximum, minimum, multiply } from '../math/binaryFunctions.js'
import { COMBINATIONS, type Combination } from '../math/combinations.js'
import { functionFor, widens } from '../math/operation.js'
import { copyOfPositions, type Positions } from './arguments/indices.js'
import { copyToMemory, snapshotOf, type Many } from './arguments/inputs.js'
import { checkPicks, locate, pickedShape, type Choice } from './arguments/picks.js'
import { dualByCount } from './arguments/selector.js'
import { areStoredAlike, copyItems, itemWalk, MOVE_PANEL } from './copyItems.js'
import type { ItemWalk, Merge } from './copyItems.js'

const FN = 'scatter'

/** Writes a panel through accessors, or to a list, which does not narrow a value by itself. */
function mergeOneByOne(
  fn: string,
  x: Operand,
  values: Operand,
  to: Positions,
  merge: Merge | undefined,
  walk: ItemWalk,
): void {
  const { itemSteps, run, across, walker } = walk
  const at = (k: number, row: number, item: number, n: number): number =>
    walker.offsets[k] + row * across.strides[k] + item * itemSteps[k] + n * run.strides[k]
  for (let row = 0; row < across.size; row++) {
    for (let j = 0; j < to.length; j++) {
      for (let n = 0; n < run.size; n++) {
        const k = at(0, row, to[j], n)
        const value = read(values.data, at(1, row, j, n))
        write(x.data, k, merge ? coerce(fn, x.dtype, merge(read(x.data, k), value)) : value)
      }
    }
  }
}

/**
 * Writes item `j` of `values` to position `to[j]` of `x` along `dim`, in the order of `j`. `values`
 * is not empty, and lies in memory. It has the dtype of `x`, unless both are floats to be merged.
 */
function writeItems(
  fn: string,
  x: Operand,
  values: Operand,
  to: Positions,
  dim: number,
  merge: Merge | undefined,
): void {
  const moves = { from: undefined, to, first: 0, end: to.length }
  if (!merge && areStoredAlike(x, values)) return copyItems(x, values, dim, moves)
  const walk = itemWalk([x, values], dim, to.length)
  if (!merge || !isTypedArray(x.data) || !isTypedArray(values.data)) {
    while (walk.walker.advance()) mergeOneByOne(fn, x, values, to, merge, walk)
    return
  }
  const loop = shouldGenerate(walk.elements, [x, values])
    ? copyFor(
        ['merge', x.dtype, values.dtype, to[Symbol.toStringTag], keyOf([merge])].join(),
        MOVE_PANEL,
      )
    : MOVE_PANEL.original
  while (walk.walker.advance()) loop(x.data, values.data, moves, walk, merge)
}

interface Options {
  /** Default 0. */
  readonly dim?: number
  /** `add`, `multiply`, `minimum` or `maximum`, or its name. Without it, the last write wins. */
  readonly combine?: typeof add | Combination
  /** What an array of values may lose on its way to the dtype. Default `'mostly-safe'`. */
  readonly casting?: Casting
}

function combinationOf(given: unknown): Combination | undefined {
  if (given === add || given === 'add') return 'add'
  if (given === multiply || given === 'multiply') return 'multiply'
  if (given === minimum || given === 'minimum') return 'minimum'
  return given === maximum || given === 'maximum' ? 'maximum' : undefined
}

const COMBINE: Rule<unknown> = {
  expected: 'add, multiply, minimum or maximum',
  is: (value): value is unknown => combinationOf(value) !== undefined,
}

const RULES = { dim: INTEGER, combine: COMBINE, casting: CASTING }

/** Unless it `wraps`, an integer total must fit. */
function mergeFor(
  fn: string,
  { dtype }: NdArray,
  combine: unknown,
  wraps: boolean,
): Merge | undefined {
  const name = combinationOf(combine)
  if (name && !wraps && isIntegral(dtype)) {
    const exact = COMBINATIONS[name][infoOf(dtype).family] as Merge
    const checked = resultConverter(fn, dtype, dtype)
    return (a, b) => checked(exact(a, b))
  }
  const merge = name && functionFor(COMBINATIONS[name], dtype)
  if (!name || merge) return merge as Merge | undefined
  throw new TypeError(
    `${fn}: ${name} is not defined for dtype ${dtype}; cast the array to another first`,
  )
}

/** The values where a loop can reach them, and where no write to `x` can. */
function atHand(fn: string, x: NdArray, values: NdArray, merges: boolean): NdArray {
  // A float is merged as it is, so that each result is rounded once.
  const stays = merges && infoOf(x.dtype).kind === 'float' && infoOf(values.dtype).kind === 'float'
  const dtype = stays ? values.dtype : x.dtype
  const isReady = dtype === values.dtype && isInMemory(formOf(values).access)
  return isReady && values.data !== x.data && isSafeFor(x, values)
    ? values
    : copyToMemory(fn, values, dtype)
}

/** The values stretched to `picked`, and then with one dimension for all those of the indices. */
function asItems(fn: string, values: NdArray, picked: Shape, shape: Shape): Operand {
  const stretched = broadcastLayout(fn, layoutOf(values), picked)
  if (sameList(picked, shape)) return relaid(values, stretched)
  return reshaped(fn, view(values, stretched), shape, 'row-major')
}

/**
 * Checks the arguments, and gives the function that checks them against an array. Only then does
 * that write, to what `targetFor` gives.
 */
function writer(
  fn: string,
  [choice, given, options]: readonly unknown[],
  targetFor: (x: NdArray) => NdArray,
  isStep: boolean = false,
): (x: NdArray) => NdArray {
  const { dim: along = 0, combine, casting } = checkOptions(fn, options, RULES)
  const picks = checkPicks(fn, choice, isStep)
  return (x) => {
    const dim = checkDim(fn, along, formOf(x).shape)
    const picked = pickedShape(fn, x, dim, picks)
    // As for `add`, plain numbers must not make a new array wrap.
    const isPlain = typeof given === 'number' || Array.isArray(given)
    const merge = mergeFor(fn, x, combine, fn !== FN || !isPlain)
    // As for `add.assign`, an array that promotes to the dtype needs no leave: a mask, to count.
    const promotes =
      merge && !casting && isArrayInput(given) && widens(adopt(fn, given).dtype, x.dtype)
    const source = sourceFor(fn, x, given, promotes ? 'unsafe' : (casting ?? 'mostly-safe'))
    const values = atHand(fn, x, source, merge !== undefined)
    const out = targetFor(x)
    const [flat, located] = locate(fn, out, dim, picks)
    const items = asItems(fn, values, picked, formOf(flat).shape.with(dim, located.length))
    // The positions may be the caller's indices, and those may lie in `x`.
    const isExposed = out === x && mayOverlap(ownArray(fn, located)!, x)
    const positions = isExposed ? copyOfPositions(located) : located
    if (sizeOf(items.shape) > 0) writeItems(fn, operandOf(flat), items, positions, dim, merge)
    return out
  }
}

const copyOf = (x: NdArray): NdArray => copyToMemory(FN, x, x.dtype, x.order)

const copying = dualByCount(FN, 2, ([choice, values, options], isStep) => {
  const own = isStep ? snapshotOf(FN, values) : values
  const write = writer(FN, [choice, own, options], copyOf, isStep)
  return (subject) => write(adopt(FN, subject))
})

function assign(subject: unknown, ...args: unknown[]): unknown {
  const fn = `${FN}.assign`
  if (args.length < 2) throw new TypeError(`${fn}: it takes an array, indices and values`)
  const x = adopt(fn, subject)
  checkWritable(fn, x)
  writer(fn, args, (same) => same)(x)
  return subject
}

/** A generic array takes only its own type of element. Any other takes a scalar that fits. */
type ValuesFor<X> = Values<DTypeIn<AsNdArray<X>> extends 'generic' ? ElementIn<X> : Scalar>
type Values<E> = E | Many<E>

interface Scatter {
  <X extends ArrayOrList>(
    x: X,
    indices: Choice,
    values: ValuesFor<X>,
    options?: Options,
  ): AsNdArray<X>
  <V>(
    indices: Choice,
    values: V,
    options?: Options,
  ): Piped<
    V,
    <X extends ArrayOrList>(x: X & ([V] extends [ValuesFor<X>] ? X : never)) => AsNdArray<X>
  >
  /** Writes to `x` itself, and returns it. Everything is checked before the first write. */
  assign<X extends ArrayInput>(x: X, indices: Choice, values: ValuesFor<X>, options?: Options): X
}

/**
 * A copy in which the items at `indices` along `dim` (default 0) are `values`, which broadcast to the
 * shape that {@link gather} would give. Of an index that repeats, the last write wins. With `combine`
 * every one counts, as in NumPy's `add.at`. `scatter.assign` writes to `x` itself. As for `gather`, a
 * list of ndarrays is coordinates. An array of values must pass `casting` (default `'mostly-safe'`), or
 * with `combine` promote to the dtype.
 *
 * @example
 * toNested(scatter(zeros([4]), [1, 3], [7, 8])) // => [0, 7, 0, 8]
 * toNested(scatter(zeros([3]), [2, 0, 2], 1, { combine: add })) // => [1, 0, 2]
 * toNested(scatter(zeros([2, 2]), [array([0, 1]), array([1, 0])], 9)) // => [[0, 9], [9, 0]]
 */
export const scatter = Object.assign(copying as object, { assign }) as Explaining<
  [indices: Choice, values: unknown],
  Options
> &
  Scatter
