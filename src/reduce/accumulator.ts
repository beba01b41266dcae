import type { NdArray } from '../array/types.js'
import { provenNumeric } from '../copy/numeric.js'
import type { DType } from '../dtype/table.js'
import { expressionOf } from '../engine/expression.js'
import { foldInto } from '../engine/fold.js'
import type { Operand } from '../engine/operand.js'
import type { Shape } from '../layout/shape.js'
import type { Reduction } from './reduction.js'
import { Tally } from './tally.js'

/** `x` in a dtype that the reduction takes: generic elements must mostly prove to be numbers. */
export const inputOf = ({ fn, statistics }: Reduction, x: NdArray): NdArray =>
  x.dtype === 'generic' && statistics.some(({ reducers }) => !reducers.unknown)
    ? provenNumeric(fn, x)
    : x

/** A reduction under way, over an array that comes in blocks. */
export class Accumulator {
  readonly tallies: readonly Tally[]

  constructor(
    private readonly reduction: Reduction,
    dtype: DType,
    shape: Shape,
    codegen: boolean,
  ) {
    this.tallies = reduction.statistics.map(
      (statistic) => new Tally(statistic, dtype, shape, codegen),
    )
  }

  /** For all of `x`. */
  static of(reduction: Reduction, x: Operand): Accumulator {
    return new Accumulator(reduction, x.dtype, x.shape, x.codegen).add(
      x,
      x.shape.map(() => 0),
    )
  }

  get dtype(): DType {
    return this.tallies[0].dtype
  }

  get shape(): Shape {
    return this.tallies[0].shape
  }

  /** Takes in the block that starts at the subscripts `origin`, in one pass for all statistics. */
  add(block: Operand, origin: readonly number[]): this {
    const destinations = this.tallies.map((tally) => tally.destination(block.shape, origin))
    foldInto(this.reduction.fn, expressionOf(block), destinations)
    return this
  }

  /** Takes in further rows. */
  append(rows: Operand): this {
    const origin = this.shape.map((size, dim) => (dim === 0 ? size : 0))
    for (const tally of this.tallies) tally.grow(rows.shape[0])
    return this.add(rows, origin)
  }

  result(): unknown {
    return this.reduction.assemble(this.tallies.map((tally) => tally.result()))
  }
}
