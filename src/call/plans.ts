// A call on small arrays would spend most of its time settling dtypes, broadcasting and loops. All
// that follows from the function and the forms of its arguments, so it is kept as a plan.

import { formOf, intact, isRecord, recordAt } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { allocate, isAccessor, isBulk, isTypedArray } from '../dtype/buffer.js'
import { PackedBuffer } from '../dtype/packed.js'
import { infoOf } from '../dtype/table.js'
import { generate, isEnabled, shouldGenerate } from '../engine/codegen.js'
import { itemFold } from '../engine/folding/itemFold.js'
import { Lowering, type Work } from '../engine/fusion/lower.js'
import { relaid, type Operand } from '../engine/operand.js'
import { PANEL_SIZE } from '../engine/panels.js'
import { broadcastLayout } from '../layout/broadcast.js'
import { sizeOf, type Shape } from '../layout/shape.js'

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

/** A function with its options. Nothing else, but for the arguments' keys, may affect `settle`. */
export interface Planner {
  readonly fn: string
  readonly id: number
  settle(this: void, args: readonly unknown[]): Settled | undefined
}

let planners = 0

export const planner = (fn: string, settle: Planner['settle']): Planner => ({
  fn,
  id: ++planners,
  settle,
})

type Run = (a: unknown, b: unknown, c: unknown, d: unknown) => unknown

interface Plan {
  readonly id: number
  readonly a: number
  readonly b: number
  readonly c: number
  readonly d: number
  calls: number
  run: Run | undefined
}

const MAX_PLANS = 1024
/** Up to here a reduction is one run. On more elements, the set-up is small beside the work. */
const MAX_ELEMENTS = PANEL_SIZE
/** A plan is made at its second call, and gets code of its own at this one. */
const HOT = 16

const plans = new Map<number, Plan>()
const NO_KEY = -1

/** Numbers share a key if no dtype tells them apart: by a fraction, a sign or a width. */
function keyOfNumber(value: number): number {
  if (!Number.isInteger(value)) return -2
  const size = value < 0 ? -value - 1 : value
  if (size >= 2 ** 32) return size < 2 ** 127 ? -3 : NO_KEY
  return (value < 0 ? -40 : -4) - Math.min(Math.clz32(size), 25)
}

function keyOf(arg: unknown): number {
  if (arg === undefined) return 0
  if (typeof arg === 'number') return keyOfNumber(arg)
  if (!isRecord(arg)) return NO_KEY
  const { id, length, traits } = formOf(arg)
  return length > MAX_ELEMENTS || length === 0 || traits.lazy ? NO_KEY : id
}

/** The result of a call by its plan, or undefined if the caller must do the work. */
export function runPlan(by: Planner, a: unknown, b?: unknown, c?: unknown, d?: unknown): unknown {
  const ka = keyOf(a)
  const kb = keyOf(b)
  const kc = keyOf(c)
  const kd = keyOf(d)
  if (ka === NO_KEY || kb === NO_KEY || kc === NO_KEY || kd === NO_KEY) return undefined
  const id = isEnabled() ? by.id : -by.id
  const hash =
    (Math.imul(id, 0x2c1b3c6d) +
      Math.imul(ka, 0x297a2d39) +
      Math.imul(kb, 0x1b873593) +
      Math.imul(kc * 31 + kd, 0x5bd1e995)) >>
    2
  let plan = plans.get(hash)
  if (plan?.id !== id || plan.a !== ka || plan.b !== kb || plan.c !== kc || plan.d !== kd) {
    if (plans.size === MAX_PLANS) plans.clear()
    plans.set(hash, (plan = { id, a: ka, b: kb, c: kc, d: kd, calls: 0, run: undefined }))
  }
  if (plan.calls < HOT && (++plan.calls === 2 || plan.calls === HOT)) {
    const args = [a, b, c, d].filter((arg) => arg !== undefined)
    try {
      plan.run = runFor(by, args, plan.calls === HOT)
    } catch (error) {
      // The caller will meet a fault in the arguments, and word it.
      if (!(error instanceof TypeError || error instanceof RangeError)) throw error
    }
  }
  return plan.run?.(a, b, c, d)
}

/** Code can reach these as the engine does. A caller's accessor or list may hold anything. */
export const isOurs = ({ dtype, data }: Operand): boolean =>
  dtype !== 'generic' && (isTypedArray(data) || isBulk(data) || data instanceof PackedBuffer)

function runFor(
  { fn, settle }: Planner,
  args: readonly unknown[],
  isHot: boolean,
): Run | undefined {
  const settled = settle(args)
  if (!settled || sizeOf(settled.shape) > MAX_ELEMENTS) return undefined
  const { inputs, shape } = settled
  const suits = (x: NdArray, k: number): boolean =>
    isRecord(args[k]) ? isOurs(x) : isTypedArray(x.data) && infoOf(x.dtype).family === 'number'
  const arrays = [...inputs, ...(args.slice(inputs.length) as NdArray[])]
  if (!arrays.every(suits)) return undefined
  // In the place of its offset, each operand has the number of its argument.
  const operands = arrays.map((x, k) => relaid(x, { ...broadcastLayout(fn, x, shape), offset: k }))
  const work = settled.work(operands.slice(0, inputs.length))
  const generates = isHot && shouldGenerate(Infinity, arrays)
  return generates
    ? compiled(fn, work, args, operands.at(-1)!, settled.result?.())
    : plain(fn, work)
}

/** Without code of its own, a plan still spares a reduction its set-up. */
function plain(fn: string, { expression, reducer, weights }: Work): Run | undefined {
  const fold = reducer && itemFold(fn, reducer, expression.terms[0] as Operand, weights, 1)
  if (!fold) return undefined
  return (a, b) => {
    const x = intact(fn, a as NdArray)
    const y = b === undefined ? b : intact(fn, b as NdArray)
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
    ${bindings.join(' ')} if (${lowering.isLost}) return; let v; ${code} return ${given}; } }`
  return generate<(captured: unknown[]) => Run>(
    `${lowering.key} ${source}`,
    () => source,
  )(lowering.captured)
}
