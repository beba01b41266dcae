// The work of writing an expression to an array.

import { axesOf, mergeAxes } from '../layout/axes.js'
import { sizeOf, type Order } from '../layout/shape.js'
import { compile } from './compile.js'
import { castTo, operandsOf, type Expression } from './expression.js'
import { holdRepeats } from './holdRepeats.js'
import { copyInto } from './move.js'
import { isComputed, type Operand } from './operand.js'
import { cutFollowing, type Cut } from './panels.js'
import type { Work } from './work.js'

/** With an `order`, each call is made once for each position, in that order. */
export function writing(fn: string, out: Operand, given: Expression, order?: Order): Work {
  const expression = castTo(fn, given, out.dtype)
  const layouts = [...operandsOf(expression), out]
  const cut: Cut = order
    ? { axes: mergeAxes(axesOf(layouts, order)) }
    : cutFollowing(layouts, layouts.length - 1)
  return { fn, expression, out, layouts, cut, isOrdered: order !== undefined }
}

/** Writes an expression to `out`, which has its shape. The caller has dealt with any overlap. */
export function evaluateInto(fn: string, out: Operand, given: Expression, order?: Order): void {
  const [first] = given.terms as Operand[]
  if (given.terms.length === 1 && !isComputed(first.data)) return copyInto(fn, out, first)
  if (sizeOf(out.shape) === 0) return
  const work = writing(fn, out, holdRepeats(fn, given), order)
  compile(work)(work.layouts)
}
