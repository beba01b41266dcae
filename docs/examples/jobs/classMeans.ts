import { mean, reduceBy, type NdArray } from 'ndpipe'

/** A Map from each label to the mean of the images that have it. */
export const classMeans = (images: NdArray<'uint8'>, labels: NdArray<'uint8'>) =>
  reduceBy(images, labels, mean({ dims: [0] }))
