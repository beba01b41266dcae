import { aggregate, first, floorDivide, last, max, min, reduceBy, type NdArray } from 'ndpipe'

/** A Map from each minute since 1970 to the open, high, low and close of the ticks in it. */
export const candles = (milliseconds: NdArray<'float64'>, prices: NdArray<'float64'>) =>
  reduceBy(
    prices,
    floorDivide(milliseconds, 60_000),
    aggregate({ open: first, high: max, low: min, close: last }),
  )
