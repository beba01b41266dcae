import { count, fromFunction, reduceBy, type NdArray } from 'ndpipe'

/** How often each class, by row, was taken for each class, by column. */
export function confusion(truth: NdArray<'uint8'>, guesses: NdArray<'uint8'>, classes: number) {
  const counts = reduceBy(truth, [truth, guesses], count)
  return fromFunction([classes, classes], (row, column) => counts.get(row)?.get(column) ?? 0)
}
