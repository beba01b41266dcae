import { aggregate, max, mean, rolling, type NdArray } from 'ndpipe'

/** The mean and the peak of each window of 100 points. NaN marks a gap, and is left out. */
export const trend = (series: NdArray<'float64'>) =>
  rolling(series, 100, aggregate({ mean, max }, { skipNaN: true }))
