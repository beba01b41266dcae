// The programs of the two back ends that work on arrays where they lie. Only files, lazy arrays and
// callers' own buffers go through scratch.

import { isAccessor } from '../dtype/buffer.js'
import { isOperand, type Term } from './expression.js'
import type { Buffered } from './operand.js'
import { transposed, type PanelLoop, type Track } from './panels.js'
import { inScratch, isAtHand, isInScratch, stager, viaScratch } from './staging.js'
import type { Opener, Setting, Writer } from './staging.js'

/** Gives the loop for tracks in these buffers, the last the output, which move by these steps. */
export type LoopFor = (buffers: readonly Buffered[], steps: readonly number[]) => PanelLoop

/** A list holds anything, and would not round what it is given. */
const takesResults = (out: Buffered): boolean =>
  isInScratch(out) ||
  (isAtHand(out) &&
    (ArrayBuffer.isView(out.data) || isAccessor(out.data) || out.dtype === 'generic'))

/** With `transposes`, the loop runs down the columns of a panel, which are longer than its rows. */
export function writerInPlace(
  setting: Setting,
  terms: readonly Term[],
  out: Buffered,
  loopFor: LoopFor,
  transposes: boolean,
): Opener<Writer> {
  const operands = terms.filter(isOperand)
  const stagers = operands.map((x) => (isAtHand(x) ? undefined : stager(setting, x, 'distinct')))
  const isDirect = takesResults(out)
  const buffers = operands.map((x, k) => (stagers[k] ? inScratch(setting, x.dtype) : x))
  buffers.push(isDirect ? out : inScratch(setting, out.dtype))
  const { strides } = transposes ? setting.across : setting.along
  const last = operands.length
  const steps = buffers.map((x, k) =>
    !isInScratch(x) || (k < last && strides[k] === 0) ? strides[k] : transposes ? NaN : 1,
  )
  const loop = loopFor(buffers, steps)
  const open: Opener<Writer> = () => {
    const stages = stagers.map((stage) => stage?.())
    const held: Track[] = []
    return (rows, count, tracks, to) => {
      for (let k = 0; k <= last; k++) {
        const track = k === last ? to : (stages[k]?.(rows, count, tracks[k]) ?? tracks[k])
        held[k] = transposes ? transposed(track) : track
      }
      if (transposes) loop(count, rows, held)
      else loop(rows, count, held)
    }
  }
  return isDirect ? open : viaScratch(setting, open, out)
}
