// The views of a traversal, for a loop that does not make them.
//
// The views together are one array: its first dimensions run over their origins, and the rest over
// one view. A known step is called once, on that array made lazy, and so gives its own expression.

import { asLazy } from '../array/adopt.js'
import { formOf, intact, recordAt, recordClass, view, viewsOf } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { isOurs } from '../call/settled.js'
import { stepOf } from '../call/steps.js'
import { isTypedArray } from '../dtype/buffer.js'
import { expressionOf, operandsOf } from '../engine/expression.js'
import { made, MADE } from '../engine/js/pipeline/items.js'
import type { Callback, Item, Lowered } from '../engine/js/pipeline/items.js'
import type { UnmadeArray } from '../engine/js/pipeline/items.js'
import type { Elements, Lowering, Work } from '../engine/js/lower.js'
import { relaid } from '../engine/operand.js'
import { PANEL_SIZE } from '../engine/panels.js'
import { broadcastLayout } from '../layout/broadcast.js'
import { sizeOf, type Shape } from '../layout/shape.js'
import type { Region } from './regions.js'

/** Beside more elements or terms than this a record costs little, and their code much. */
const WRITTEN_OUT = { elements: 256, terms: 1024 }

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
function attempt(steps: () => NdArray): NdArray | undefined {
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

/** The work of a step that reduces each item to one value, if it is such a step. */
export function reducing(
  fn: string,
  all: NdArray,
  outer: number,
  step: Callback,
): Work | undefined {
  const shape = all.shape.slice(outer)
  const known = sizeOf(shape) <= PANEL_SIZE && stepOf(step)?.reduces?.(all.dtype, shape)
  if (!known || !isTraceable(all)) return undefined
  const { reducer, weights: given } = known
  if (given && !(given.codegen && isOurs(given))) return undefined
  const weights = given && relaid(given, broadcastLayout(fn, given, all.shape))
  return { expression: expressionOf(all), reducer, weights }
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
    const size = sizeOf(this.shape)
    const isLong = size > WRITTEN_OUT.elements || size * expression.terms.length > WRITTEN_OUT.terms
    if (isLong) return undefined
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
    const next = traced(all, outer, step)
    if (next) {
      const first = this.sample ?? (all.lazy ? undefined : () => firstOf(all, outer))
      const sample = first && ((): NdArray => step(first()) as NdArray)
      return ['', new ArrayItem(fn, lowering, next, plainly(), sample)]
    }
    const work = reducing(fn, all, outer, step)
    const code = work && lowering.reduce(work, work.reducer!, sizeOf(all.shape.slice(0, outer)))
    if (code === undefined) return undefined
    const operands = [...operandsOf(work!.expression), ...(work!.weights ? [work!.weights] : [])]
    return [`${lowering.guard(operands, plainly())} { ${code} }`, MADE]
  }

  /** Every item is computed into one array, of which it is a copy if it has to be made. */
  computed(): Lowered {
    if (!this.sample) return ['', this]
    const { fn, lowering, all } = this
    const held = sizeOf(this.shape) <= WRITTEN_OUT.elements ? attempt(this.sample) : undefined
    const expression = expressionOf(all)
    const operands = operandsOf(expression)
    const data = held?.data
    if (!held || !isTypedArray(data) || operands.some((x) => x.data === data)) return made(this)
    const strides = all.shape.map((_, dim) => held.strides[dim - lowering.outer] ?? 0)
    const repeated = view(held, { shape: all.shape, strides, offset: 0 })
    const copy = (): NdArray => recordAt(formOf(held), data.slice(), 0)
    return [
      `${lowering.guard(operands, this.made)} ${lowering.write(expression, repeated)}`,
      new ArrayItem(fn, lowering, repeated, `${lowering.capture(copy)}()`),
    ]
  }
}

const firstOf = (all: NdArray, outer: number): NdArray =>
  view(all, {
    shape: all.shape.slice(outer),
    strides: all.strides.slice(outer),
    offset: all.offset,
  })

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
    `new ${lowering.constant(recordClass(form))}(${lowering.literal(form.head)}, ${data}, ${index})`,
  )
}
