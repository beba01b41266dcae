// What follows from a reduction and the form of its input: for a known step, and for a small call.

import { blank, formOf, isRecord } from '../../array/record.js'
import type { NdArray } from '../../array/types.js'
import { plansOf, type Run } from '../../call/plans.js'
import { runFor } from '../../call/settled.js'
import type { Step } from '../../call/steps.js'
import { isObject } from '../../check/rules.js'
import { infoOf, type DType } from '../../dtype/table.js'
import { isInMemory } from '../../engine/access.js'
import { expressionOf } from '../../engine/expression.js'
import { sameList, type Shape } from '../../layout/shape.js'
import { isSmall, refiller } from './ofSmall.js'
import { aloneIn, givesScalar, reducerFor, type Reduction, type Statistic } from './reduction.js'
import { finisher } from './result.js'
import { tallyOf } from './tally.js'

/** See `Step`. */
export function reducesAlone(
  reduction: Reduction,
  dtype: DType,
  shape: Shape,
): ReturnType<Required<Step>['reduces']> {
  const statistic = aloneIn(reduction)
  if (!statistic?.reducers[infoOf(dtype).family] || dtype === 'generic') return undefined
  const { weights, options } = statistic
  if (!givesScalar(statistic, shape.length) || options.dtype) return undefined
  if (weights && !sameList(weights.shape, shape)) return undefined
  return { reducer: reducerFor(statistic, dtype, shape), weights }
}

/** Whether a plan can repeat what `talliesOf` does with `x`. */
export const canRefill = (x: unknown): x is NdArray =>
  isRecord(x) && isSmall(x) && isInMemory(formOf(x).access)

/** A plan must not keep a caller's array alive, and is handed the weights at each call. */
const withoutWeights = ({ weights, ...statistic }: Statistic): Statistic => ({
  ...statistic,
  weights: weights && blank(statistic.fn, 'float64', weights.shape, 'row-major'),
})

function smallPlan(statistic: Statistic, like: NdArray, isHot: boolean): Run {
  const tally = tallyOf(statistic, like)
  const refill = refiller(tally, like, isHot ? Infinity : 1)
  const finish = finisher(tally)
  return (x, weights) => {
    refill(x as NdArray, statistic.weights && (weights as NdArray | undefined))
    return finish(0)
  }
}

const assembling =
  (reduction: Reduction, plans: readonly Run[]): Run =>
  (x) =>
    reduction.assemble(plans.map((plan) => plan(x)))

/** The plan for arrays like `x`. Its second argument is the weights of a statistic that is alone. */
export function planOf(reduction: Reduction, x: unknown, isHot: boolean): Run | undefined {
  if (!isRecord(x)) return undefined
  const whole = reducesAlone(reduction, x.dtype, x.shape)
  if (whole) {
    const { reducer } = whole
    const inputs = whole.weights ? [x, whole.weights] : [x]
    return runFor(
      reduction.fn,
      {
        inputs,
        shape: x.shape,
        work: ([own, weights]) => ({ expression: expressionOf(own), reducer, weights }),
      },
      inputs,
      isHot,
    )
  }
  if (!canRefill(x)) return undefined
  const alone = aloneIn(reduction)
  if (alone) return smallPlan(withoutWeights(alone), x, isHot)
  return assembling(
    reduction,
    reduction.statistics.map((statistic) => smallPlan(statistic, x, isHot)),
  )
}

/** Whether an argument is or has an array, whose elements no key tells. */
export const hasArray = (value: unknown): boolean =>
  isRecord(value) || (isObject(value) && Object.values(value).some(hasArray))

const withWeights =
  (plan: Run, weights: NdArray | undefined): Run =>
  (x) =>
    plan(x, weights)

/** The plans of a function that takes an array, and then the arguments of `prepare`. */
export const plansOfCalls = (prepare: (args: readonly unknown[]) => Reduction): Run =>
  plansOf(
    ([x, ...args], isHot) => {
      const reduction = prepare(args)
      const weights = aloneIn(reduction)?.weights
      const areHanded = weights !== undefined && weights === args[0]
      if (args.slice(areHanded ? 1 : 0).some(hasArray)) return undefined
      const plan = planOf(reduction, x, isHot)
      return plan && weights && !areHanded ? withWeights(plan, weights) : plan
    },
    { takes: 'files' },
  )

/** The plans of a function of the array alone. `calls` are those of the function that gave it. */
export function plansOfStep(reduction: Reduction, calls: Run): Run {
  const { weights, options } = aloneIn(reduction) ?? {}
  // A step with weights is made anew for each array of them, and would never find plans of its own.
  if (weights) return (x) => calls(x, weights, options)
  return plansOf(([x], isHot) => planOf(reduction, x, isHot), { takes: 'files' })
}
