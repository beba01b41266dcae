import { topK, type NdArray } from 'ndpipe'

/** The five best scores of each row, and the columns that they are in. */
export const predictions = (scores: NdArray<'float32'>) => topK(scores, 5)
