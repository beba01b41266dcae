// A run of a panel, as the kernel of a fold goes through it.
//
// Along a panel a run is a row, and its result is in the first lane. Across it a run is a column, and
// each lane has the result of another.

import type { Operate } from '../summation.js'
import { int, op, type Assembler, type Code, type Variable } from './assembler.js'
import { BLOCK, converted, vectorsOf, type Block } from './block.js'
import { countDown, type Cursor } from './kernel.js'
import { Lanes } from './lanes.js'

type Progress = readonly [cursor: Cursor, left: Variable]

/** One run, or across a panel some neighbouring ones. */
export class Run {
  readonly doubles: Lanes
  readonly length: Code
  /** The steps of a cursor from element to element of the run. */
  readonly steps: readonly Code[]

  constructor(
    readonly a: Assembler,
    readonly start: Cursor,
    readonly isAcross: boolean,
  ) {
    this.doubles = new Lanes(a, 'float', 8)
    this.length = a.parameter(isAcross ? 0 : 1)
    this.steps = isAcross ? start.rowSteps : start.steps
  }

  /** Takes groups of the first size while the run has that many, then of the next. It gives how far it got. */
  inGroups(
    sizes: readonly number[],
    take: (cursor: Cursor, size: number) => void,
    [cursor, left]: Progress = [this.start.copy(), this.a.let(this.length, 'i32')],
  ): Progress {
    for (const size of sizes) {
      countDown(this.a, left, [size, size], () => {
        take(cursor, size)
        cursor.advance(this.steps, int(size))
      })
    }
    return [cursor, left]
  }

  readonly operate: Operate<Code> = (name, x, y) => this.doubles.op(name, x, y)

  asDoubles(n: Code): Code {
    return this.a.let(op('f64x2.splat', op('f64.convert_i32_s', n)))
  }

  /** A result in both lanes, so that it can meet both elements of a vector. */
  shared(result: Code): Code {
    return this.isAcross ? result : this.doubles.pick(result, result, () => 0)
  }
}

/** A number for each run, in as many vectors of float64 as there are pairs of runs. */
export type Field = (pair: number) => Code

export const firstPair = (cursor: Cursor): Code => converted(cursor.block(), 'float64').vector(0)

/** `f` of the block at each of the next elements, as float64. */
export function oneByOne<T>(run: Run, from: Cursor, count: number, f: (block: Block) => T): T[] {
  const cursor = from.copy()
  return Array.from({ length: count }, () => {
    const value = f(converted(cursor.block(), 'float64'))
    cursor.advance(run.steps, int(1))
    return value
  })
}

export const numbersAt = (cursor: Cursor): Block => {
  const block = cursor.block()
  return block.isMask ? converted(block, 'uint8') : block
}

/** The vectors of the next `size` elements along a run, which are some whole blocks. */
export function vectorsAt(run: Run, from: Cursor, size: number): Code[] {
  const cursor = from.copy()
  return Array.from({ length: size / BLOCK }, () => {
    const vectors = vectorsOf(numbersAt(cursor))
    cursor.advance(run.steps, int(BLOCK))
    return vectors
  }).flat()
}

/** Combines all the lanes of a vector, into each. */
export function acrossLanes(v: Lanes, x: Code, name: string): Code {
  for (let gap = 8 / v.bytes; gap >= 1; gap /= 2)
    x = v.op(
      name,
      x,
      v.pick(x, x, (lane) => lane ^ gap),
    )
  return x
}
