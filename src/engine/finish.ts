import type { Accessor, DataBuffer, Indexed } from '../dtype/buffer.js'
import { sizeOf } from '../layout/shape.js'
import { keyOf } from './cache.js'
import { copyFor, shouldGenerate, template, type Subject, type Template } from './codegen.js'
import { overBytes } from './move.js'
import type { Operand } from './operand.js'
import type { Reducer } from './reducer.js'

/** A loop that writes the results of a reducer to `out`: a copy of its own, if they are many. */
function loopFor<F>(
  name: string,
  loop: Template<F>,
  reducer: Reducer,
  x: Subject,
  out: Operand,
): F {
  const { add, merge, finish, skips } = reducer
  if (!shouldGenerate(sizeOf(out.shape), [x])) return loop.original
  return copyFor([name, x.dtype, out.dtype, keyOf([add, merge, finish, skips])].join(), loop)
}

function finishAll(
  finish: Reducer['finish'],
  state: Indexed<unknown>,
  width: number,
  count: number,
  buffer: DataBuffer,
): void {
  const out = buffer as Accessor<unknown> & Indexed<unknown>
  const sets: boolean = !ArrayBuffer.isView(out) && 'get' in out
  for (let n = 0; n < count; n++) {
    if (sets) out.set(finish(state, n * width, 0), n)
    else out[n] = finish(state, n * width, 0)
  }
}

const FINISH_ALL = template(finishAll)

/** Writes the result of each slot to `out`, which is packed from the start of its buffer. */
export function finishInto(out: Operand, reducer: Reducer, state: Indexed<unknown>): void {
  const loop = loopFor('finish', FINISH_ALL, reducer, out, out)
  loop(reducer.finish, state, reducer.start.length, sizeOf(out.shape), overBytes(out).data)
}
