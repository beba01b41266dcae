// A reduction along a short dimension. State for each result would cost more than its elements do,
// so each goes by its formula straight to the output.

import { isTypedArray } from '../../dtype/buffer.js'
import { infoOf, isIntegral } from '../../dtype/table.js'
import { allDims, pickDims, sizeOf } from '../../layout/shape.js'
import { generate, repeat, shouldGenerate, type Subject } from '../codegen.js'
import { operandsOf, withOperands } from '../expression.js'
import type { Reducer } from '../reducer.js'
import { relaid, type Operand } from '../operand.js'
import { cutFollowing, forEachPanel, type Track } from '../panels.js'
import { Lowering, type Work } from '../js/lower.js'

/** On longer lanes, the kernels are ahead. The formula for the best of some floats has branches. */
const MAX_LENGTH = { branching: 6, others: 16 }
const MAX_TERMS = 128

type Loop = (c: readonly unknown[], rows: number, count: number, t: readonly Track[]) => void

function loopSource({ operands, prelude }: Lowering, body: string): string {
  const each = (text: (k: number) => string): string => repeat(operands.length, text, ', ')
  return `(c, rows, count, t) => {
    ${prelude} const ${each((k) => `d${k} = t[${k}].data, s${k} = Math.trunc(t[${k}].step)`)};
    for (let row = 0; row < rows; row++) {
      let ${each((k) => `i${k} = Math.trunc(t[${k}].start + row * t[${k}].rowStep)`)};
      for (let n = count; n > 0; n--, ${each((k) => `i${k} += s${k}`)}) { let v; ${body} }
    }
  }`
}

/** Whether `reduceShortLanes` can do this work, and is the way to do it. */
export function hasShortLanes(
  { expression, weights }: Work,
  reducer: Reducer,
  dim: number,
): boolean {
  const { shape, terms } = expression
  const operands = [...operandsOf(expression), ...(weights ? [weights] : [])]
  const isReal = ({ dtype }: Subject): boolean =>
    dtype === 'bool' || infoOf(dtype).family === 'number'
  const branches = reducer.kernel === 'extreme' && !isIntegral(expression.dtype)
  return (
    shape[dim] <= (branches ? MAX_LENGTH.branching : MAX_LENGTH.others) &&
    shape[dim] * terms.length <= MAX_TERMS &&
    reducer.formula !== undefined &&
    !reducer.skips &&
    isReal(expression) &&
    operands.every((x) => isTypedArray(x.data) && isReal(x)) &&
    shouldGenerate(sizeOf(shape) / shape[dim], [expression, ...operands])
  )
}

/**
 * Reduces dimension `dim` with the bits that a fold would give. `weights` has the shape of the
 * expression, and `out` is a typed array with the other dimensions.
 */
export function reduceShortLanes(
  fn: string,
  { expression, weights }: Work,
  reducer: Reducer,
  dim: number,
  out: Operand,
): void {
  const { shape } = expression
  const kept = allDims(shape.length).filter((each) => each !== dim)
  const lanes = (x: Operand): Operand => relaid(x, pickDims(x, [...kept, dim]))
  const work = {
    expression: withOperands(expression, [...out.shape, shape[dim]], lanes),
    weights: weights && lanes(weights),
  }
  const lowering = new Lowering(fn, kept.length)
  const code = lowering.reduce(work, reducer, sizeOf(out.shape))!
  const k = lowering.operands.push(out) - 1
  const source = loopSource(lowering, `${code} d${k}[i${k}] = v;`)
  const loop = generate<Loop>(`${lowering.key} ${source}`, () => source)
  const origins = lowering.operands.map((x) => relaid(x, pickDims(x, allDims(kept.length))))
  forEachPanel(origins, cutFollowing(origins), (rows, count, tracks) => {
    loop(lowering.captured, rows, count, tracks)
    return true
  })
}
