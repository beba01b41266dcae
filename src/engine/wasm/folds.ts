// Kernels that fold each run of a panel by itself, and write a few numbers for it.
//
// Along a panel a run is a row, and its result is in the first lane. Across it a run is a column, and
// each lane has the result of another.

import { infoOf } from '../../dtype/table.js'
import type { VectorFold } from '../reducer.js'
import { GROUPS, roundoff, tree, type Operate } from '../summation.js'
import { access, int, op, type Assembler, type Code } from './assembler.js'
import { BLOCK, bytesOf, converted, resized, vectorsOf, type Block } from './block.js'
import { countDown, kernelFor, type Cursor, type Input, type PanelKernel } from './kernel.js'
import { Lanes } from './lanes.js'
import type { Machine } from './machine.js'

/** How many numbers each kernel writes for a run. They are the state of its reducer after that run alone. */
export const FIELDS: Record<VectorFold, number> = { sum: 3, spread: 4, min: 2, max: 2 }

/** One run, or across a panel some neighbouring ones. */
class Run {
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

  /** Goes through the run in groups of the first size while it has that many, then of the next. */
  inGroups(sizes: readonly number[], take: (cursor: Cursor, size: number) => void): void {
    const [cursor, left] = [this.start.copy(), this.a.let(this.length, 'i32')]
    for (const size of sizes) {
      countDown(this.a, left, [size, size], () => {
        take(cursor, size)
        cursor.advance(this.steps, int(size))
      })
    }
  }

  asDoubles(n: Code): Code {
    return this.a.let(op('f64x2.splat', op('f64.convert_i32_s', n)))
  }

  /** A result in both lanes, so that it can meet both elements of a vector. */
  shared(result: Code): Code {
    return this.isAcross ? result : this.doubles.pick(result, result, () => 0)
  }
}

/** A number for each run, in as many vectors of float64 as there are pairs of runs. */
type Field = (pair: number) => Code

const firstPair = (cursor: Cursor): Code => converted(cursor.block(), 'float64').vector(0)

/** The sum of `f` of each element, and what rounding has taken from it, as in summation.ts. */
function addUp(run: Run, f: (x: Code) => Code): [sum: Code, lost: Code] {
  const { a, doubles: v, steps } = run
  const operate: Operate<Code> = (name, x, y) => v.op(name, x, y)
  const [sum, lost] = [a.let(v.constant(0)), a.let(v.constant(0))]
  function groupAt(cursor: Cursor, size: number): Code {
    if (size === BLOCK && !run.isAcross) {
      // The first lane takes the first half of the tree, and the second lane the other.
      const pairs = vectorsOf(converted(cursor.block(), 'float64')).map(f)
      const leaves = Array.from({ length: BLOCK / 2 }, (_, n) =>
        v.pick(pairs[n >> 1], pairs[BLOCK / 4 + (n >> 1)], (lane) => 2 * lane + (n % 2)),
      )
      const halves = tree(leaves, operate)
      return v.op(
        'add',
        halves,
        v.pick(halves, halves, () => 1),
      )
    }
    const own = cursor.copy()
    const leaves = Array.from({ length: size }, () => {
      const leaf = f(firstPair(own))
      own.advance(steps, int(1))
      return leaf
    })
    return tree(leaves, operate)
  }
  run.inGroups(GROUPS, (cursor, size) => {
    const group = groupAt(cursor, size)
    const next = v.op('add', sum, group)
    a.set(lost, v.op('add', lost, roundoff<Code>(sum, group, next, operate)))
    a.set(sum, next)
  })
  return [sum, lost]
}

/** With `skipsNaN`, a NaN counts as 0 and is not counted. */
function sumOfFloats(run: Run, skipsNaN: boolean): Field[] {
  const { doubles: v } = run
  const unlessNaN = (x: Code, value: Code): Code => v.op('and', value, v.op('eq', x, x))
  const [sum, lost] = addUp(run, (x) => (skipsNaN ? unlessNaN(x, x) : x))
  const [count] = skipsNaN
    ? addUp(run, (x) => unlessNaN(x, v.constant(1)))
    : [run.asDoubles(run.length)]
  return [() => sum, () => lost, () => count]
}

const numbersAt = (cursor: Cursor): Block => {
  const block = cursor.block()
  return block.isMask ? converted(block, 'uint8') : block
}

/** Sums of up to 16 bits are exact in 32, so any order gives the same bits. */
function sumOfIntegers(run: Run, bytes: number): Field[] {
  const { a, doubles, isAcross } = run
  const v = doubles.as('int', 4)
  const sums = Array.from({ length: isAcross ? 4 / bytes : 1 }, () => a.let(v.constant(0)))
  function inPairs(lanes: Lanes, x: Code): Code {
    if (lanes.bytes === 4) return x
    const wider = lanes.as(lanes.kind, 2 * lanes.bytes)
    return inPairs(wider, wider.op(`extadd_pairwise_${lanes.shape}`, x))
  }
  run.inGroups(isAcross ? [1] : [BLOCK, 1], (cursor, size) => {
    const block = numbersAt(cursor)
    const wide = resized(block, 4)
    const parts = isAcross
      ? sums.map((_, n) => wide.vector(n))
      : size === 1
        ? [v.pick(wide.vector(0), v.constant(0), (lane) => (lane === 0 ? 0 : 4))]
        : vectorsOf(block).map((x) => inPairs(block.lanes, x))
    parts.forEach((part, n) =>
      a.set(sums[n % sums.length], v.op('add', sums[n % sums.length], part)),
    )
  })
  if (!isAcross) a.set(sums[0], acrossLanes(v, sums[0], 'add'))
  const count = run.asDoubles(run.length)
  return [(pair) => v.half(sums[pair >> 1], pair % 2), () => doubles.constant(0), () => count]
}

/** Combines all the lanes of a vector, into each. */
function acrossLanes(v: Lanes, x: Code, name: string): Code {
  for (let gap = 8 / v.bytes; gap >= 1; gap /= 2)
    x = v.op(
      name,
      x,
      v.pick(x, x, (lane) => lane ^ gap),
    )
  return x
}

/** Two passes, as the plain fold in variance.ts makes them. */
function spread(run: Run): Field[] {
  const { doubles: v } = run
  const total = (f: (x: Code) => Code): Code => v.op('add', ...addUp(run, f))
  const [count, origin] = [run.asDoubles(run.length), run.shared(firstPair(run.start))]
  const mean = run.shared(
    v.op(
      'div',
      total((x) => v.op('sub', x, origin)),
      count,
    ),
  )
  const squares = total((x) => {
    const deviation = v.op('sub', v.op('sub', x, origin), mean)
    return v.op('mul', deviation, deviation)
  })
  return [() => count, () => origin, () => mean, () => squares]
}

/**
 * The best element, or NaN if the run may have one, and with `needsRanks` its position. Along a run
 * that is the position of a vector that has it, or of none before it.
 */
function extreme(run: Run, best: 'min' | 'max', needsRanks: boolean): Field[] {
  const { a, doubles, isAcross, steps } = run
  // A position needs a lane as wide as the element's.
  const elementsAt = (cursor: Cursor): Block =>
    isAcross && needsRanks ? converted(cursor.block(), 'float64') : numbersAt(cursor)
  const first = elementsAt(run.start)
  const v = first.lanes
  // These keep the first of two equal elements, and pass over NaN.
  const choose = v.kind === 'float' ? `p${best}` : best
  const [winner, total] = [a.let(first.vector(0)), a.let(v.constant(0))]
  const [rank, position] = [a.let(doubles.constant(0)), a.let(doubles.constant(0))]
  function take(cursor: Cursor): void {
    const vectors = isAcross ? [elementsAt(cursor).vector(0)] : vectorsOf(elementsAt(cursor))
    const x = tree(vectors, (_, p, q) => v.op(choose, p, q))
    if (isAcross && needsRanks) {
      a.set(rank, v.op('bitselect', position, rank, v.op(best === 'min' ? 'lt' : 'gt', x, winner)))
      a.set(position, v.op('add', position, v.constant(1)))
    }
    a.set(winner, v.op(choose, winner, x))
    // A sum is the cheapest way to notice NaN.
    if (v.kind === 'float')
      a.set(
        total,
        v.op(
          'add',
          total,
          tree(vectors, (name, p, q) => v.op(name, p, q)),
        ),
      )
  }
  run.inGroups([isAcross ? 1 : BLOCK], take)
  if (!isAcross) {
    const last = run.start.copy()
    last.advance(steps, op('i32.sub', run.length, int(BLOCK)))
    take(last)
    a.set(winner, acrossLanes(v, winner, choose))
    a.set(total, acrossLanes(v, total, 'add'))
  }
  if (!isAcross && needsRanks) {
    const [cursor, n, size] = [run.start.copy(), a.let(int(0), 'i32'), int(16 / v.bytes)]
    const isPassed = a.let(int(1), 'i32')
    a.while(op('i32.and', isPassed, op('i32.lt_s', n, run.length)), () => {
      a.set(rank, run.asDoubles(n))
      a.set(
        isPassed,
        op('i32.eqz', op('v128.any_true', v.op('eq', numbersAt(cursor).vector(0), winner))),
      )
      cursor.advance(steps, size)
      a.advance(n, size)
    })
  }
  const result = v.op('or', winner, v.op('ne', total, total))
  return [
    converted({ lanes: v, isMask: false, vector: () => result }, 'float64').vector,
    () => rank,
  ]
}

export interface Folding {
  readonly fold: VectorFold
  readonly isAcross: boolean
  readonly skipsNaN: boolean
  readonly needsRanks: boolean
}

/** The kernel of a fold. Along a panel, its runs must have at least a block of elements. */
export function foldKernel(machine: Machine, input: Input, folding: Folding): PanelKernel | null {
  const { fold, isAcross, skipsNaN, needsRanks } = folding
  const { dtype } = input.terms.at(-1)!
  const bytes = bytesOf(dtype)
  const isExact = fold === 'sum' && bytes <= 2 && infoOf(dtype).kind !== 'float'
  const keepsLanes = isExact || (fold !== 'sum' && fold !== 'spread' && !needsRanks)
  const width = !isAcross ? 1 : keepsLanes ? 16 / bytes : 2
  const name = `${fold} ${+isAcross}${+skipsNaN}${+needsRanks}`
  return kernelFor(machine, name, input, 'float64', (a, start, out) => {
    const run = new Run(a, start, isAcross)
    countDown(a, a.let(a.parameter(isAcross ? 1 : 0), 'i32'), [width, 1], () => {
      const fields =
        fold === 'spread'
          ? spread(run)
          : fold !== 'sum'
            ? extreme(run, fold, needsRanks)
            : isExact
              ? sumOfIntegers(run, bytes)
              : sumOfFloats(run, skipsNaN)
      for (let n = 0; n < width; n++) {
        fields.forEach((field, k) => {
          const at = 8 * (n * fields.length + k)
          a.do([access('v128.store64_lane', out, at, field(n >> 1)), n % 2])
        })
      }
      a.advance(out, int(8 * width * fields.length))
      start.advance(isAcross ? start.steps : start.rowSteps, int(width))
    })
  })
}
