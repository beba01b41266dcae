import { batches, gather, map, permutation, pipe, type NdArray } from 'ndpipe'

/** Every image once, with its label, in shuffled batches of 128. Each is made when it is pulled. */
export const epoch = (images: NdArray<'uint8'>, labels: NdArray<'uint8'>, seed: number) =>
  pipe(
    permutation(labels.length, { seed }),
    batches(128),
    map((picks) => ({ images: gather(images, picks), labels: gather(labels, picks) })),
  )
