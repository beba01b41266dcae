// Turns a settled call into a function that repeats it on other arguments of the same forms.

import { formOf, isRecord, recordAt } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { allocate, isAccessor, isBulk, isTypedArray } from '../dtype/buffer.js'
import { PackedBuffer } from '../dtype/packed.js'
import { infoOf } from '../dtype/table.js'
import { generate, shouldGenerate } from '../engine/codegen.js'
import { itemFold } from '../engine/folding/itemFold.js'
import { Lowering, type Work } from '../engine/js/lower.js'
import { isComputed, relaid, type Operand } from '../engine/operand.js'
import { PANEL_SIZE } from '../engine/panels.js'
import { broadcastLayout } from '../layout/broadcast.js'
import { sizeOf, type Shape } from '../layout/shape.js'
import type { Run } from './plans.js'

/** A call, once its arguments have been checked. */
export interface Settled {
  /** One for each argument, in order. A number has become an array with no dimensions. */
  readonly inputs: readonly NdArray[]
  readonly shape: Shape
  /** The work on the inputs, once they are stretched to `shape`. */
  work(inputs: readonly Operand[]): Work
  /** Makes an array like the one that it gives. Without this or a reducer, it writes to its last argument. */
  readonly result?: () => NdArray
}

/** Code can reach these as the engine does. A caller's accessor or list may hold anything. */
export const isOurs = ({ dtype, data }: Operand): boolean =>
  dtype !== 'generic' && (isTypedArray(data) || isBulk(data) || data instanceof PackedBuffer)

export function runFor(
  fn: string,
  settled: Settled | undefined,
  args: readonly unknown[],
  isHot: boolean,
): Run | undefined {
  if (!settled || sizeOf(settled.shape) > PANEL_SIZE) return undefined
  const { inputs, shape } = settled
  const suits = (x: NdArray, k: number): boolean =>
    isRecord(args[k])
      ? isOurs(x) && !isComputed(x.data)
      : isTypedArray(x.data) && infoOf(x.dtype).family === 'number'
  const arrays = [...inputs, ...args.slice(inputs.length).filter(isRecord)]
  if (!arrays.every(suits)) return undefined
  // In the place of its offset, each operand has the number of its argument.
  const operands = arrays.map((x, k) => relaid(x, { ...broadcastLayout(fn, x, shape), offset: k }))
  const work = settled.work(operands.slice(0, inputs.length))
  const generates = isHot && shouldGenerate(Infinity, arrays)
  return generates
    ? compiled(fn, work, args.slice(0, arrays.length), operands.at(-1)!, settled.result?.())
    : plain(fn, work)
}

/** Without code of its own, a plan still spares a reduction its set-up. */
function plain(fn: string, { expression, reducer, weights }: Work): Run | undefined {
  const fold = reducer && itemFold(fn, reducer, expression.terms[0] as Operand, weights, 1)
  if (!fold) return undefined
  return (a, b) => {
    const [x, y] = [a as NdArray, weights && (b as NdArray)]
    return fold(x.data, x.offset, y?.data, y?.offset)
  }
}

function compiled(
  fn: string,
  work: Work,
  args: readonly unknown[],
  lastArgument: Operand,
  result: NdArray | undefined,
): Run | undefined {
  const lowering = new Lowering(fn, 0)
  const out = result ? relaid(result, { ...result, offset: args.length }) : lastArgument
  const code = work.reducer
    ? lowering.reduce(work, work.reducer, Infinity)
    : lowering.write(work.expression, out)
  if (code === undefined) return undefined
  const bindings = lowering.operands.map(({ dtype, data, offset: n }, k) => {
    if (isRecord(args[n])) return `const d${k} = a${n}.data, i${k} = Math.trunc(a${n}.offset);`
    if (n < args.length)
      return `const d${k} = ${lowering.capture(data)}, i${k} = 0; d${k}[0] = a${n};`
    const made = isAccessor(data)
      ? `${lowering.capture(allocate)}('', '${dtype}', ${data.length})`
      : `new ${lowering.capture(data.constructor)}(${data.length})`
    return `const d${k} = ${made}, i${k} = 0;`
  })
  const made = `d${bindings.length - 1}`
  const given = work.reducer
    ? 'v'
    : result
      ? `${lowering.capture(recordAt)}(${lowering.capture(formOf(result))}, ${made}, 0)`
      : `a${args.length - 1}`
  const source = `(c) => { ${lowering.prelude} return (a0, a1, a2, a3) => {
    ${bindings.join(' ')} let v; ${code} return ${given}; } }`
  return generate<(captured: unknown[]) => Run>(
    `${lowering.key} ${source}`,
    () => source,
  )(lowering.captured)
}
