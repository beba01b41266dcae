import { divide, dot, lazy, multiply, sqrt, square, sum, topK, type NdArray } from 'ndpipe'
import { openNpy } from 'ndpipe/fs'

/** The five rows of a file of any size that are most like `query`, by their cosine with it. */
export function nearest(path: string, query: NdArray<'float32'>) {
  const vectors = openNpy(path, { dtype: 'float32' })
  const lengths = sqrt(sum(square(lazy(vectors)), { dims: [1] }))
  const cosines = divide(dot(vectors, query), multiply(lengths, Math.sqrt(sum(square(query)))))
  return topK(cosines, 5)
}
