import type { Accessor, DataBuffer, Indexed } from '../dtype/buffer.js'
import { sizeOf } from '../layout/shape.js'
import { keyOf } from './cache.js'
import { copyFor, shouldGenerate, template } from './codegen.js'
import { overBytes } from './move.js'
import type { Operand } from './operand.js'
import type { Reducer } from './reducer.js'

function finishAll(
  { finish, start }: Reducer,
  state: Indexed<unknown>,
  count: number,
  buffer: DataBuffer,
): void {
  const out = buffer as Accessor<unknown> & Indexed<unknown>
  const sets: boolean = !ArrayBuffer.isView(out) && 'get' in out
  for (let n = 0, width = start.length; n < count; n++) {
    if (sets) out.set(finish(state, n * width, 0), n)
    else out[n] = finish(state, n * width, 0)
  }
}

const FINISH_ALL = template(finishAll)

/** Writes the result of each slot to `out`, which is packed from the start of its buffer. */
export function finishInto(out: Operand, reducer: Reducer, state: Indexed<unknown>): void {
  const count = sizeOf(out.shape)
  const loop = shouldGenerate(count, [out])
    ? copyFor(
        `finish ${out.dtype} ${keyOf([reducer.add, reducer.merge, reducer.finish])}`,
        FINISH_ALL,
      )
    : finishAll
  loop(reducer, state, count, overBytes(out).data)
}
