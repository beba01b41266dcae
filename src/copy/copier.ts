import { placesOf, type Form } from '../array/form.js'
import { fromParts, type Parts } from '../array/record.js'
import { isBulk, type DataBuffer } from '../dtype/buffer.js'
import { BoolBuffer } from '../dtype/packed.js'
import { accessOf, readAt, takesNumbers, writeAt } from '../engine/access.js'
import { copyInto, mover, type Move } from '../engine/move.js'
import { relaid, type Buffered } from '../engine/operand.js'
import { PANEL_SIZE } from '../engine/limits.js'
import { runsOf } from '../layout/axes.js'
import { packedLayout } from '../layout/shape.js'

/** Copies arrays of one form to a buffer of ours, from `at` on, in row-major order. */
export interface Copier {
  readonly form: Form
  copy(x: Parts, to: DataBuffer, at: number): void
}

/** So few numbers are copied before a loop over a panel has started. */
const FEW = 8

/** An array that is one panel is copied with no set-up. `target` is like the buffers to come. */
export function copierFor(fn: string, first: Parts, target: Buffered): Copier {
  const { form } = first
  const { dtype } = target
  const [from, to] = [form.access, accessOf(dtype, target.data)]
  if (form.length <= FEW && takesNumbers(from) && takesNumbers(to)) {
    const places = placesOf(form)
    const copy: Copier['copy'] = ({ data, offset }, buffer, at) => {
      for (let n = 0; n < places.length; n++)
        writeAt(to, buffer, at + n, readAt(from, data, offset + places[n]))
    }
    return { form, copy }
  }
  const codegen = form.traits.codegen && target.codegen
  const panel = runsOf(form, 'row-major')
  if (
    !panel ||
    form.length > PANEL_SIZE ||
    form.length === 0 ||
    (isBulk(first.data) && form.traits.lazy)
  ) {
    const copy: Copier['copy'] = (x, data, at) =>
      copyInto(
        fn,
        relaid({ dtype, data, codegen }, packedLayout(form.shape, 'row-major', at)),
        fromParts(x),
      )
    return { form, copy }
  }
  const { rows, count, step, rowStep } = panel
  let moved = 0
  let move: Move
  return {
    form,
    copy(x, buffer, at) {
      const data = buffer instanceof BoolBuffer ? buffer.storage : buffer
      // The mover is chosen again once there has been work enough for a loop of its own.
      if (moved < PANEL_SIZE && (moved === 0 || moved + form.length >= PANEL_SIZE)) {
        move = mover(fn, fromParts(x), { dtype, data, codegen }, moved + form.length)
      }
      moved += form.length
      move(
        rows,
        count,
        { data: x.data, start: x.offset, step, rowStep },
        { data, start: at, step: 1, rowStep: count },
      )
    },
  }
}
