import { blank, store } from '../array/record.js'
import type { ArrayOrList, AsNdArray, DTypeIn, ElementIn, NdArray } from '../array/types.js'
import { dual } from '../call/dual.js'
import type { Explained, Explaining, Piped } from '../call/explaining.js'
import { MOVE } from '../call/layoutPlans.js'
import { ANYTHING, check, checkOptions, COUNT, either, listOf, oneOf } from '../check/rules.js'
import type { Rule } from '../check/rules.js'
import { show } from '../check/show.js'
import { readInto } from '../copy/staging.js'
import { admit, numericAdmission, type Scalar } from '../dtype/convert.js'
import { copyInto } from '../engine/move.js'
import { relaid, type Operand } from '../engine/operand.js'
import { broadcastLayout } from '../layout/broadcast.js'
import { checkShape, narrow, type Layout, type Shape } from '../layout/shape.js'

const FN = 'pad'

export type Mode = 'constant' | 'edge' | 'reflect' | 'wrap'
/** `[before, after]`. It is no tuple, so that a list made elsewhere needs no `as const`. */
type Pair = readonly number[]
type Width = number | Pair | readonly Pair[]

interface Options<V> {
  readonly mode?: Mode
  readonly value?: V
}

const COUNTS = listOf(COUNT, 'a [before, after] of those')
const PAIR: Rule<Pair> = {
  ...COUNTS,
  is: (value): value is Pair => COUNTS.is(value) && value.length === 2,
}
const WIDTH: Rule<Width> = either(either(COUNT, PAIR), listOf(PAIR, 'a pair for each dimension'))
export const PAD_MODE = oneOf<Mode>(['constant', 'edge', 'reflect', 'wrap'])
const RULES = { mode: PAD_MODE, value: ANYTHING }

/** A step must not see later changes to the caller's lists. */
const copyOf = (width: Width): Pair | Pair[] =>
  typeof width === 'number'
    ? [width, width]
    : PAIR.is(width)
      ? [...width]
      : width.map((pair) => [...pair])

function pairsFor(width: Pair | Pair[], shape: Shape): readonly Pair[] {
  if (PAIR.is(width)) return shape.map(() => width)
  if (width.length === shape.length) return width
  throw new RangeError(
    `${FN}: width ${show(width)} must have a [before, after] for each dimension of shape ${show(shape)}`,
  )
}

/** `size` positions of `dim`, from `start` on, going by `step`. */
const walk = (layout: Layout, dim: number, start: number, size: number, step: number): Layout => ({
  ...narrow(layout, dim, start, size),
  strides: layout.strides.with(dim, step * layout.strides[dim]),
})

/** Fills `line` along `dim`, from what it has in the first `size` positions. */
function extend(out: NdArray, line: Layout, dim: number, size: number, mode: Mode): void {
  const repeats = mode === 'edge' || size === 1
  const period = mode === 'wrap' ? size : 2 * (size - 1)
  for (let filled = size, count; filled < line.shape[dim]; filled += count) {
    // All the whole periods so far are copied at once, so a wide border takes few copies.
    const [start, most, step] = repeats
      ? [size - 1, Infinity, 0]
      : filled < period
        ? [size - 2, size - 2, -1]
        : [filled % period, filled - (filled % period), 1]
    count = Math.min(most, line.shape[dim] - filled)
    const source = relaid(out, walk(line, dim, start, count, step))
    copyInto(FN, relaid(out, narrow(line, dim, filled, count)), source)
  }
}

/** `value`, checked by value, as an array with no dimensions. */
function constantFor({ dtype, codegen }: NdArray, value: unknown): Operand {
  const constant = blank(FN, dtype, [], 'row-major', { codegen })
  const element = admit(numericAdmission(FN, value, { dtype }), value, () => 'value')
  store(FN, constant, 0, element)
  return constant
}

function padded(x: NdArray, pairs: readonly Pair[], mode: Mode, value: unknown): NdArray {
  const sizes = pairs.map(([before, after], dim) => before + x.shape[dim] + after)
  const empty = x.shape.findIndex((size, dim) => size === 0 && sizes[dim] > 0)
  if (mode !== 'constant' && empty >= 0) {
    throw new RangeError(
      `${FN}: mode '${mode}' cannot extend the empty dimension ${empty} of shape ${show(x.shape)}`,
    )
  }
  const constant = value === undefined ? undefined : constantFor(x, value)
  const out = blank(FN, x.dtype, checkShape(FN, sizes), x.order, { codegen: x.codegen })
  let filled = pairs.reduce<Layout>(
    (layout, [before], dim) => narrow(layout, dim, before, x.shape[dim]),
    out,
  )
  if (x.length > 0) readInto(FN, relaid(out, filled), x)
  if (mode === 'constant' && !constant) return out
  // Each dimension extends all that is filled so far, and that makes the corners.
  for (const [dim, [before, after]] of pairs.entries()) {
    const size = x.shape[dim]
    const lines = [
      walk(filled, dim, 0, size + after, 1),
      walk(filled, dim, size - 1, size + before, -1),
    ]
    for (const line of lines) {
      const border = narrow(line, dim, size, line.shape[dim] - size)
      const fill = constant && relaid(constant, broadcastLayout(FN, constant, border.shape))
      if (fill) copyInto(FN, relaid(out, border), fill)
      else extend(out, line, dim, size, mode)
    }
    filled = narrow(filled, dim, -before, sizes[dim])
  }
  return out
}

/** A generic array takes only its own type of element. Any other takes a scalar that fits. */
type ValueFor<X> = DTypeIn<AsNdArray<X>> extends 'generic' ? ElementIn<X> : Scalar | ElementIn<X>

/**
 * A copy with a border. `width` is one number for every side, one `[before, after]` for every
 * dimension, or a list with such a pair for each. `mode` fills the border as in NumPy: with `value`
 * (`'constant'`, the default, and 0), the nearest element (`'edge'`), the mirror image about that
 * element (`'reflect'`), or the other end (`'wrap'`).
 *
 * @example
 * toNested(pad(array([1, 2, 3]), 2, { mode: 'reflect' })) // => [3, 2, 1, 2, 3, 2, 1]
 */
export const pad: Explaining<[width: Width], Options<unknown>> & {
  <X extends ArrayOrList>(x: X, width: Width, options?: Options<ValueFor<X>>): AsNdArray<X>
  <V = undefined>(
    width: Width,
    options?: Options<V>,
  ): Piped<
    V,
    <X extends ArrayOrList>(
      x: X & ([V] extends [ValueFor<X> | undefined] ? X : never),
    ) => AsNdArray<X>
  >
} & Explained<ArrayOrList, Width, Options<unknown>> = dual(
  FN,
  (argument, given) => {
    const width = copyOf(check(FN, 'width', argument, WIDTH))
    const { mode = 'constant', value } = checkOptions(FN, given, RULES)
    if (mode !== 'constant' && value !== undefined) {
      throw new TypeError(`${FN}: value goes with mode 'constant', but the mode is '${mode}'`)
    }
    return (x) => padded(x, pairsFor(width, x.shape), mode, value)
  },
  MOVE,
)
