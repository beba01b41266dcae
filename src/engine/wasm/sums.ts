// The kernels that add up a run.

import { GROUPS, roundoff, tree } from '../summation.js'
import type { Code, Variable } from './assembler.js'
import { BLOCK, blockOf, converted, resized, vectorsOf } from './block.js'
import type { Cursor } from './kernel.js'
import type { Lanes } from './lanes.js'
import {
  acrossLanes,
  firstPair,
  numbersAt,
  oneByOne,
  vectorsAt,
  type Field,
  type Run,
} from './run.js'

/** The 16 elements at a cursor, with the first half of them in one lane and the second in the other. */
function halvesAt(cursor: Cursor): Code[] {
  const { lanes, vector } = cursor.block()
  const width = 16 / lanes.bytes
  const zipped = (n: number): Code =>
    lanes.pick(
      vector(n >> 1),
      vector((lanes.bytes + n) >> 1),
      (lane) => (lane >> 1) + ((n % 2) * width) / 2 + (lane % 2) * width,
    )
  return vectorsOf(converted(blockOf(lanes, zipped), 'float64'))
}

/** In the order of summation.ts, for so many `pairs` of runs. With `skipsNaN`, a NaN is 0 and not counted. */
export function sumOfFloats(run: Run, pairs: number, skipsNaN: boolean): Field[] {
  const { a, doubles: v, operate } = run
  const ints = v.as('int', 4)
  const zeros = (): Variable[] => Array.from({ length: pairs }, () => a.let(v.constant(0)))
  const [sums, losts, counts, [inHalves]] = [zeros(), zeros(), zeros(), zeros()]
  function counted(x: Code, count: Variable): Code {
    if (!skipsNaN) return x
    const isNumber = v.op('eq', x, x)
    a.set(count, ints.op('sub', count, isNumber))
    return v.op('and', x, isNumber)
  }
  function groupsAt(cursor: Cursor, size: number): Code[] {
    if (size === BLOCK && !run.isAcross) {
      const halves = halvesAt(cursor).map((x) => counted(x, inHalves))
      return [acrossLanes(v, tree(halves, operate), 'add')]
    }
    const rows = oneByOne(run, cursor, size, ({ vector }) =>
      counts.map((count, pair) => counted(vector(pair), count)),
    )
    return counts.map((_, pair) =>
      tree(
        rows.map((row) => row[pair]),
        operate,
      ),
    )
  }
  run.inGroups(GROUPS, (cursor, size) =>
    groupsAt(cursor, size).forEach((group, pair) => {
      const [sum, lost] = [sums[pair], losts[pair]]
      const next = v.op('add', sum, group)
      a.set(lost, v.op('add', lost, roundoff<Code>(sum, group, next, operate)))
      a.set(sum, next)
    }),
  )
  const asDoubles = (count: Code): Code =>
    ints.half(
      ints.pick(count, count, (lane) => 2 * lane),
      0,
    )
  const countOf: Field = (pair) =>
    skipsNaN
      ? v.op('add', asDoubles(counts[pair]), acrossLanes(v, asDoubles(inHalves), 'add'))
      : run.asDoubles(run.length)
  return [(pair) => sums[pair], (pair) => losts[pair], countOf]
}

/** Sums of up to 16 bits are exact in 32, so any order gives the same bits. */
export function sumOfIntegers(run: Run, bytes: number): Field[] {
  const { a, doubles, isAcross } = run
  const v = doubles.as('int', 4)
  const sums = Array.from({ length: isAcross ? 4 / bytes : 1 }, () => a.let(v.constant(0)))
  function inPairs(lanes: Lanes, x: Code): Code {
    if (lanes.bytes === 4) return x
    const wider = lanes.as(lanes.kind, 2 * lanes.bytes)
    return inPairs(wider, wider.op(`extadd_pairwise_${lanes.shape}`, x))
  }
  run.inGroups(isAcross ? [1] : [4 * BLOCK, BLOCK, 1], (cursor, size) => {
    const block = numbersAt(cursor)
    const wide = resized(block, 4)
    const parts = isAcross
      ? sums.map((_, n) => wide.vector(n))
      : size === 1
        ? [v.pick(wide.vector(0), v.constant(0), (lane) => (lane === 0 ? 0 : 4))]
        : [
            tree(
              vectorsAt(run, cursor, size).map((x) => inPairs(block.lanes, x)),
              (add, x, y) => v.op(add, x, y),
            ),
          ]
    parts.forEach((part, n) =>
      a.set(sums[n % sums.length], v.op('add', sums[n % sums.length], part)),
    )
  })
  if (!isAcross) a.set(sums[0], acrossLanes(v, sums[0], 'add'))
  const count = run.asDoubles(run.length)
  return [(pair) => v.half(sums[pair >> 1], pair % 2), () => doubles.constant(0), () => count]
}

/** Two passes, in the order of the plain fold in variance.ts. */
export function spread(run: Run): Field[] {
  const { a, doubles: v, isAcross, operate } = run
  function total(f: (x: Code) => Code): Code {
    const [even, odd, rest] = [0, 0, 0].map(() => a.let(v.constant(0)))
    const accumulate = (sum: Variable, terms: Code[]): void =>
      a.set(sum, v.op('add', sum, tree(terms, operate)))
    const reached = run.inGroups([8], (at) => {
      if (!isAcross)
        return accumulate(even, [0, 1, 2, 3].map(converted(at.block(), 'float64').vector).map(f))
      const terms = oneByOne(run, at, 8, ({ vector }) => f(vector(0)))
      accumulate(
        even,
        terms.filter((_, n) => n % 2 === 0),
      )
      accumulate(
        odd,
        terms.filter((_, n) => n % 2 === 1),
      )
    })
    a.set(rest, isAcross ? v.op('add', even, odd) : acrossLanes(v, even, 'add'))
    run.inGroups([1], (at) => accumulate(rest, [f(firstPair(at))]), reached)
    return rest
  }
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
