// A sparse matrix in compressed rows times a vector. Its rows differ in length.

import { array, dot, fromFunction, gather, slice, zeros } from 'ndpipe'
import { noise } from '../inputs.js'

export function sparseProduct(n = 4096, meanLength = 128) {
  const lengths = Int32Array.from(noise(n), (u) => 1 + u * (2 * meanLength - 1))
  const starts = new Int32Array(n + 1)
  for (let i = 0; i < n; i++) starts[i + 1] = starts[i] + lengths[i]
  const columns = Int32Array.from(noise(starts[n], Float64Array, 2), (u) => u * n)
  const [values, vector] = [noise(starts[n], Float64Array, 3), noise(n, Float64Array, 4)]
  const [x, columnOf, valueOf] = [array(vector), array(columns), array(values)]

  return {
    first() {
      const y = zeros([n])
      for (let i = 0; i < n; i++) {
        const row = `${starts[i]}:${starts[i + 1]}`
        y.set(i, dot(slice(valueOf, row), gather(x, slice(columnOf, row))))
      }
      return y
    },
    best: () =>
      fromFunction([n], (i) => {
        let total = 0
        for (let k = starts[i]; k < starts[i + 1]; k++)
          total += valueOf.get(k) * x.get(columnOf.get(k))
        return total
      }),
    loop() {
      const y = new Float64Array(n)
      for (let i = 0; i < n; i++) {
        let total = 0
        for (let k = starts[i]; k < starts[i + 1]; k++) total += values[k] * vector[columns[k]]
        y[i] = total
      }
      return y
    },
  }
}
