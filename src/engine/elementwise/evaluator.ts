// Computes one panel of an expression, each term into scratch.

import { isAccessor, isTypedArray } from '../../dtype/buffer.js'
import { coerce, identity } from '../../dtype/convert.js'
import { ComplexBuffer, PackedBuffer } from '../../dtype/packed.js'
import { infoOf, isIntegral, type DType } from '../../dtype/table.js'
import { sizeOf } from '../../layout/shape.js'
import { callLoop, type CallLoop } from './callLoop.js'
import { shouldGenerate } from '../codegen.js'
import { isOperand, type Application, type Call, type Expression, type Term } from '../expression.js'
import { mover } from '../move.js'
import type { Operand } from '../operand.js'
import { PANEL_SIZE, type DirectTrack, type Track } from '../panels.js'
import { plainScratch, type Scratch } from '../scratch.js'
import { TYPES, type Machine } from '../vector/module.js'
import { hasKernel, vectorStep } from '../vector/steps.js'

/** Gives the values on one panel. `tracks[first]` and on are those of the operands. */
export type Evaluator = (
  rows: number,
  count: number,
  tracks: readonly Track[],
  first: number,
) => DirectTrack

export interface Setting {
  readonly fn: string
  /** The most elements in a panel. */
  readonly area: number
  /** With it, terms lie in its memory, and kernels compute them where they can. */
  readonly machine?: Machine
  /** Panels will be read column by column. */
  readonly isAcross?: boolean
  /** Each call is made at every position, even where its arguments repeat. */
  readonly isStrict?: boolean
  /** Whoever reads the values takes a `ComplexBuffer` as it is. */
  readonly takesPacked?: boolean
}

export const scratchOf = (machine: Machine | undefined): Scratch =>
  machine?.scratch ?? plainScratch()

/** Room for each term, which passes to a later one after its last use. */
function roomsFor(
  terms: readonly Term[],
  scratch: Scratch,
  area: number,
): (k: number) => DirectTrack {
  const lastUse: number[] = []
  terms.forEach((term, k) => isOperand(term) || term.args.forEach((arg) => (lastUse[arg] = k)))
  // A formal cast may pass its argument on as it is.
  for (let k = terms.length - 1; k >= 0; k--) {
    const term = terms[k]
    if (isOperand(term) || !term.call.isFormal) continue
    lastUse[term.args[0]] = Math.max(lastUse[term.args[0]], lastUse[k] ?? Infinity)
  }
  const rooms: { dtype: DType; room: DirectTrack; until: number }[] = []
  return (k) => {
    const { dtype } = terms[k]
    const until = lastUse[k] ?? Infinity
    const free = rooms.find((each) => each.dtype === dtype && each.until < k)
    if (free) free.until = until
    else rooms.push({ dtype, room: scratch.take(dtype, area), until })
    return { ...(free ?? rooms.at(-1)!).room }
  }
}

/** A typed array rounds or wraps what it is given. Scratch for the other dtypes needs help. */
function rounding(call: Call): Call {
  const { dtype, store = identity } = call
  if (dtype !== 'float16' && dtype !== 'complex64') return call
  return { ...call, store: (value) => coerce('', dtype, store(value)) }
}

/**
 * The distance between the rows of a panel that is read by columns. Rows a power of two apart
 * would all compete for a few lines of the cache. It adds at most an eighth.
 */
const padded = (count: number): number => (count % 256 === 0 ? count + 16 : count)

/** Lays out `room` for a panel whose values may repeat along its runs, or from run to run. */
function lay(room: DirectTrack, rowStep: number, varies: boolean, rowsVary: boolean): void {
  room.step = varies ? 1 : 0
  room.rowStep = !rowsVary ? 0 : varies ? rowStep : 1
}

/** The loop of an application, for an output and arguments like these. */
function loopOf(
  { call, args }: Application,
  { terms, shape, codegen }: Expression,
  like: readonly DirectTrack[],
): CallLoop {
  const held = (term: Term): string =>
    !isOperand(term) && term.call.isFormal
      ? `${held(terms[term.args[0]])} as ${term.dtype}`
      : term.dtype
  const dtypes = [call.dtype, ...args.map((arg) => held(terms[arg]))]
  const generates = shouldGenerate(sizeOf(shape), [{ codegen }])
  const rounds = like[0].data instanceof PackedBuffer
  return callLoop(rounds ? call : rounding(call), like, generates ? dtypes : undefined)
}

/**
 * Takes scratch for an expression, and gives what computes its panels. With `out`, the last call
 * writes there rather than to scratch.
 */
export function evaluator(
  expression: Expression,
  setting: Setting,
  out?: () => DirectTrack,
): Evaluator {
  const { terms, shape, codegen } = expression
  const { fn, machine, isStrict = false } = setting
  const size = sizeOf(shape)
  const pads = machine && setting.isAcross
  const area = Math.ceil(Math.min(setting.area, size) * (pads ? 9 / 8 : 1))
  const roomOf = roomsFor(terms, scratchOf(machine), area)
  const values: DirectTrack[] = []
  let operands = 0

  function loading(x: Operand, k: number): Evaluator {
    const position = operands++
    // In scratch, each complex element would be an object.
    const staysPacked = x.data instanceof ComplexBuffer && (terms.length > 1 || setting.takesPacked)
    const isList = !isTypedArray(x.data) && !isAccessor(x.data)
    const stays = staysPacked || (isList ? x.dtype !== 'bool' : !machine && !isAccessor(x.data))
    if (stays) return (_, __, tracks, first) => tracks[first + position] as DirectTrack
    const room = roomOf(k)
    const move = mover(fn, x, { dtype: x.dtype, data: room.data, codegen }, size)
    return (rows, count, tracks, first) => {
      const from = tracks[first + position]
      lay(room, pads ? padded(count) : count, from.step !== 0, from.rowStep !== 0)
      move(from.rowStep === 0 ? 1 : rows, from.step === 0 ? 1 : count, from, room)
      return room
    }
  }

  function computing(term: Application, k: number): Evaluator {
    const { call, args } = term
    const kernel =
      machine &&
      vectorStep(
        machine,
        call,
        args.map((arg) => terms[arg].dtype),
      )
    if (call.isFormal && !kernel) return () => values[args[0]]
    const target = k === terms.length - 1 ? out : undefined
    const own: DirectTrack[] = [target ? values[args[0]] : roomOf(k)]
    let loop: CallLoop | undefined
    return (rows, count) => {
      let varies = isStrict || target !== undefined
      let rowsVary = varies
      for (let i = 0; i < args.length; i++) {
        const { step, rowStep } = (own[i + 1] = values[args[i]])
        varies ||= step !== 0
        rowsVary ||= rowStep !== 0
      }
      if (target) own[0] = target()
      else lay(own[0], pads ? padded(count) : count, varies, rowsVary)
      if (!rowsVary) rows = 1
      if (!varies) count = 1
      if (!kernel?.(rows, count, own)) (loop ??= loopOf(term, expression, own))(rows, count, own)
      return own[0]
    }
  }

  const steps = terms.map((term, k) => (isOperand(term) ? loading(term, k) : computing(term, k)))
  return (rows, count, tracks, first) => {
    for (let k = 0; k < steps.length; k++) values[k] = steps[k](rows, count, tracks, first)
    return values[steps.length - 1]
  }
}

/** The calls that a kernel is likely to do. */
export const kernelsIn = ({ terms }: Expression): Call[] =>
  terms.flatMap((term) => {
    if (isOperand(term) || !hasKernel(term.call) || term.call.isFormal) return []
    return [term, ...term.args.map((arg) => terms[arg])].every(({ dtype }) => dtype in TYPES)
      ? term.call
      : []
  })

/**
 * The elements in a panel of a reduction. For floats it is one number, so that a chain adds in the
 * order of the array that it stands for. Narrow integers repay longer panels.
 */
export function areaFor({ dtype, terms }: Expression): number {
  const isNarrow = terms.length === 1 && isIntegral(dtype) && infoOf(dtype).bytes <= 2
  return (isNarrow ? 8 : 2) * PANEL_SIZE
}
