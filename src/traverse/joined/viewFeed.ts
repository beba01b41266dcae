// The windows or the batches of a stream. They are views of a copy, so its blocks may be reused.

import type { NdArray } from '../../array/types.js'
import { identity } from '../../dtype/convert.js'
import { positions } from '../../engine/iterators.js'
import { NONE } from '../../stream/expanding.js'
import type { Stream } from '../../stream/stream.js'
import type { Spacings } from '../spacing.js'
import type { ViewOptions } from '../traversal.js'
import { Backlog } from './backlog.js'
import type { Feed } from './feeder.js'
import type { Joined } from './joiner.js'

/** Fewer views than this do not repay the set-up of a traversal. */
const MANY = 64

/** `ofArray` gives the same views of an array. */
export function viewFeed(
  fn: string,
  joined: Joined,
  spacingsOf: Spacings,
  { readonly = true, order }: ViewOptions,
  ofArray: (x: NdArray) => Stream<unknown>,
): Feed {
  if (!readonly) {
    throw new TypeError(
      `${fn}: a write would not reach the blocks of a stream, so views are read-only`,
    )
  }
  const spacings = spacingsOf(joined.shape)
  const [{ size, step }, ...others] = spacings
  const backlog = new Backlog(fn, joined, false)
  const shape = spacings.map((spacing) => spacing.size)
  const across = {
    shape: others.map(({ count }) => count),
    strides: others.map((spacing, k) => spacing.step * backlog.strides[k + 1]),
    offset: 0,
  }
  // Views that have all of dimension 0, or that come along it first, must wait for its end.
  const waits = step === 0 || (order === 'column-major' && across.shape.some((count) => count > 1))
  const offsets = waits ? [] : [...positions([across], 'row-major', identity)]

  function few(count: number): NdArray[] {
    // A list that grew by `push` would be much of the cost of a window.
    const views = new Array<NdArray>(count * offsets.length)
    for (let n = 0; n < views.length; backlog.drop(step)) {
      for (let k = 0; k < offsets.length; k++)
        views[n++] = backlog.viewAt(shape, backlog.offset + offsets[k])
    }
    return views
  }
  return {
    backlog,
    needs: waits ? Infinity : size,
    take() {
      const count = Math.floor((backlog.rows - size) / step) + 1
      if (count * offsets.length < MANY && offsets.length > 0) return few(count)
      const complete = backlog.view((count - 1) * step + size)
      backlog.drop(count * step)
      return ofArray(complete)
    },
    end: () => (backlog.rows < 0 ? NONE : ofArray(backlog.view())),
  }
}
