// The summary as a job: `aggregate` for the figures, and bins that need no range.

import { aggregate, count, max, mean, mergeable, min, std, sum } from 'ndpipe'
import { abs, assign, isFinite, lazy, mapValues, slice, toNested, where, zeros } from 'ndpipe'
import { binsOf, joinBins } from './bins.js'

const SAMPLES = 5
const LONG_TEXT = /^(.{40}).+/su

const figures = mergeable(aggregate({ count, min, max, sum, mean, std }, { skipNaN: true }))
const extremes = aggregate({ min, max }, { skipNaN: true })

let scratch

/** The numbers that stand for a batch, until the next call. In memory, they are read only once. */
function numbersOf(x) {
  if (x.dtype === 'generic') return mapValues(x, (text) => [...text].length, { dtype: 'uint32' })
  if (/^complex/.test(x.dtype)) return abs(x)
  const dtype = { bool: 'uint8', float16: 'float32' }[x.dtype] ?? x.dtype
  if (scratch?.dtype !== dtype || scratch.length !== x.length) scratch = zeros(x.shape, { dtype })
  assign(scratch, x, { casting: 'unsafe' })
  return scratch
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
