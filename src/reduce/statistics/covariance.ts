import type { NdArray } from '../../array/types.js'
import { FINITE } from '../../check/rules.js'
import { show } from '../../check/show.js'
import { allocate, type Indexed } from '../../dtype/buffer.js'
import type { Reducer } from '../../engine/reducer.js'
import type { Shape } from '../../layout/shape.js'
import { momentReader, type Moments } from '../../matrix/moments.js'
import { COMMON_RULES, defineWith, single } from '../machinery/define.js'
import type { Maker, Tally } from '../machinery/reduction.js'
import type { Reducing } from '../machinery/signatures.js'
import type { SpreadOptions } from '../machinery/types.js'

const FN = 'covariance'

/**
 * State: the count; for each column an origin, and then for each the mean distance from
 * that; and row by row the upper triangle of the products of deviations. Stored states have this.
 */
const widthFor = (columns: number): number => 1 + 2 * columns + (columns * (columns + 1)) / 2

/** Takes in further rows, by Chan's formula as `variance` does. Their `means` become half the gaps. */
function join(state: Indexed<number>, slot: number, moments: Moments): void {
  const { count, origins, means: gaps, products, startOf } = moments
  const columns = gaps.length
  if (count === 0) return
  const before = state[slot]
  const share = count / (before + count)
  state[slot] = before + count
  for (let i = 0, origin = slot + 1, mean = origin + columns; i < columns; i++, origin++, mean++) {
    if (before === 0) state[origin] = origins[i]
    const gap = origins[i] - state[origin] + (gaps[i] - state[mean])
    if (Number.isFinite(gap)) {
      state[mean] += gap * share
      gaps[i] = gap / 2
    } else {
      // The gap between two finite means can overflow. Half of it cannot, nor can the new mean.
      const [earlier, later] = [state[origin] + state[mean], origins[i] + gaps[i]]
      state[origin] = earlier * (1 - share) + later * share
      state[mean] = 0
      gaps[i] = later / 2 - earlier / 2
    }
  }
  const weight = 4 * before * share
  for (let i = 0, at = slot + 1 + 2 * columns; i < columns; i++) {
    // The first rows have no gap, however far their mean is from its origin.
    const half = before === 0 ? 0 : gaps[i]
    for (let j = i, from = startOf(i); j < columns; j++) {
      state[at++] += products[from++] + half * gaps[j] * weight
    }
  }
}

function momentsIn(state: Float64Array, slot: number, columns: number): Moments {
  const [origins, means, products] = [slot + 1, slot + 1 + columns, slot + 1 + 2 * columns]
  return {
    count: state[slot],
    origins: state.subarray(origins, means),
    means: state.slice(means, products),
    products: state,
    startOf: (row) => products + row * columns - (row * (row - 1)) / 2,
  }
}

function reducerOf(shape: Shape, skipNaN: boolean): Reducer<number, number> {
  // An empty stream does not tell its columns.
  if (shape.length !== 2 && (shape.length !== 1 || shape[0] !== 0)) {
    throw new RangeError(
      `${FN}: the input must be a table, with a row for each observation, got shape ${show(shape)}`,
    )
  }
  const columns = shape[1] ?? 0
  const read = momentReader(FN, columns, skipNaN)
  return {
    reads: 'float64',
    gives: 'float64',
    // A list of so many zeros might not fit the heap.
    start: allocate(FN, 'float64', widthFor(columns)) as number[],
    foldRows: (state, slot, rows) => read(rows, (moments) => join(state, slot, moments)),
    merge: (state, slot, other, from) =>
      join(state, slot, momentsIn(other as Float64Array, from, columns)),
    finish: () => NaN,
  }
}

function matrixOf({ shape, state }: Tally, make: Maker, ddof: number): NdArray {
  const fields = state as Float64Array
  const columns = shape[1] ?? 0
  const divisor = fields[0] === 0 ? NaN : Math.max(fields[0] - ddof, 0)
  const out = make('float64', [columns, columns])
  const data = out.data as Float64Array
  for (let i = 0, at = 1 + 2 * columns; i < columns; i++) {
    for (let j = i; j < columns; j++) {
      data[i * columns + j] = data[j * columns + i] = fields[at++] / divisor
    }
  }
  return out
}

type CovarianceOptions = Omit<SpreadOptions, 'dims' | 'keepdims'>

/**
 * The covariance matrix between the columns of a table, or of a stream of rows: NumPy's
 * `np.cov(x, rowvar=False, ddof=0)`. `skipNaN` leaves out each row that has a NaN. Its state has about
 * d² / 2 numbers for d columns.
 *
 * @example
 * const x = array([[1, 10], [3, 6]])
 * toNested(covariance(x)) // => [[1, -2], [-2, 4]]
 * toNested(pipe(x, rows, covariance({ ddof: 1 }))) // => [[2, -4], [-4, 8]]
 */
export const covariance: Reducing<'covariance', CovarianceOptions> = /*#__PURE__*/ defineWith({
  fn: FN,
  arity: 0,
  prepare: (options) =>
    single(FN, options, { ddof: FINITE, ...COMMON_RULES }, ({ ddof = 0, skipNaN = false }) => ({
      reducers: {},
      ofRows: (shape) => reducerOf(shape, skipNaN),
      present: (tally, make) => matrixOf(tally, make, ddof),
    })),
})
