// Kernels that fold each run of a panel by itself, and write a few numbers for it.

import { infoOf, type DType } from '../../dtype/table.js'
import type { Reducer, VectorFold } from '../reducer.js'
import type { Writer } from '../staging.js'
import { tree, type Operate } from '../summation.js'
import { access, int, op, type Code } from './assembler.js'
import { BLOCK, blockOf, bytesOf, converted, resized } from './block.js'
import { countDown, kernelFor, type Cursor, type Input } from './kernel.js'
import type { Machine } from './machine.js'
import { acrossLanes, Run, vectorsAt, type Field } from './run.js'
import { spread, sumOfFloats, sumOfIntegers } from './sums.js'

/** How many numbers each kernel writes for a run. They are the state of its reducer after that run alone. */
export const FIELDS: Record<VectorFold, number> = { sum: 3, spread: 4, min: 2, max: 2 }

/** The best element, or NaN if the run may have one, and with `needsRanks` its first position. */
function extreme(run: Run, best: 'min' | 'max', needsRanks: boolean, dtype: DType): Field[] {
  const { a, isAcross, steps } = run
  const vectorAt = (cursor: Cursor): Code => converted(cursor.block(), dtype).vector(0)
  const v = converted(run.start.block(), dtype).lanes
  const operate: Operate<Code> = (name, x, y) => v.op(name, x, y)
  // These keep the first of two equal elements, and pass over NaN.
  const choose = v.kind === 'float' ? `p${best}` : best
  const winner = a.let(vectorAt(run.start))
  const [total, rank, position] = [0, 0, 0].map(() => a.let(v.constant(0)))
  function take(cursor: Cursor, size: number): void {
    const vectors = isAcross ? [vectorAt(cursor)] : vectorsAt(run, cursor, size)
    const x = tree(vectors, (_, p, q) => v.op(choose, p, q))
    if (isAcross && needsRanks) {
      a.set(rank, v.op('bitselect', position, rank, v.op(best === 'min' ? 'lt' : 'gt', x, winner)))
      a.set(position, v.op('add', position, v.constant(1)))
    }
    a.set(winner, v.op(choose, winner, x))
    // A sum is the cheapest way to notice NaN.
    if (v.kind === 'float') a.set(total, v.op('add', total, tree(vectors, operate)))
  }
  const asDoubles = (x: Code): Field =>
    converted({ lanes: v, isMask: false, vector: () => x }, 'float64').vector
  const result = (): Field => asDoubles(v.op('or', winner, v.op('ne', total, total)))
  run.inGroups(isAcross ? [1] : v.bytes < 4 ? [4 * BLOCK, BLOCK] : [BLOCK], take)
  if (isAcross) return [result(), asDoubles(rank)]

  const last = run.start.copy()
  last.advance(steps, op('i32.sub', run.length, int(BLOCK)))
  take(last, BLOCK)
  a.set(winner, acrossLanes(v, winner, choose))
  a.set(total, acrossLanes(v, total, 'add'))
  const [cursor, n] = [run.start.copy(), a.let(int(0), 'i32')]
  // A bit for each element of a block that equals the winner.
  const hits = a.let(int(needsRanks ? 0 : 1), 'i32')
  a.while(op('i32.and', op('i32.eqz', hits), op('i32.lt_s', n, run.length)), () => {
    const { vector } = converted(cursor.block(), dtype)
    const equal = blockOf(v.as('uint'), (k) => v.op('eq', vector(k), winner), true)
    a.set(hits, op('i8x16.bitmask', resized(equal, 1).vector(0)))
    a.set(rank, run.asDoubles(op('i32.add', n, op('i32.ctz', hits))))
    cursor.advance(steps, int(BLOCK))
    a.advance(n, int(BLOCK))
  })
  return [result(), () => rank]
}

/** The kernel of a fold. Along a panel, its runs must have at least a block of elements. */
export function foldKernel(
  machine: Machine,
  input: Input,
  reducer: Reducer,
  isAcross: boolean,
): Writer | null {
  const [fold, needsRanks] = [reducer.vector!, reducer.needsRanks ?? false]
  const skipsNaN = fold === 'sum' && reducer.skips !== undefined
  const { dtype } = input.terms.at(-1)!
  const bytes = bytesOf(dtype)
  const isExact = fold === 'sum' && bytes <= 2 && infoOf(dtype).kind !== 'float'
  const isExtreme = fold === 'min' || fold === 'max'
  // Across a panel, positions are counted in the lanes of the elements, which must then be floats.
  const floats = bytes < 4 || dtype === 'float32' ? 'float32' : 'float64'
  const compared =
    isAcross && needsRanks ? floats : dtype === 'bool' || dtype === 'uint8c' ? 'uint8' : dtype
  const width = !isAcross ? 1 : 16 / (isExtreme ? bytesOf(compared) : fold === 'sum' ? bytes : 8)
  const name = `${fold} ${+isAcross}${+skipsNaN}${+needsRanks}`
  return kernelFor(machine, name, input, 'float64', (a, start, out) => {
    const run = new Run(a, start, isAcross)
    countDown(a, a.let(a.parameter(isAcross ? 1 : 0), 'i32'), [width, 1], () => {
      const fields = isExtreme
        ? extreme(run, fold, needsRanks, compared)
        : fold === 'spread'
          ? spread(run)
          : isExact
            ? sumOfIntegers(run, bytes)
            : sumOfFloats(run, Math.ceil(width / 2), skipsNaN)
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
