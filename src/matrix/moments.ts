// The means of the columns of a table, and the products of their deviations, a block at a time.

import { stager } from '../copy/staging.js'
import { allocate, isTypedArray } from '../dtype/buffer.js'
import { infoOf } from '../dtype/table.js'
import type { Operand } from '../engine/operand.js'
import { plainScratch } from '../engine/scratch.js'
import { RUN } from '../engine/wasm/product.js'
import { forEachBlock } from '../layout/blocks.js'
import { sizeOf } from '../layout/shape.js'
import { arithmeticFor } from './arithmetic.js'
import { centringMachineFor, plainCentreFor, recentre, vectorCentre } from './centring.js'
import type { Centres } from './centring.js'
import { matrixOf, type Multiplier } from './matrix.js'
import { multiplierFor } from './multiplier.js'
import { isWide, MAX_STAGED } from './staging.js'

/** Of `count` rows. */
export interface Moments extends Centres {
  count: number
  /** For each two columns, the sum of the products of their deviations. */
  readonly products: Float64Array
  /** Where the products of a column with itself and those after it start. */
  startOf(this: void, column: number): number
}

/** Rows enough to repay joining their products to the others, and if they can, to stay in cache. */
const heightFor = (columns: number): number =>
  RUN * (columns > 512 ? 4 : Math.max(Math.floor(64 / columns), 1))

/** The elements that are brought into memory at once. */
const STAGED = 2 ** 16

function blankMoments(fn: string, columns: number): Moments {
  const [origins, means, products] = [columns, columns, columns * columns].map(
    (length) => allocate(fn, 'float64', length) as Float64Array,
  )
  return { count: 0, origins, means, products, startOf: (column) => column * columns + column }
}

/** That of the transpose of `count` rows by themselves. */
function squaring(fn: string, { products, means, count }: Moments, codegen: boolean): Multiplier {
  const buffer = { dtype: 'float64', data: products, codegen } as const
  const columns = means.length
  return multiplierFor(fn, {
    out: matrixOf(buffer, [columns, columns], [columns, 1]),
    a: matrixOf(buffer, [columns, count], [1, columns]),
    b: matrixOf(buffer, [count, columns], [columns, 1]),
    arithmetic: arithmeticFor('float64'),
    times: 1,
    isSymmetric: true,
  })
}

/** Gives `take` the moments of each block of rows. They are its to spoil, until it returns. */
type Reader = (x: Operand, take: (moments: Moments) => void) => void

/** For tables of real numbers. With `skipNaN`, a row that has a NaN is left out. */
export function momentReader(fn: string, columns: number, skipNaN: boolean): Reader {
  const height = heightFor(columns)
  let held: Moments | undefined
  let last: { count: number; codegen: boolean; multiply: Multiplier } | undefined

  const readTyped: Reader = (x, take) => {
    const { data, offset, shape, strides, codegen } = x
    const total = shape[0]
    const most = Math.min(total, height)
    const moments = (held ??= blankMoments(fn, columns))
    const machine = centringMachineFor(x, total, columns)
    const scratch = machine?.scratch ?? plainScratch()
    scratch.during(() => {
      const buffer = scratch.take('float64', most * columns)
      const deviations = { data: buffer.data, offset: buffer.start }
      const quickly = machine && vectorCentre(fn, machine, x, [most, columns])
      const plainly = plainCentreFor(x, total * columns)
      for (let first = 0; first < total; first += height) {
        const rows = Math.min(height, total - first)
        const start = offset + first * strides[0]
        const from = { data, start, step: strides[1], rowStep: strides[0] }
        quickly?.(rows, from, moments, buffer)
        // A NaN shows in the mean of its column.
        const isDone = quickly && !(skipNaN && moments.means.includes(NaN))
        const count = (moments.count = isDone
          ? rows
          : plainly(skipNaN, rows, from, moments, buffer))
        if (count === 0) continue
        if (!moments.means.every(Number.isFinite)) recentre(skipNaN, rows, from, moments, buffer)
        if (last?.count !== count || last.codegen !== codegen) {
          last = { count, codegen, multiply: squaring(fn, moments, codegen) }
        }
        last.multiply({ data: moments.products, offset: 0 }, deviations, deviations)
        take(moments)
      }
    })
  }

  /** Measures packed 64-bit integers from the first row before they are rounded. */
  const readBigints: Reader = (x, take) => {
    const data = x.data as BigInt64Array
    const origins = Array.from(data.subarray(0, columns), Number)
    const exact = origins.map(BigInt)
    const distances = allocate(fn, 'float64', sizeOf(x.shape)) as Float64Array
    for (let i = 0; i < distances.length; i++) distances[i] = Number(data[i] - exact[i % columns])
    readTyped({ ...x, dtype: 'float64', data: distances }, (moments) => {
      for (let j = 0; j < columns; j++) moments.means[j] += moments.origins[j]
      moments.origins.set(origins)
      take(moments)
    })
  }

  return (x, take) => {
    const { family } = infoOf(x.dtype)
    if (columns === 0) return
    if (isTypedArray(x.data) && family === 'number') return readTyped(x, take)
    const liesInColumns = isWide({ data: x.data, rowStep: x.strides[1] }, columns)
    const blocks = Math.ceil((liesInColumns ? MAX_STAGED : STAGED) / (columns * height))
    const stage = stager(fn, x, family === 'bigint' || x.dtype === 'float32' ? x.dtype : 'float64')
    const read = family === 'bigint' ? readBigints : readTyped
    forEachBlock([x], [0], blocks * height, ([block]) => read(stage(block), take))
  }
}
