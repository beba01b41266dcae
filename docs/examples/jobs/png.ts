import { array, toTypedArray, type NdArray } from 'ndpipe'
import { PNG } from 'pngjs'

/** Any PNG as `[height, width, 4]`: red, green, blue and alpha. 16-bit samples are scaled to 8. */
export function decodePng(bytes: Buffer) {
  const { height, width, data } = PNG.sync.read(bytes)
  return array(new Uint8Array(data), { shape: [height, width, 4] })
}

/** `image` is `[height, width]` of grey, or `[height, width, channels]` of grey, RGB or RGBA. */
export function encodePng(image: NdArray<'uint8'>): Buffer {
  const [height, width, channels = 1] = image.shape
  const colourTypes: (0 | 4 | 2 | 6)[] = [0, 4, 2, 6]
  const colorType = colourTypes.at(channels - 1)
  if (colorType === undefined || image.ndims < 2 || image.ndims > 3) {
    throw new RangeError(`a PNG cannot have the shape [${image.shape.join(', ')}]`)
  }
  const png = new PNG({ width, height })
  png.data = Buffer.from(toTypedArray(image, { order: 'row-major' }))
  return PNG.sync.write(png, {
    colorType,
    inputColorType: colorType,
    inputHasAlpha: channels % 2 === 0,
  })
}
