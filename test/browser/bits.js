// Work for the vector kernels, on numbers whose sums depend on the order of adding.

import * as nd from 'ndpipe'

const WORK = {
  sum: nd.sum,
  mean: nd.mean,
  std: nd.std,
  max: nd.max,
  argmin: nd.argmin,
  columns: nd.sum({ dims: [0] }),
  rows: nd.variance({ dims: [1] }),
  dot: (x) => nd.pipe(x, nd.rows, nd.map(nd.dot(nd.slice(x, [1]))), nd.collect),
  chain: (x) => nd.pipe(nd.lazy(x), nd.divide(7), nd.subtract(3), nd.square, nd.copy),
}

function hexOf(result) {
  const data = typeof result === 'number' ? Float64Array.of(result) : nd.toTypedArray(result)
  const bytes = new Uint8Array(data.buffer, data.byteOffset, data.byteLength)
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('')
}

/** Each piece of work by name, as a function that gives the bytes of its result. */
export const PIECES = ['float64', 'float32', 'uint8'].flatMap((dtype) => {
  const element = (i, j) => ((i * 7919 + j * j * 104729) % 25601) / 100.3
  const x = () => nd.cast(nd.fromFunction([23, 517], element), dtype)
  return Object.entries(WORK).map(([name, work]) => [`${name} of ${dtype}`, () => hexOf(work(x()))])
})
