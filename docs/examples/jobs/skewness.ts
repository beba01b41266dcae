import { defineReduction, rolling, type NdArray } from 'ndpipe'

interface Moments {
  n: number
  mean: number
  /** The sums of the squares and of the cubes of the distances from the mean. */
  m2: number
  m3: number
}

function merge(a: Moments, b: Moments): Moments {
  const n = a.n + b.n
  const d = (b.mean - a.mean) / n
  const between = d * d * n * a.n * b.n
  return {
    n,
    mean: a.mean + d * b.n,
    m2: a.m2 + b.m2 + between,
    m3: a.m3 + b.m3 + between * d * (a.n - b.n) + 3 * d * (a.n * b.m2 - b.n * a.m2),
  }
}

/** The sample skewness, as pandas has it. */
export const skewness = defineReduction({
  name: 'skewness',
  start: { n: 0, mean: 0, m2: 0, m3: 0 },
  add: (state, v) => merge(state, { n: 1, mean: v, m2: 0, m3: 0 }),
  merge,
  finish: ({ n, m2, m3 }) => (n * Math.sqrt(n - 1) * m3) / ((n - 2) * m2 * Math.sqrt(m2)),
})

/** The skewness of each window of `size` points, in a time that does not grow with `size`. */
export const rollingSkewness = (series: NdArray<'float64'>, size: number) =>
  rolling(series, size, skewness)
