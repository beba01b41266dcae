import { allocate, isBulk } from '../dtype/buffer.js'
import { packedLayout, sizeOf } from '../layout/shape.js'
import { copyInto } from './move.js'
import { relaid } from './operand.js'
import { MAX_HELD, PANEL_SIZE } from './limits.js'
import { isOperand, withOperands, type Expression } from './expression.js'

/**
 * The same values, with each small part of a file that is broadcast read into memory. Every panel
 * would read it again, and a column or a diagonal has an element on every page.
 */
export function holdRepeats(fn: string, expression: Expression): Expression {
  const { shape } = expression
  const size = sizeOf(shape)
  const hasFile = expression.terms.some((term) => isOperand(term) && isBulk(term.data))
  if (size <= PANEL_SIZE || !hasFile) return expression
  return withOperands(expression, shape, (x) => {
    if (!isBulk(x.data)) return x
    const distinct = shape.map((length, dim) => (x.strides[dim] === 0 ? 1 : length))
    const count = sizeOf(distinct)
    if (count === size || count > MAX_HELD) return x
    const buffer = { dtype: x.dtype, data: allocate(fn, x.dtype, count), codegen: x.codegen }
    const held = relaid(buffer, packedLayout(distinct, 'row-major'))
    copyInto(fn, held, relaid(x, { shape: distinct, strides: x.strides, offset: x.offset }))
    const strides = held.strides.map((stride, dim) => (x.strides[dim] === 0 ? 0 : stride))
    return relaid(held, { shape, strides, offset: 0 })
  })
}
