// The summary as a job: `aggregate` for the figures, and bins that need no range.

import { aggregate, count, max, mean, mergeable, min, std, sum } from 'ndpipe'
import { abs, cast, copy, isFinite, lazy, mapValues, slice, toNested, where } from 'ndpipe'
import { binsOf, joinBins } from './bins.js'

const SAMPLES = 5
const LONG_TEXT = /^(.{40}).+/su

const figures = mergeable(aggregate({ count, min, max, sum, mean, std }, { skipNaN: true }))
const extremes = aggregate({ min, max }, { skipNaN: true })

/** The numbers that stand for a batch. They are in memory, so its file is read once. */
function numbersOf(x) {
  if (x.dtype === 'generic') return mapValues(x, (text) => [...text].length, { dtype: 'uint32' })
  if (/^complex/.test(x.dtype)) return abs(x)
  const plain = { bool: 'uint8', float16: 'float32' }[x.dtype]
  return copy(plain ? cast(lazy(x), plain) : x)
}

function finiteBins(x, { min, max }) {
  if (min === -Infinity || max === Infinity) {
    return finiteBins(x, extremes(where(isFinite(lazy(x)), x, NaN)))
  }
  return Number.isNaN(min) ? null : binsOf(x, min, max)
}

export const summary = {
  empty: { length: 0, figures: figures.empty, bins: null, samples: [] },
  /** It takes a 1-D batch. */
  of(batch) {
    const x = numbersOf(batch)
    const state = figures.of(x)
    const texts = batch.dtype === 'generic' ? toNested(slice(batch, [{ stop: SAMPLES }])) : []
    return {
      length: x.length,
      figures: state,
      bins: finiteBins(x, figures.result(state)),
      samples: texts.map((text) => text.replace(LONG_TEXT, '$1…')),
    }
  },
  concat: (a, b) => ({
    length: a.length + b.length,
    figures: figures.concat(a.figures, b.figures),
    bins: joinBins(a.bins, b.bins),
    samples: [...a.samples, ...b.samples].slice(0, SAMPLES),
  }),
  result: ({ figures: state, ...rest }) => ({ ...figures.result(state), ...rest }),
}
