// The views of a traversal, for a loop that does not make them.
//
// The views together are one array: its first dimensions run over their origins, and the rest over
// one view. A known step is called once, on that array made lazy, and so gives its own expression.

import { asLazy } from '../array/adopt.js'
import { formOf, intact, recordAt, recordClass, view, viewsOf } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { isOurs } from '../call/elementPlans.js'
import { stepOf, type Reducing } from '../call/steps.js'
import { isTypedArray } from '../dtype/buffer.js'
import { expressionOf, operandsOf, weighted } from '../engine/expression.js'
import { made, MADE } from '../engine/js/pipeline/items.js'
import type { Callback, Item, Lowered } from '../engine/js/pipeline/items.js'
import type { UnmadeArray } from '../engine/js/pipeline/items.js'
import { hasFormula, isShort, type Elements, type Lowering } from '../engine/js/lower.js'
import { relaid } from '../engine/operand.js'
import { PANEL_SIZE, UNROLLED_LANES } from '../engine/limits.js'
import type { Lanes } from '../engine/work.js'
import { broadcastLayout } from '../layout/broadcast.js'
import { sizeOf, type Shape } from '../layout/shape.js'
import type { Region } from './regions.js'

export const together = (x: NdArray, { origins, inner }: Region): NdArray =>
  view(x, {
    shape: [...origins.shape, ...inner.shape],
    strides: [...origins.strides, ...inner.strides],
    offset: origins.offset,
  })

/** Whether our own code alone gives its elements, of which it has some. */
export const isTraceable = (all: NdArray): boolean =>
  all.codegen &&
  all.length > 0 &&
  all.length <= Number.MAX_SAFE_INTEGER &&
  operandsOf(expressionOf(all)).every(isOurs)

/** Gives nothing where a plain call will fail too, in its turn. */
function attempt<T>(steps: () => T): T | undefined {
  try {
    return steps()
  } catch (error) {
    if (error instanceof TypeError || error instanceof RangeError) return undefined
    throw error
  }
}

/** What an element-wise step gives for all the items, unless only the plain calls will do. */
export function traced(all: NdArray, outer: number, step: Callback): NdArray | undefined {
  // An operand with more dimensions would meet those of the origins.
  const fits = stepOf(step)?.operands?.every((x) => x.ndims <= all.ndims - outer)
  if (!fits || !isTraceable(all)) return undefined
  const result = attempt(() => step(asLazy(all)) as NdArray)
  return result && isTraceable(result) ? result : undefined
}

/** How a step reduces each item, if it is a reduction whose bits can be had without calling it. */
export function reducing(all: NdArray, outer: number, step: Callback): Reducing | undefined {
  const shape = all.shape.slice(outer)
  if (sizeOf(shape) > PANEL_SIZE || !isTraceable(all)) return undefined
  const how = attempt(() => stepOf(step)?.reduces?.(all.dtype, shape))
  return how?.weights && !(how.weights.codegen && isOurs(how.weights)) ? undefined : how
}

export function lanesOf(
  fn: string,
  all: NdArray,
  outer: number,
  { reducer, weights }: Reducing,
): Lanes {
  const stretched = weights && relaid(weights, broadcastLayout(fn, weights, all.shape))
  return { expression: weighted(fn, expressionOf(all), stretched, reducer), outer, reducer }
}

/** A view, or what element-wise steps give for it. `all` has every such item. */
class ArrayItem implements Item, UnmadeArray {
  constructor(
    private readonly fn: string,
    private readonly lowering: Lowering,
    private readonly all: NdArray,
    readonly made: string,
    /** Set if there are steps whose plain calls would have computed it. It makes those for one view. */
    private readonly sample?: () => NdArray,
  ) {}

  get array(): this {
    return this
  }

  get dtype(): NdArray['dtype'] {
    return this.all.dtype
  }

  get shape(): Shape {
    return this.all.shape.slice(this.lowering.outer)
  }

  get isOurs(): boolean {
    return isTraceable(this.all)
  }

  elements(step?: Callback): Elements | undefined {
    const expression = expressionOf(this.all)
    if (!isShort(this.shape, expression.terms, UNROLLED_LANES)) return undefined
    const { lowering } = this
    const refusal = step
      ? `${lowering.given(step)}(${this.made})`
      : `${lowering.constant(intact)}(${lowering.constant(this.fn)}, ${this.made})`
    const guard = lowering.guard(operandsOf(expression), refusal)
    const { code, values } = lowering.elements(expression)
    return { code: `${guard} ${code}`, values }
  }

  after(step: Callback): Lowered | undefined {
    const { fn, lowering, all } = this
    const { outer } = lowering
    const plainly = (): string => `${lowering.given(step)}(${this.made})`
    const isLive = stepOf(step)?.readsList && !lowering.premises.areFixed
    const next = isLive ? undefined : traced(all, outer, step)
    if (next) {
      const first = this.sample ?? (all.lazy ? undefined : () => firstOf(all, outer))
      const sample = first && ((): NdArray => step(first()) as NdArray)
      return ['', new ArrayItem(fn, lowering, next, plainly(), sample)]
    }
    const how = reducing(all, outer, step)
    if (!how) return undefined
    const lanes = lanesOf(fn, all, outer, how)
    if (how.shape || !hasFormula(lanes)) {
      // A reduction keeps nothing of its input, so one array serves for every item.
      const [code, held] = this.stored() ?? []
      return held && [`${code} v = ${lowering.given(step)}(${lowering.capture(held)});`, MADE]
    }
    // The weights belong to the step, even if they lie in the buffer of the items.
    if (how.weights) lowering.isReusable = false
    const code = lowering.reduce(lanes)
    return [`${lowering.guard(operandsOf(lanes.expression), plainly())} { ${code} }`, MADE]
  }

  computed(): Lowered {
    if (!this.sample) return ['', this]
    const [code, held, repeated] = this.stored() ?? []
    if (!held) return made(this)
    const copy = (): NdArray => recordAt(formOf(held), (held.data as Float64Array).slice(), 0)
    return [
      code!,
      new ArrayItem(this.fn, this.lowering, repeated!, `${this.lowering.capture(copy)}()`),
    ]
  }

  /** Code that computes each item into one array, that array, and the same at every origin. */
  private stored(): [code: string, held: NdArray, repeated: NdArray] | undefined {
    const { lowering, all, sample } = this
    const held = sample && sizeOf(this.shape) <= PANEL_SIZE ? attempt(sample) : undefined
    const expression = expressionOf(all)
    const operands = operandsOf(expression)
    if (!held || !isTypedArray(held.data) || operands.some((x) => x.data === held.data))
      return undefined
    const strides = all.shape.map((_, dim) => held.strides[dim - lowering.outer] ?? 0)
    const repeated = view(held, { shape: all.shape, strides, offset: 0 })
    return [
      `${lowering.guard(operands, this.made)} ${lowering.write(expression, repeated)}`,
      held,
      repeated,
    ]
  }
}

const firstOf = (all: NdArray, outer: number): NdArray =>
  viewsOf(
    all,
    { shape: all.shape.slice(outer), strides: all.strides.slice(outer) },
    true,
  )(all.offset)

/** The views of `x` in a region, as an item of `lowering`. */
export function viewItem(
  fn: string,
  lowering: Lowering,
  x: NdArray,
  region: Region,
  readonly: boolean,
): Item {
  const all = together(x, region)
  const viewAt = viewsOf(x, region.inner, readonly)
  const [data, index] = lowering.locate(all)
  if (all.length === 0) return { made: `${lowering.capture(viewAt)}(${index})` }
  const form = formOf(viewAt(all.offset))
  return new ArrayItem(
    fn,
    lowering,
    all,
    `new ${lowering.fixed(recordClass(form))}(${lowering.fixedFields(form.head)}, ${data}, ${index})`,
  )
}
