import { adoptAll } from '../array/adopt.js'
import { inputFor } from '../copy/overlap.js'
import { checkWritable } from '../array/record.js'
import type { ArrayInput, ElementIn } from '../array/types.js'
import { check, FUNCTION } from '../check/rules.js'
import { callSite } from '../engine/callSite.js'
import { evaluateInto } from '../engine/elementwise/evaluate.js'
import { calling, resultCheck } from './mapValues.js'

function run(fn: string, count: number, arrays: unknown, callback: unknown): void {
  const inputs = adoptAll(fn, arrays)
  if (inputs.length !== count) {
    throw new RangeError(`${fn}: takes ${count} arrays, the output last; got ${inputs.length}`)
  }
  const f = check(fn, 'the callback', callback, FUNCTION)
  const out = inputs.pop()!
  checkWritable(fn, out)
  const store = resultCheck({ fn, dtype: out.dtype, inferred: false, unsafe: true })
  const call = { f, dtype: out.dtype, store, site: callSite(out.length) }
  const operands = inputs.map((x) => inputFor(fn, out, x))
  evaluateInto(fn, out, calling(fn, call, operands), out.order)
}

/**
 * A kernel for {@link dispatch}: writes `f` of each element of `x` to `y`, in the order of `y`.
 * The input is broadcast, and may overlap the output.
 *
 * @example
 * const y = zeros([2])
 * unary([array([1, 2]), y], (v) => v * 10)
 * toNested(y) // => [10, 20]
 */
export function unary<X extends ArrayInput>(
  arrays: readonly [x: X, y: ArrayInput],
  f: (x: ElementIn<X>) => unknown,
): void
export function unary(arrays: readonly ArrayInput[], f: (x: never) => unknown): void
export function unary(arrays: unknown, f: unknown): void {
  run('unary', 2, arrays, f)
}

/**
 * Like {@link unary}, for two inputs.
 *
 * @example
 * const z = zeros([2])
 * binary([array([3, 5]), array([4, 12]), z], Math.hypot)
 * toNested(z) // => [5, 13]
 */
export function binary<X extends ArrayInput, Y extends ArrayInput>(
  arrays: readonly [x: X, y: Y, z: ArrayInput],
  f: (x: ElementIn<X>, y: ElementIn<Y>) => unknown,
): void
export function binary(arrays: readonly ArrayInput[], f: (x: never, y: never) => unknown): void
export function binary(arrays: unknown, f: unknown): void {
  run('binary', 3, arrays, f)
}
