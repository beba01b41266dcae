// Turns what checks the arguments of a reduction into a public function: bare, called or piped, and
// a value.

import { adopt, ownArray } from '../../array/adopt.js'
import { isRecord } from '../../array/record.js'
import { isMapCall } from '../../call/dual.js'
import { plansOf, type Plan } from '../../call/plans.js'
import { known, stepOf, type Step } from '../../call/steps.js'
import { checkNoMap } from '../../check/calls.js'
import { BOOLEAN, checkOptions, either, INTEGER, INTEGERS } from '../../check/rules.js'
import { isObject, type Checked, type Rule, type Rules } from '../../check/rules.js'
import { isTypedArray } from '../../dtype/buffer.js'
import { DTYPE, type DType } from '../../dtype/table.js'
import { isOptions } from '../../stream/sources.js'
import { COUNT } from '../statistics/count.js'
import { reduceArray } from './ofArray.js'
import { numbersOf, reduceNumbers } from './ofRun.js'
import { intakeOf } from './ofStream.js'
import { hasArray, plansOfCalls, plansOfStep, reducesAlone } from './plans.js'
import { isClosed, type Reduction, type Statistic } from './reduction.js'

const RESULT_DTYPE: Rule<Exclude<DType, 'generic'>> = {
  expected: "a dtype other than 'generic', such as 'float32'",
  is: (value): value is Exclude<DType, 'generic'> => DTYPE.is(value) && value !== 'generic',
}

/** The options that every reduction has. */
export const COMMON_RULES = { skipNaN: BOOLEAN, concatenate: BOOLEAN, dtype: RESULT_DTYPE }
export const RULES = { dims: either(INTEGER, INTEGERS), keepdims: BOOLEAN, ...COMMON_RULES }

/** How a function reads its arguments. */
export interface Definition {
  readonly fn: string
  /** How many arguments it needs beside its input and its options. */
  readonly arity: 0 | 1
  /** It is a caller's, whose functions its plans must not keep alive. */
  readonly isCallers?: boolean
  /** Checks those arguments, and then the options. */
  prepare(...args: unknown[]): Reduction
  /** Whether a call lacks its input. By default, if its options come right after those arguments. */
  isPiped?(this: void, args: readonly unknown[]): boolean
}

interface ReducingStep extends Step {
  readonly definition?: Definition
  readonly reduction?: Reduction
}

/** The reduction of one statistic, which `make` gives for its checked options. */
export function single<R extends Rules>(
  fn: string,
  given: unknown,
  rules: R,
  make: (options: Checked<R>) => Omit<Statistic, 'fn' | 'options'> & Partial<Statistic>,
): Reduction {
  const options = checkOptions(fn, given, rules)
  const alone = { fn, options, ...make(options) }
  return {
    fn,
    statistics: [alone],
    alone,
    assemble: (results, first = 0) => results[first],
    withDefaults: ({ ddof, ...defaults }) =>
      single(fn, { ...defaults, ...('ddof' in rules && { ddof }), ...options }, rules, make),
  }
}

/** The reduction of each function with no arguments, which is made when it is first needed. */
const BARE = /*#__PURE__*/ new WeakMap<Definition, Reduction>()

function bareOf(definition: Definition): Reduction {
  let bare = BARE.get(definition)
  if (!bare) BARE.set(definition, (bare = definition.prepare()))
  return bare
}

const COUNTING: Definition = {
  fn: 'count',
  arity: 0,
  prepare: () => single('count', undefined, RULES, () => ({ reducers: COUNT })),
}

/** The reduction that the argument `name` of `fn` is, if it is one. */
export function definedBy(fn: string, name: string, value: unknown): Reduction | undefined {
  const step: ReducingStep | undefined = stepOf(value)
  if (step?.definition?.arity) {
    const own = step.definition.fn
    throw new TypeError(`${fn}: ${name} is ${own} without its argument; call it, as in ${own}(…)`)
  }
  const definition = step?.counts ? COUNTING : step?.definition
  return step?.reduction ?? (definition && bareOf(definition))
}

const reductionIn = (f: unknown): Reduction | undefined => {
  const step: ReducingStep | undefined = stepOf(f)
  return step?.reduction
}

export const definitionOf = (f: unknown): Definition => (stepOf(f) as ReducingStep).definition!

/** Gives back the arguments beside the input, unless there are more than `most`. */
export function checkArity(fn: string, args: readonly unknown[], most: number): readonly unknown[] {
  if (args.every((arg, k) => k < most || arg === undefined)) return args
  throw new TypeError(`${fn}: too many arguments, got ${args.length} beside the input`)
}

/** The tensors of ONNX Runtime look like options. */
const isTensor = (value: unknown): boolean =>
  isObject(value) && 'dims' in value && !('shape' in value) && isTypedArray(value.data)

function checkInput(fn: string, input: unknown): unknown {
  if (Array.isArray(input) || isRecord(input) || !isTensor(input)) return checkNoMap(fn, input)
  throw new TypeError(
    `${fn}: a tensor with data and dims is not an ndarray; pass it through asArray()`,
  )
}

/**
 * Both forms of a function that does `run` with a reduction and its input. `stepFor` makes the
 * function that a call without an input gives.
 */
export function calling(
  definition: Definition,
  run: (reduction: Reduction, input: unknown) => unknown,
  stepFor: (reduction: Reduction) => object = (reduction) =>
    asValue((input: unknown) => run(reduction, checkInput(reduction.fn, input)), reduction),
): (...args: unknown[]) => unknown {
  const { fn, arity, isCallers, isPiped = (args) => isOptions(args[arity]) } = definition
  // Equal arguments give the same step, so that the calls which are handed it find their plans.
  const steps = plansOf(
    (args, isHot) => {
      const reduction = isHot || args.some(hasArray) ? undefined : definition.prepare(...args)
      const step = reduction && (isCallers ?? isClosed(reduction)) ? stepFor(reduction) : undefined
      return step && (() => step)
    },
    { areOwned: isCallers },
  )
  const reductionFor = (a: unknown, b: unknown): Reduction =>
    arity === 0 && a === undefined
      ? bareOf(definition)
      : (reductionIn(steps(a, b)) ?? definition.prepare(a, b))
  return (...args) => {
    const [a, b, c] = args
    checkInput(fn, a)
    if (arity === 0 && isMapCall(args)) return run(reductionFor(undefined, undefined), a)
    const skip = isPiped(args) ? 0 : 1
    if (args.length > skip + arity + 1) checkArity(fn, args.slice(skip), arity + 1)
    return skip ? run(reductionFor(b, c), a) : (steps(a, b) ?? stepFor(definition.prepare(a, b)))
  }
}

const asValue = (f: object, reduction: Reduction, step?: Step): object =>
  known(f, { ...step, reduction } satisfies ReducingStep as Step)

export const withDefinition = <F extends object>(f: F, definition: Definition, step?: Step): F =>
  known(f, { ...step, definition } satisfies ReducingStep as Step)

export function reduce(reduction: Reduction, input: unknown): unknown {
  const numbers = isTypedArray(input) ? numbersOf(input) : undefined
  const result = numbers && reduceNumbers(reduction, numbers)
  if (result !== undefined) return result
  const { fn, statistics } = reduction
  const needsArray = Array.isArray(input) && statistics.some(({ callback }) => callback)
  const x = needsArray ? adopt(fn, input) : Array.isArray(input) ? undefined : ownArray(fn, input)
  return x ? reduceArray(reduction, x) : intakeOf(reduction, input).result()
}

function stepWith(reduction: Reduction, planned: Plan, run: typeof reduce): object {
  const step = (input: unknown): unknown =>
    (isRecord(input) ? planned(input) : undefined) ??
    run(reduction, checkInput(reduction.fn, input))
  return asValue(step, reduction, {
    reduces: (dtype, shape) => reducesAlone(reduction, dtype, shape),
    hasWeights: reduction.statistics.some(({ weights }) => weights),
  })
}

/** The public function, which does `run` where it has no plan. `F` comes from the declaration. */
export function defineWith<F>(definition: Definition, run: typeof reduce = reduce): F {
  const { fn, arity, isCallers } = definition
  const planned = plansOfCalls(
    (args) => definition.prepare(...checkArity(fn, args, arity + 1)),
    isCallers,
  )
  const general = calling(definition, run, (reduction) =>
    stepWith(reduction, plansOfStep(reduction, planned), run),
  )
  function ofArguments(...args: unknown[]): unknown {
    const [x, a, b] = args
    if (arity === 0 && isMapCall(args)) return main(x)
    const hasAll = args.length > Math.max(arity, 1) && args.length <= arity + 2 && isRecord(x)
    return (hasAll ? planned(x, a, b) : undefined) ?? general(...args)
  }
  // Callbacks make these calls on each item, so they are short enough for V8 to inline.
  const { ofArray } = planned
  const ofOne = (...args: unknown[]): unknown =>
    (args.length === 1 && isRecord(args[0]) ? ofArray(args[0]) : undefined) ?? ofArguments(...args)
  const ofTwo = (...args: unknown[]): unknown =>
    args.length === 2 && isRecord(args[0])
      ? (planned(args[0], isTypedArray(args[1]) ? adopt(fn, args[1]) : args[1]) ?? general(...args))
      : ofArguments(...args)
  const main = arity === 0 ? ofOne : ofTwo
  const reduces: Step['reduces'] = (dtype, shape) => reducesAlone(bareOf(definition), dtype, shape)
  return withDefinition(main, definition, arity > 0 ? {} : { reduces }) as F
}

/** A reduction that has the usual options and `more`, and one element of result for each slot. */
export const define = <F, R extends Rules = typeof RULES>(
  fn: string,
  reducers: (options: Checked<typeof RULES & R>) => Statistic['reducers'],
  more?: R,
): F =>
  defineWith({
    fn,
    arity: 0,
    prepare: (options) =>
      single(fn, options, { ...RULES, ...more! }, (checked) => ({ reducers: reducers(checked) })),
  })
