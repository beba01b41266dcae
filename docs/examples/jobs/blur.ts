import { arange, cast, convolve, divide, exp, pipe, reshape, square, sum } from 'ndpipe'
import type { NdArray } from 'ndpipe'

/** A Gaussian blur of an image of shape `[height, width, channels]`: down, and then across. */
export function blur(image: NdArray<'uint8'>, sigma: number) {
  const radius = Math.round(4 * sigma)
  const bell = pipe(arange(-radius, radius + 1), square, divide(-2 * sigma ** 2), exp)
  const taps = divide(bell, sum(bell))
  return pipe(
    image,
    convolve(taps, { pad: 'edge' }),
    convolve(reshape(taps, [1, -1]), { pad: 'edge' }),
    cast('uint8c'),
  )
}
