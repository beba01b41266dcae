// What `rolling` and `cumulative` ask of a reduction.

import { checkOptions, INTEGER, type Checked, type Rules } from '../../../check/rules.js'
import { shouldGenerate } from '../../../engine/codegen.js'
import type { Reducer } from '../../../engine/reducer.js'
import { sizeOf } from '../../../layout/shape.js'
import { COMMON_RULES } from '../../machinery/define.js'
import { checkInParts, innerOf, likeFor, rowsFor } from '../../machinery/inParts.js'
import { isPlain, reducerFor, type Reduction, type Statistic } from '../../machinery/reduction.js'
import { reductionOf } from '../../machinery/reductionOf.js'
import { halfway, linear, type Between } from '../../statistics/quantile/ranks.js'
import type { Course, Pass } from './lanewise.js'

export const LANE_RULES = { dim: INTEGER, dtype: COMMON_RULES.dtype }

type Quantiles = { readonly q: number | readonly number[]; readonly between: Between }

/** What `median` or `quantile` was asked for. Undefined for any other statistic. */
export function quantilesOf({ fn, options, reducers }: Statistic): Quantiles | undefined {
  // A caller's reduction may have one of those names too.
  if (reducers.number?.callers) return undefined
  if (fn === 'median') return { q: 0.5, between: halfway }
  return fn === 'quantile' ? { q: options.q as number | number[], between: linear } : undefined
}

function checkStatistic(fn: string, statistic: Statistic): void {
  const { fn: name, options, reducers } = statistic
  const isRolling = fn === 'rolling'
  const isAble =
    (statistic.callback ?? quantilesOf(statistic))
      ? isRolling
      : reducers.number?.add && !statistic.present
  if (!isAble) {
    const hint = isRolling ? `; use pipe(x, windows([size]), map(${name}), collect)` : ''
    throw new TypeError(
      `${fn}: ${name} cannot do this job, which needs a state of a few numbers${hint}`,
    )
  }
  if (options.dims !== undefined || options.keepdims) {
    throw new TypeError(
      `${fn}: ${name} works along one lane here, so it takes neither dims nor keepdims`,
    )
  }
}

/** The reduction that `r` stands for, with the `dtype` of the options where it has none. */
export function checkReduction<R extends typeof LANE_RULES & Rules>(
  fn: string,
  r: unknown,
  given: unknown,
  rules: R,
): [Reduction, Checked<R>] {
  const reduction = reductionOf(fn, 'r', r, true)
  if (fn !== 'rolling') checkInParts(fn, reduction)
  for (const statistic of reduction.statistics) checkStatistic(fn, innerOf(statistic))
  const options = checkOptions(fn, given, rules)
  const { dtype }: Checked<typeof LANE_RULES> = options
  return [dtype ? reduction.withDefaults({ dtype }) : reduction, options]
}

export function reducerOn(statistic: Statistic, { like, isStream }: Course): Reducer {
  const elements = isStream ? Infinity : sizeOf(like.shape)
  const generates = statistic.reducers.number?.generated && shouldGenerate(elements, [like])
  return reducerFor(statistic, like.dtype, undefined, generates)
}

/** The pass of a reduction, from that of statistics which share their elements. */
export function passOf(
  reduction: Reduction,
  course: Course,
  passFor: (statistics: readonly Statistic[], course: Course) => Pass<unknown[]>,
): Pass {
  const { statistics } = reduction
  if (isPlain(reduction)) {
    const pass = passFor(statistics, course)
    return (x, position) => reduction.assemble(pass(x, position))
  }
  const passes = statistics.map((each) =>
    passFor([innerOf(each)], { ...course, like: likeFor(each, course.like) }),
  )
  return (x, position) =>
    reduction.assemble(statistics.map((each, k) => passes[k](rowsFor(each, x), position)[0]))
}
