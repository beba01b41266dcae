// A reduction of one array.

import { blank, formOf, operandOf } from '../../array/record.js'
import type { NdArray } from '../../array/types.js'
import { areSlowest, readInto } from '../../copy/staging.js'
import { isAccessor, isBulk } from '../../dtype/buffer.js'
import { isInMemory } from '../../engine/access.js'
import { expressionOf, operandsOf } from '../../engine/expression.js'
import { reduceLanes } from '../../engine/lanes.js'
import { LANES_AT_ONCE, MIN_GENERATED, SMALL } from '../../engine/limits.js'
import { copyInto } from '../../engine/move.js'
import { isComputed } from '../../engine/operand.js'
import { allDims } from '../../layout/shape.js'
import { innerOf, mappedFor, rowsFor } from './inParts.js'
import { addBlock, destinationOf } from './ofBlock.js'
import { isSmall, numbersIn, reduceNumbers, refiller } from './ofRun.js'
import { inputOf, isPlain, type Reduction, type Statistic, type Tally } from './reduction.js'
import { finished, resultOf, rounded } from './result.js'
import { tallyOf, checkWeights, outlineOf } from './tally.js'

/** `x`, or a copy if reading an element would go to a file or run a caller's code. */
export function inMemory(fn: string, x: NdArray): NdArray {
  if (isInMemory(formOf(x).access) || !isAccessor(x.data)) return x
  const held = blank(fn, x.dtype, x.shape, 'row-major', { codegen: x.codegen })
  ;(isComputed(x.data) ? copyInto : readInto)(fn, operandOf(held), operandOf(x))
  return held
}

/** The tally of each statistic, from one pass over `x`. */
export function talliesOf(
  { fn, statistics }: Pick<Reduction, 'fn' | 'statistics'>,
  x: NdArray,
): Tally[] {
  if (!isPlain({ statistics })) {
    return statistics.flatMap((each) =>
      talliesOf({ fn, statistics: [innerOf(each)] }, rowsFor(each, x)),
    )
  }
  const tallies = statistics.map((statistic) => tallyOf(statistic, x))
  if (isSmall(x)) {
    const held = inMemory(fn, x)
    for (const tally of tallies) refiller(tally, held, 1)(held)
  } else {
    const origin = x.shape.map(() => 0)
    const destinations = tallies.map((tally) => destinationOf(tally, x.shape, origin))
    addBlock(fn, operandOf(x), destinations)
  }
  return tallies
}

/**
 * Where there are many results, a state for each would cost more than their elements do. So they go straight
 * to the output, a block at a time. Undefined if the result is better had from a tally of all of `x`.
 */
function ofLanes(statistic: Statistic, x: NdArray, isAlone: boolean): NdArray | undefined {
  // The members of an aggregate share their pass over a file or a lazy array.
  if (statistic.present || x.length === 0 || (isBulk(x.data) && !isAlone)) return undefined
  const { reducer, reduces, slots, count, resultShape, codegen } = outlineOf(statistic, x)
  const dtype = reducer.gives ?? x.dtype
  const areMany = slots >= (count <= SMALL ? MIN_GENERATED : 8 * LANES_AT_ONCE)
  if (!areMany || reducer.isPooled || reducer.foldRows || dtype === 'generic') return undefined
  // Taking the results in turn must read a file from front to back.
  const kept = allDims(x.ndims).filter((dim) => !reduces[dim])
  if (operandsOf(expressionOf(x)).some((y) => isBulk(y.data) && !areSlowest(y, kept)))
    return undefined
  checkWeights(statistic, x.shape, true)
  const out = blank(statistic.fn, dtype, resultShape, 'row-major', { codegen })
  reduceLanes(
    statistic.fn,
    { x: operandOf(x), weights: statistic.weights },
    reduces,
    reducer,
    out.data,
  )
  return out
}

function* passesOf(
  statistic: Statistic,
  x: NdArray,
  isAlone: boolean,
): Generator<Statistic, unknown, Tally> {
  const { fn, callback, flow } = statistic
  if (callback) return callback.whole(x)
  if (flow)
    return reduceInPasses(
      { fn, statistics: [flow.inner], assemble: ([result]) => result },
      mappedFor(statistic, x),
    )
  if (statistic.passes) return yield* statistic.passes(x, isAlone)
  return ofLanes(statistic, x, isAlone) ?? finished(yield statistic)
}

/** Each pass serves all the statistics that need one more. */
function reduceInPasses(reduction: Omit<Reduction, 'withDefaults'>, x: NdArray): unknown {
  const { fn, statistics } = reduction
  const runs = statistics.map((each) => passesOf(each, x, statistics.length === 1))
  const passes = runs.map((run) => run.next())
  for (;;) {
    const open = passes.flatMap(({ done }, k) => (done ? [] : [k]))
    if (open.length === 0) break
    const tallies = talliesOf({ fn, statistics: open.map((k) => passes[k].value as Statistic) }, x)
    open.forEach((k, n) => (passes[k] = runs[k].next(tallies[n])))
  }
  return reduction.assemble(passes.map(({ value }, k) => rounded(statistics[k], value)))
}

export function reduceArray(reduction: Reduction, given: NdArray): unknown {
  const input = inputOf(reduction, given)
  const x = isSmall(input) ? inMemory(reduction.fn, input) : input
  const numbers = numbersIn(x)
  const result = numbers && reduceNumbers(reduction, numbers, x.ndims)
  if (result !== undefined) return result
  return isSmall(x) && isPlain(reduction)
    ? resultOf(reduction, talliesOf(reduction, x))
    : reduceInPasses(reduction, x)
}
