// Writes a whole expression to an array, a panel at a time.

import { isAccessor, isTypedArray } from '../dtype/buffer.js'
import { PackedBuffer } from '../dtype/packed.js'
import { axesOf, mergeAxes } from '../layout/axes.js'
import { sizeOf, type Order } from '../layout/shape.js'
import { evaluator, kernelsIn, scratchOf } from './elementwise/evaluator.js'
import { castTo, isOperand, operandsOf, type Expression } from './expression.js'
import { holdRepeats } from './holdRepeats.js'
import { copyInto, mover, overBytes } from './move.js'
import { isComputed, type Operand } from './operand.js'
import { cutFollowing, forEachPanel, PANEL_SIZE } from './panels.js'
import type { Cut, DirectTrack, Track } from './panels.js'
import { machineFor } from './vector/machine.js'

/** On float64, these take no longer in JavaScript than their operands take to copy. */
const CHEAP = /^(add|subtract|multiply|square|negate|abs|cast)$/

/** Whether kernels repay the copies to their memory and back. A lone call needs plain runs. */
function paysToVectorise(expression: Expression, { axes }: Cut): boolean {
  const [first, second] = kernelsIn(expression)
  if (second || !first) return second !== undefined
  const hasRuns =
    axes[0]?.size >= 64 && axes[0].strides.every((stride) => stride === 0 || stride === 1)
  return hasRuns && !(first.dtype === 'float64' && CHEAP.test(first.kernel!))
}

/**
 * Writes an expression to `target`, which has its shape. With an `order`, each call is made once
 * for each position, in that order. The caller has dealt with any overlap.
 */
export function evaluateInto(fn: string, target: Operand, given: Expression, order?: Order): void {
  const [first] = given.terms as Operand[]
  if (given.terms.length === 1 && !isComputed(first.data)) return copyInto(fn, target, first)
  const expression = castTo(fn, holdRepeats(fn, given), target.dtype)
  const out = overBytes(target)
  const size = sizeOf(out.shape)
  const layouts = [out, ...operandsOf(expression)]
  const cut = order ? { axes: mergeAxes(axesOf(layouts, order)) } : cutFollowing(layouts)
  const machine = !order && paysToVectorise(expression, cut) ? machineFor(size, layouts) : undefined
  const scratch = scratchOf(machine)
  const isDirect =
    !machine &&
    !isOperand(expression.terms.at(-1)!) &&
    (isTypedArray(out.data) ||
      out.data instanceof PackedBuffer ||
      (out.dtype === 'generic' && !isAccessor(out.data)))
  scratch.during(() => {
    let to: Track
    const setting = { fn, area: PANEL_SIZE, machine, isStrict: order !== undefined }
    const valuesAt = evaluator(expression, setting, isDirect ? () => to as DirectTrack : undefined)
    const held = { dtype: out.dtype, data: scratch.viewOf(out.dtype), codegen: expression.codegen }
    const move = isDirect ? undefined : mover(fn, held, out, size)
    forEachPanel(layouts, cut, (rows, count, tracks) => {
      to = tracks[0]
      const values = valuesAt(rows, count, tracks, 1)
      move?.(rows, count, values, to)
      return true
    })
  })
}
