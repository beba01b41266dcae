import { isBulk } from '../dtype/buffer.js'
import { ComputedBuffer } from '../engine/computed.js'
import { operandsOf, type Expression } from '../engine/expression.js'
import { leadOf } from '../engine/fold.js'
import { packedIn, packedLayout, slowestFirst, type Layout, type Order } from '../layout/shape.js'
import { traitsOf } from './fields.js'
import { recordsOf } from './record.js'
import type { NdArray } from './types.js'

/** Each element of a longer chain would take too long, and each panel too much scratch. */
const MAX_CALLS = 1024

/** Packed in `order`, or as the file that it reads lies: whoever follows strides then follows that. */
function layoutFor(expression: Expression, order: Order): Layout {
  const { shape } = expression
  const operands = operandsOf(expression)
  if (!operands.some(({ data }) => isBulk(data))) return packedLayout(shape, order)
  const lead = operands[leadOf(operands)]
  if (!isBulk(lead.data)) return packedLayout(shape, order)
  const reach = (dim: number): number => Math.abs(lead.strides[dim]) || Number.MAX_VALUE
  return packedIn(
    shape,
    slowestFirst(shape.length, order).sort((a, b) => reach(b) - reach(a)),
  )
}

/** The lazy array of an expression. */
export function computed(
  fn: string,
  expression: Expression,
  order: Order,
  layout: Layout = layoutFor(expression, order),
): NdArray {
  const { dtype, codegen } = expression
  const data = new ComputedBuffer(expression, layout)
  if (data.calls > MAX_CALLS) {
    throw new RangeError(
      `${fn}: a lazy chain is too deep: the limit is ${MAX_CALLS} steps; copy() a part of it`,
    )
  }
  return recordsOf({ dtype, data, order }, layout, traitsOf({ codegen, lazy: true }))(0)
}
