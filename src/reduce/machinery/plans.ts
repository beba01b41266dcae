// What follows from a reduction and the form of its input: for a known step, and for a small call.

import { formOf, isRecord, layoutOf, operandOf, recordAt, view } from '../../array/record.js'
import type { NdArray } from '../../array/types.js'
import { isOurs, planFor, standInFor, type CheckedCall } from '../../call/elementPlans.js'
import { plansOf, type Plans, type Plan } from '../../call/plans.js'
import type { Reducing } from '../../call/steps.js'
import { isObject } from '../../check/rules.js'
import { infoOf, type DType } from '../../dtype/table.js'
import { compile } from '../../engine/compile.js'
import { expressionOf, weighted } from '../../engine/expression.js'
import { folding } from '../../engine/fold.js'
import { reduceLanes } from '../../engine/lanes.js'
import { MIN_VECTORISED, UNROLLED } from '../../engine/limits.js'
import { relaid, type Operand } from '../../engine/operand.js'
import { restart } from '../../engine/reducer.js'
import type { Shape } from '../../layout/shape.js'
import { destinationOf } from './ofBlock.js'
import { isSmall, numbersIn, refiller, runFolder, type Refill } from './ofRun.js'
import {
  givesScalar,
  isClosed,
  isPlain,
  type Reduction,
  type Statistic,
  type Tally,
} from './reduction.js'
import { finisher } from './result.js'
import { outlineOf, tallyOf } from './tally.js'

/** See `Step`. */
export function reducesAlone(
  reduction: Reduction,
  dtype: DType,
  shape: Shape,
): Reducing | undefined {
  const statistic = reduction.alone
  if (!statistic?.reducers[infoOf(dtype).family] || dtype === 'generic') return undefined
  const { weights, options, present } = statistic
  if (present || options.dtype || (weights && weights.length !== shape.at(-1))) return undefined
  const { reducer, reduces, resultShape } = outlineOf(statistic, { dtype, shape, codegen: true })
  const isScalar = givesScalar(statistic, shape.length)
  return { reducer, weights, reduces, shape: isScalar ? undefined : resultShape, reduceLanes }
}

/** Refills a tally by a program that is kept, unless that would have to pack the array first. */
function programOf(tally: Tally, like: Operand, isHot: boolean): Refill | undefined {
  const { statistic, reducer, state, shape } = tally
  const origin = shape.map(() => 0)
  const { weights: stretched, ...destination } = destinationOf(tally, shape, origin)
  const [x, weights] = [standInFor(like), stretched && standInFor(stretched)]
  if (!x || (stretched && !weights) || statistic.passes || reducer.foldRows) return undefined
  const work = folding(statistic.fn, { x, weights }, [destination])
  if (work.layouts[0].data !== x.data) return undefined
  const program = compile({ ...work, isHot })
  const [others, at] = [work.layouts.slice(weights ? 2 : 1, -1), { offset: 0 }]
  return (own, given) => {
    restart(reducer, state)
    const sizes = shape.length === 1 ? formOf(own).shape : undefined
    program(given ? [own, given, ...others, at] : [own, ...others, at], sizes)
  }
}

/** A plan must not keep a caller's array alive, and is handed the weights at each call. */
function withoutWeights({ weights, ...statistic }: Statistic): Statistic {
  if (!weights) return statistic
  const standIn = standInFor(weights) ?? { ...operandOf(weights), data: [] }
  return { ...statistic, weights: recordAt(formOf(weights), standIn.data, 0) }
}

function refilling(statistic: Statistic, like: NdArray, isHot: boolean): Plan | undefined {
  const tally = tallyOf(statistic, like)
  const refill =
    (like.length > UNROLLED.elements ? programOf(tally, operandOf(like), isHot) : undefined) ??
    (isSmall(like) ? refiller(tally, like, isHot ? Infinity : 1) : undefined)
  return refill && finishing(refill, finisher(tally), statistic.weights !== undefined)
}

/** A caller's code may run meanwhile, as a lazy weight or a reducer. Its own calls then go without the plan. */
function finishing(refill: Refill, finish: (first: number) => unknown, hasWeights: boolean): Plan {
  let isBusy = false
  return (x, weights) => {
    if (isBusy) return undefined
    isBusy = true
    try {
      refill(x as NdArray, hasWeights ? (weights as NdArray | undefined) : undefined)
      return finish(0)
    } finally {
      isBusy = false
    }
  }
}

/** The plan for one value from a run of numbers that is too short for a kernel. */
function foldingRun(statistic: Statistic, like: NdArray, isHot: boolean): Plan | undefined {
  const numbers = numbersIn(like)
  const suits = numbers && numbers.count < MIN_VECTORISED && givesScalar(statistic, like.ndims)
  const fold = suits && runFolder(withoutWeights(statistic), numbers, isHot ? Infinity : 0)
  return fold ? (x, weights) => fold(numbersIn(x as NdArray)!, weights as NdArray) : undefined
}

/** The plan for one value from a vector that is long enough for a kernel, and no longer than `upTo`. */
function foldingVector(
  given: Statistic,
  like: NdArray,
  isHot: boolean,
  upTo: number,
): Plan | undefined {
  // Only their layouts are looked at.
  const longest = (x: NdArray): Operand => relaid(x, { ...layoutOf(x), shape: [upTo] })
  const { weights } = given
  const statistic = withoutWeights(
    weights ? { ...given, weights: view(weights, longest(weights)) } : given,
  )
  const tally = tallyOf(statistic, longest(like))
  const refill = programOf(tally, longest(like), isHot)
  return refill && finishing(refill, finisher(tally), weights !== undefined)
}

const assembling =
  (reduction: Reduction, plans: readonly Plan[]): Plan =>
  (x) => {
    const results = plans.map((plan) => plan(x))
    return results.includes(undefined) ? undefined : reduction.assemble(results)
  }

/** The plan for arrays like `x`. Its second argument is the weights of a statistic that is alone. */
function planOf(reduction: Reduction, x: unknown, isHot: boolean, upTo?: number): Plan | undefined {
  if (!isRecord(x) || !isPlain(reduction)) return undefined
  const { fn, statistics, alone } = reduction
  if (upTo) {
    if (!alone || !givesScalar(alone, 1)) return undefined
    return upTo < MIN_VECTORISED
      ? foldingRun(alone, x, isHot)
      : foldingVector(alone, x, isHot, upTo)
  }
  const whole = reducesAlone(reduction, x.dtype, x.shape)
  if (whole && !whole.shape && (!whole.weights || isOurs(whole.weights))) {
    const inputs = whole.weights ? [x, whole.weights] : [x]
    const express: CheckedCall['express'] = ([own, weights]) =>
      weighted(fn, expressionOf(own), weights, whole.reducer)
    const plan = planFor(
      fn,
      { inputs, shape: x.shape, express, reducer: whole.reducer },
      inputs,
      isHot,
    )
    if (plan) return plan
  }
  if (alone) return foldingRun(alone, x, isHot) ?? refilling(withoutWeights(alone), x, isHot)
  const plans =
    isSmall(x) && !statistics.some(({ weights }) => weights)
      ? statistics.map((each) => foldingRun(each, x, isHot) ?? refilling(each, x, isHot)!)
      : undefined
  return plans && assembling(reduction, plans)
}

/** Whether an argument is or has an array, whose elements no key tells. */
export const hasArray = (value: unknown): boolean =>
  isRecord(value) || (isObject(value) && Object.values(value).some(hasArray))

const withWeights =
  (plan: Plan, weights: NdArray | undefined): Plan =>
  (x) =>
    plan(x, weights)

const PLANNING = { takes: 'ours', anyLength: true } as const

/**
 * The plans of a function that takes an array, and then the arguments of `prepare`. Unless they
 * `areOwned`, they outlive the call's reduction, and so are made only for one that `isClosed`.
 */
export const plansOfCalls = (
  prepare: (args: readonly unknown[]) => Reduction,
  areOwned?: boolean,
): Plans =>
  plansOf(
    ([x, ...args], isHot, upTo) => {
      const reduction = prepare(args)
      if (!areOwned && !isClosed(reduction)) return undefined
      const weights = reduction.alone?.weights
      const areHanded = weights && isRecord(args[0]) && formOf(weights) === formOf(args[0])
      if (args.slice(areHanded ? 1 : 0).some(hasArray) || (upTo && weights && !areHanded))
        return undefined
      const plan = planOf(reduction, x, isHot, upTo)
      return plan && weights && !areHanded ? withWeights(plan, weights) : plan
    },
    { ...PLANNING, areOwned },
  )

/** The plans of a function of the array alone. `calls` are those of the function that gave it. */
export function plansOfStep(reduction: Reduction, calls: Plan): Plan {
  const { weights, options } = reduction.alone ?? {}
  // A step with weights is made anew for each array of them, and would never find plans of its own.
  if (weights) return (x) => calls(x, weights, options)
  const planning = { ...PLANNING, areOwned: !isClosed(reduction) }
  return plansOf(([x], isHot, upTo) => planOf(reduction, x, isHot, upTo), planning)
}
