// `pipe` and `flow`, with the signatures of fp-ts. Nobody can see what lies between two steps, so
// neighbouring steps of ours run as one work: on a lazy array, which is read once at their end.

import type * as fp from 'fp-ts/lib/function.js'
import { asLazy } from '../array/adopt.js'
import { formOf, isRecord, trusted } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { mustBe } from '../check/rules.js'
import { copyAs } from '../copy/copy.js'
import { isFile, isInMemory } from '../engine/access.js'
import { isExpressed, isOperand } from '../engine/expression.js'
import { MIN_FUSED_ELEMENTS } from '../engine/limits.js'
import type { Shape } from '../layout/shape.js'
import { known, stepOf, type Step } from '../call/steps.js'

type Unary = (input: unknown) => unknown

/** Reading it runs no code of a caller's, and what is made from it is not meant to stay lazy. */
function isPlain(x: NdArray): boolean {
  const { access, dtype, traits } = formOf(x)
  return (isInMemory(access) || isFile(access)) && dtype !== 'generic' && !traits.lazy
}

const isElementwise = (step: Step | undefined): boolean => step?.operands?.every(isPlain) ?? false

/** Whether some element could be refused, even one that a later view leaves out. */
const mayThrow = ({ data }: NdArray): boolean =>
  isExpressed(data) && data.expression.terms.some((term) => !isOperand(term) && term.call.mayThrow)

/** Runs the first steps as one work, as many as it can. Gives the result, and the next step. */
function fuse(x: NdArray, steps: readonly Unary[]): [result: unknown, next: number] {
  let value = steps[0](asLazy(trusted(x)!)) as NdArray
  // The last point at which an array may be computed. Views that drop nothing come after it.
  let [computed, next] = [value, 1]
  for (let k = next; k < steps.length && value.dtype !== 'generic'; k++) {
    const step = stepOf(steps[k])
    if (step?.reduces) return [steps[k](value), k + 1]
    if (!isElementwise(step) && !(step?.isView && !mayThrow(value))) break
    const result = steps[k](value)
    // What is broadcast is computed first, rather than again for each position.
    if (!isRecord(result) || result.length > value.length) break
    value = result
    if (!step!.isView || value.length < computed.length) [computed, next] = [value, k + 1]
  }
  return [copyAs('pipe', computed), next]
}

function endsWith(shape: Shape, end: Shape): boolean {
  for (let dim = 1; dim <= end.length; dim++) {
    const size = end[end.length - dim]
    if (size !== 1 && (dim > shape.length || size !== shape[shape.length - dim])) return false
  }
  return true
}

function isWorthFusing(x: NdArray, step: Step | undefined, following: unknown): boolean {
  if (!step?.operands) return false
  // Broadcasting may make a large result of small arrays.
  const { shape, length } = formOf(x)
  let most = length
  for (const y of step.operands) if (!endsWith(shape, formOf(y).shape)) most *= formOf(y).length
  return (
    most >= MIN_FUSED_ELEMENTS &&
    stepOf(following) !== undefined &&
    isPlain(x) &&
    isElementwise(step)
  )
}

/** The steps, with each flow of ours as its own. */
export const flattened = (steps: readonly Unary[]): Unary[] =>
  steps.flatMap((f) => stepOf(f)?.steps ?? f)

function through(value: unknown, steps: readonly Unary[], from: number): unknown {
  for (let k = from; k < steps.length;) {
    const step = isRecord(value) ? stepOf(steps[k]) : undefined
    const x = value as NdArray
    if (step?.steps) return through(x, flattened(steps.slice(k)), 0)
    if (isWorthFusing(x, step, steps[k + 1]) && trusted(x)) {
      ;[steps, k] = [flattened(steps.slice(k)), 0]
      try {
        ;[value, k] = fuse(x, steps)
        continue
      } catch (error) {
        // The single calls find the first fault, and word it. A file may be too large for them.
        if (isFile(formOf(x).access)) throw error
      }
    }
    const f = steps[k++]
    if (typeof f !== 'function') throw new TypeError(mustBe('pipe', 'each step', 'a function', f))
    value = f(value)
  }
  return value
}

/**
 * Passes a value through functions, from left to right. Neighbouring steps of ndpipe (element-wise
 * functions, casts, views, and a reduction at their end) run in one pass, with no array between them.
 *
 * @example
 * pipe(array([1, 2, 3]), subtract(2), square, sum) // => 2
 */
export const pipe = ((...args: unknown[]): unknown =>
  through(args[0], args as Unary[], 1)) as typeof fp.pipe

/**
 * The function that passes its arguments through these, from left to right. It fuses as `pipe` does, and
 * a flow of steps of ndpipe is itself one.
 *
 * @example
 * const energy = flow(square, sum)
 * pipe(array([[1, 2], [3, 4]]), rows, map(energy), toArray) // => [5, 25]
 */
export const flow = ((...given: Unary[]): unknown => {
  const steps = flattened(given)
  const first: (...args: unknown[]) => unknown = steps[0]
  function flowing(this: unknown, ...args: unknown[]): unknown {
    const isAlone = args.length === 1 && stepOf(first)
    return isAlone ? through(args[0], steps, 0) : through(first.apply(this, args), steps, 1)
  }
  return steps.every(stepOf) ? known(flowing, { steps }) : flowing
}) as typeof fp.flow
