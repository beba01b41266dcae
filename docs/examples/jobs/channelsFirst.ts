import { array, cast, copy, divide, lazy, pipe, subtract, transpose, type NdArray } from 'ndpipe'

const MEAN = array([123.675, 116.28, 103.53], { dtype: 'float32' })
const STD = array([58.395, 57.12, 57.375], { dtype: 'float32' })

/** Bytes as [height, width, channel] to the [channel, height, width] floats that a model takes. */
export const channelsFirst = (image: NdArray<'uint8'>) =>
  pipe(
    lazy(image),
    cast('float32'),
    subtract(MEAN),
    divide(STD),
    transpose([2, 0, 1]),
    copy({ order: 'row-major' }),
  )
