// The summary as a job: `aggregate` for the figures, and bins that need no range.

import type { NdArray } from '../../array/types.js'
import { copyAs } from '../../copy/copy.js'
import { toTypedArray } from '../../copy/toTypedArray.js'
import type { DType } from '../../dtype/table.js'
import { equal } from '../../math/comparisons.js'
import { isFinite } from '../../math/logic.js'
import { mapValues } from '../../math/mapValues.js'
import { where } from '../../math/ternaryFunctions.js'
import { abs } from '../../math/unaryFunctions.js'
import { flat } from '../../parallel/cut.js'
import type { Job } from '../../parallel/job.js'
import { aggregate } from '../../reduce/combinators/aggregate.js'
import { mergeable, type MergeableState } from '../../reduce/combinators/mergeable/mergeable.js'
import { max, min } from '../../reduce/statistics/extremes.js'
import { mean, sum } from '../../reduce/statistics/sum.js'
import { std } from '../../reduce/statistics/variance.js'
import { count } from '../../stream/terminals.js'
import { lazy } from '../../view/lazy.js'
import { binsOf, joinBins, type Bins, type Real } from './bins.js'

const SAMPLES = 5
const LONG_TEXT = /^(.{40}).+/su
/** Dtypes that are faster to reduce as another. */
const STAND_INS: Partial<Record<DType, DType>> = { bool: 'uint8', float16: 'float32' }

interface State {
  readonly length: number
  readonly figures: MergeableState
  readonly isWhole: boolean
  /** How many are -Infinity, which has no bin. */
  readonly lowest: number
  readonly bins: Bins | null
  /** The first few, if the elements are text. */
  readonly samples: readonly string[]
}

export interface Figures extends Omit<State, 'figures'> {
  /** Of the elements that are not NaN, as all the rest is. */
  readonly count: number
  readonly min: Real
  readonly max: Real
  readonly sum: Real
  readonly mean: number
  readonly std: number
}

/** The types take any real dtype for this one. */
type Numbers = NdArray<'float64'>

const figures = mergeable(aggregate({ count, min, max, sum, mean, std }, { skipNaN: true }))
const extremes = aggregate({ min, max }, { skipNaN: true })

/** What the figures are of, in one dimension. */
export function numbersOf(batch: NdArray): NdArray {
  const x = batch.ndims === 1 ? batch : flat(batch)
  if (x.dtype === 'generic')
    return mapValues(x, (text) => [...String(text)].length, { dtype: 'uint32' })
  if (/^complex/.test(x.dtype)) return abs(x as NdArray<'complex128'>)
  const dtype = STAND_INS[x.dtype]
  return dtype ? copyAs('summary', x, dtype) : x
}

export const elementsOf = (x: NdArray, dtype: DType): ArrayLike<Real> =>
  toTypedArray((x.dtype === dtype ? x : copyAs('summary', x, dtype)) as Numbers)

const isWhole = ({ dtype }: NdArray): boolean => !dtype.startsWith('float')

function finiteBins(x: Numbers, { min, max }: { min: number; max: number }): Bins | null {
  if (min === -Infinity || max === Infinity) {
    return finiteBins(x, extremes(where(isFinite(lazy(x)), x, NaN)))
  }
  // float64 could round a bigint into the next bin.
  const elements = elementsOf(x, typeof min === 'bigint' ? x.dtype : 'float64')
  return Number.isNaN(min) ? null : binsOf(elements, min, max, isWhole(x))
}

const empty: State = {
  length: 0,
  figures: figures.empty,
  isWhole: true,
  lowest: 0,
  bins: null,
  samples: [],
}

const samplesOf = (x: NdArray): string[] =>
  Array.from({ length: x.dtype === 'generic' ? Math.min(x.length, SAMPLES) : 0 }, (_, i) =>
    String(x.iget(i)).replace(LONG_TEXT, '$1…'),
  )

export const summaryJob = {
  empty,
  of(batch: NdArray): State {
    if (batch.length === 0) return empty
    const x = numbersOf(batch) as Numbers
    const state = figures.of(x)
    const range = figures.result(state)
    return {
      length: x.length,
      figures: state,
      isWhole: isWhole(x),
      lowest: range.min === -Infinity ? Number(sum(equal(x, -Infinity))) : 0,
      bins: finiteBins(x, range),
      samples: samplesOf(batch),
    }
  },
  concat: (a: State, b: State): State => ({
    length: a.length + b.length,
    figures: figures.concat(a.figures, b.figures),
    isWhole: a.isWhole && b.isWhole,
    lowest: a.lowest + b.lowest,
    bins: joinBins(a.bins, b.bins),
    samples: [...a.samples, ...b.samples].slice(0, SAMPLES),
  }),
  result: (state: State): Figures => ({ ...state, ...figures.result(state.figures) }),
} satisfies Job<State, Figures>
