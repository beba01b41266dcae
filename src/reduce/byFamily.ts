// Each reduction, for each family of elements.

import type { Indexed } from '../dtype/buffer.js'
import type { Complex } from '../dtype/packed.js'
import type { DType } from '../dtype/table.js'
import type { Fold } from '../engine/foldPanels.js'
import * as complex from '../math/complex.js'
import { extremeFold, productFold, spreadFold, sumFold } from './folds.js'
import type { Job, Reducer } from './reducer.js'

type Reducers = Job['reducers']
type State = Indexed<number>

const overFloats = (seed: number[], fold: Reducer['fold'], finish: Reducer['finish']): Reducer => ({
  reads: 'float64',
  gives: 'float64',
  seed,
  fold,
  finish,
})

/** A reducer that takes one element at a time. */
function stepwise<T>(
  reads: DType,
  gives: DType | undefined,
  seed: T,
  next: (a: T, b: T) => T,
): Reducer {
  const fold: Fold<T, T> = (state, slot, x, i, step, count) => {
    for (let n = 0; n < count; n++) state[slot] = next(state[slot], x[i + n * step])
  }
  return { reads, gives, seed: [seed], fold: () => fold, finish: (state, slot) => state[slot] }
}

/** Reduces the real and the imaginary parts apart, and combines the two results. */
function byParts(
  real: Reducer,
  gives: DType,
  combine: (re: number, im: number) => unknown,
): Reducer {
  const width = real.seed.length
  return {
    reads: 'complex128',
    gives,
    seed: [...real.seed, ...real.seed],
    fold: (subject, elements): Fold<Complex, number> => {
      const foldPart = real.fold(subject, elements) as Fold<number, number>
      return (state, slot, x, i, step, count) => {
        const parts = new Array<number>(count)
        for (let n = 0; n < count; n++) parts[n] = x[i + n * step].re
        foldPart(state, slot, parts, 0, 1, count, 0, 0)
        for (let n = 0; n < count; n++) parts[n] = x[i + n * step].im
        foldPart(state, slot + width, parts, 0, 1, count, 0, 0)
      }
    },
    finish: (state, slot, count, ddof) =>
      combine(
        real.finish(state, slot, count, ddof) as number,
        real.finish(state, slot + width, count, ddof) as number,
      ),
  }
}

const asComplex = (re: number, im: number): Complex => ({ re, im })

/** Past an infinity, what was lost to rounding is NaN. */
const total = (state: State, slot: number): number =>
  Number.isFinite(state[slot]) ? state[slot] + state[slot + 1] : state[slot]

const realSum = overFloats([0, 0], sumFold, total)
const realMean = overFloats([0, 0], sumFold, (state, slot, count) => total(state, slot) / count)
const realProduct = overFloats([1], productFold, (state, slot) => state[slot])

export const SUM: Reducers = {
  number: realSum,
  boolean: realSum,
  bigint: stepwise('int64', undefined, 0n, (a, b) => a + b),
  complex: byParts(realSum, 'complex128', asComplex),
}

export const PRODUCT: Reducers = {
  number: realProduct,
  boolean: realProduct,
  bigint: stepwise('int64', undefined, 1n, (a, b) => a * b),
  complex: stepwise(
    'complex128',
    'complex128',
    Object.freeze({ re: 1, im: 0 }) as Complex,
    complex.multiply,
  ),
}

export const MEAN: Reducers = {
  number: realMean,
  boolean: realMean,
  bigint: realMean,
  complex: byParts(realMean, 'complex128', asComplex),
}

const realSquares = overFloats([0, 0, 0, 0], spreadFold, (state, slot) => state[slot + 3])
const complexSquares = byParts(realSquares, 'float64', (re, im) => re + im)

/** A measure of spread, given as a function of the variance. */
export function spread(f: (variance: number) => number): Reducers {
  const from = (squares: Reducer): Reducer => ({
    ...squares,
    finish: (state, slot, count, ddof) =>
      f((squares.finish(state, slot, count, ddof) as number) / Math.max(count - ddof, 0)),
  })
  const real = from(realSquares)
  return { number: real, boolean: real, bigint: real, complex: from(complexSquares) }
}

export function extreme(best: 'least' | 'greatest', report: 'element' | 'rank'): Reducers {
  const byRank = report === 'rank'
  const number: Reducer = {
    reads: 'float64',
    gives: byRank ? 'float64' : undefined,
    seed: best === 'least' ? [Infinity, Infinity, 1] : [-Infinity, Infinity, 0],
    fold: extremeFold,
    finish: (state, slot) => state[byRank ? slot + 1 : slot],
    needsRanks: byRank,
    needsElements: true,
  }
  return {
    number,
    bigint: { ...number, reads: 'int64' },
    boolean: byRank ? number : { ...number, finish: (state: State, slot) => state[slot] === 1 },
  }
}
