import { cumulative, defineReduction, type NdArray } from 'ndpipe'

/** The exponential moving average of each column. Each row weighs `1 - alpha` times the next. */
export function movingAverages(table: NdArray<'float64'>, alpha: number) {
  const ewma = defineReduction({
    name: 'ewma',
    start: { total: 0, weight: 0 },
    add: ({ total, weight }, v) => ({
      total: (1 - alpha) * total + v,
      weight: (1 - alpha) * weight + 1,
    }),
    finish: ({ total, weight }) => total / weight,
  })
  return cumulative(table, ewma)
}
