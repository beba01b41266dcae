import { add, and, array, cast, collect, copy, divide, equal, lazy, map, multiply } from 'ndpipe'
import { or, pad, pipe, sum, toArray, windows, type NdArray } from 'ndpipe'

// prettier-ignore
const GAUSSIAN = divide(array([[1, 2, 1], [2, 4, 2], [1, 2, 1]]), 16)

/** A 3 × 3 blur. The pixels at the edge count for those beyond it. */
export const blur = (image: NdArray<'float64'>) =>
  pipe(
    pad(image, 1, { mode: 'edge' }),
    windows([3, 3]),
    map(multiply(GAUSSIAN)),
    map(sum),
    collect({ shape: image.shape }),
  )

/** One step of Conway's Life, on a board of 0 and 1 whose opposite edges meet. */
export function life(board: NdArray<'uint8'>) {
  // Windows of the board's own size are its nine shifts, and their sum counts each cell too.
  const shifts = pipe(board, pad(1, { mode: 'wrap' }), lazy, windows(board.shape))
  const alive = toArray(shifts).reduce((total, shift) => add(total, shift))
  return pipe(equal(alive, 4), and(board), or(equal(alive, 3)), cast('uint8'), copy)
}
