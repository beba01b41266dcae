// The means of the columns of a table, and the products of their deviations, a block at a time.

import { stager } from '../copy/staging.js'
import { forEachBlock } from '../layout/blocks.js'
import { allocate, isTypedArray, read } from '../dtype/buffer.js'
import { infoOf } from '../dtype/table.js'
import type { Operand } from '../engine/operand.js'
import { plainScratch } from '../engine/scratch.js'
import { RUN } from '../engine/wasm/product.js'
import { packedLayout } from '../layout/shape.js'
import { arithmeticFor } from './arithmetic.js'
import { centringMachineFor, plainCentre, recentre, vectorCentre } from './centring.js'
import type { Centres } from './centring.js'
import { matrixOf, type Multiplier } from './matrix.js'
import { multiplierFor } from './multiplier.js'
import { isWide, MAX_STAGED } from './wideFiles.js'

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

type Take = (moments: Moments) => void

/** For tables of real numbers. With `skipNaN`, a row that has a NaN is left out. */
export class MomentReader {
  private readonly height: number
  private moments: Moments | undefined
  private last: { count: number; codegen: boolean; multiply: Multiplier } | undefined

  constructor(
    private readonly fn: string,
    private readonly columns: number,
    private readonly skipNaN: boolean,
  ) {
    this.height = heightFor(columns)
  }

  /** Gives `take` the moments of each block of rows. They are its to spoil, until it returns. */
  read(x: Operand, take: Take): void {
    const { columns, height } = this
    if (columns === 0) return
    if (isTypedArray(x.data) && infoOf(x.dtype).family === 'number') return this.readTyped(x, take)
    const liesInColumns = isWide({ data: x.data, rowStep: x.strides[1] }, columns)
    const blocks = Math.ceil((liesInColumns ? MAX_STAGED : STAGED) / (columns * height))
    const isWhole = infoOf(x.dtype).family === 'bigint'
    const stage = stager(this.fn, x, isWhole || x.dtype === 'float32' ? x.dtype : 'float64')
    forEachBlock([x], [0], blocks * height, ([block]) =>
      isWhole ? this.readBigints(stage(block), take) : this.readTyped(stage(block), take),
    )
  }

  /** Measures 64-bit integers from the first row before they are rounded. */
  private readBigints({ data, offset, shape, strides, codegen }: Operand, take: Take): void {
    const { fn, columns } = this
    const at = (row: number, j: number): bigint =>
      read(data, offset + row * strides[0] + j * strides[1]) as bigint
    const distances = allocate(fn, 'float64', shape[0] * columns) as Float64Array
    const origins = Array.from({ length: columns }, (_, j) => Number(at(0, j)))
    origins.map(BigInt).forEach((origin, j) => {
      for (let row = 0; row < shape[0]; row++)
        distances[row * columns + j] = Number(at(row, j) - origin)
    })
    const layout = packedLayout(shape, 'row-major')
    this.readTyped({ dtype: 'float64', data: distances, codegen, ...layout }, (moments) => {
      for (let j = 0; j < columns; j++) moments.means[j] += moments.origins[j]
      moments.origins.set(origins)
      take(moments)
    })
  }

  private readTyped(x: Operand, take: Take): void {
    const { fn, columns, height, skipNaN } = this
    const { data, offset, shape, strides } = x
    const total = shape[0]
    const most = Math.min(total, height)
    const moments = (this.moments ??= this.blankMoments())
    const products = { data: moments.products, offset: 0 }
    const machine = centringMachineFor(x, total, columns)
    const scratch = machine?.scratch ?? plainScratch()
    scratch.during(() => {
      const buffer = scratch.take('float64', most * columns)
      const deviations = { data: buffer.data, offset: buffer.start }
      const quickly = machine && vectorCentre(fn, machine, x, [most, columns])
      const plainly = plainCentre(x, total * columns, skipNaN)
      for (let first = 0; first < total; first += height) {
        const rows = Math.min(height, total - first)
        const from = {
          data,
          start: offset + first * strides[0],
          step: strides[1],
          rowStep: strides[0],
        }
        moments.count = (quickly ?? plainly)(rows, from, moments, buffer)
        // A NaN shows in the mean of its column.
        if (quickly && skipNaN && moments.means.includes(NaN)) {
          moments.count = plainly(rows, from, moments, buffer)
        }
        if (moments.count === 0) continue
        if (!moments.means.every(Number.isFinite)) recentre(skipNaN, rows, from, moments, buffer)
        this.multiplierOf(moments.count, x.codegen)(products, deviations, deviations)
        take(moments)
      }
    })
  }

  private blankMoments(): Moments {
    const { fn, columns } = this
    const doubles = (length: number): Float64Array =>
      allocate(fn, 'float64', length) as Float64Array
    return {
      count: 0,
      origins: doubles(columns),
      means: doubles(columns),
      products: doubles(columns * columns),
      startOf: (column) => column * columns + column,
    }
  }

  /** That of the transpose of `count` rows by themselves. */
  private multiplierOf(count: number, codegen: boolean): Multiplier {
    const { fn, columns, last } = this
    if (last?.count === count && last.codegen === codegen) return last.multiply
    const buffer = { dtype: 'float64', data: this.moments!.products, codegen } as const
    const multiply = multiplierFor(fn, {
      out: matrixOf(buffer, [columns, columns], [columns, 1]),
      a: matrixOf(buffer, [columns, count], [1, columns]),
      b: matrixOf(buffer, [count, columns], [columns, 1]),
      arithmetic: arithmeticFor('float64'),
      times: 1,
      isSymmetric: true,
    })
    this.last = { count, codegen, multiply }
    return multiply
  }
}
