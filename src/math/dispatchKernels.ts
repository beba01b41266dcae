import { adoptAll } from '../array/adopt.js'
import { inputFor, isSafeFor } from '../copy/overlap.js'
import { checkWritable, formOf, isReadonly, isRecord } from '../array/record.js'
import type { ArrayInput, ElementIn, NdArray } from '../array/types.js'
import { plansOf, type Plan } from '../call/plans.js'
import { check, FUNCTION } from '../check/rules.js'
import type { Convert } from '../dtype/convert.js'
import { writeAt } from '../engine/access.js'
import { callSite } from '../engine/callSite.js'
import { evaluateInto } from '../engine/write.js'
import { areFew, callerFor, offsetsIn } from './callbackPlans.js'
import { calling, resultCheck } from './mapValues.js'

const storeIn = (fn: string, { dtype }: NdArray): Convert =>
  resultCheck({ fn, dtype, inferred: false, unsafe: true })

const plansFor = (fn: string, count: number): Plan =>
  plansOf(
    ([list, callback]) => {
      const arrays = Array.isArray(list) ? list.filter(isRecord) : []
      if (arrays.length !== count || (list as unknown[]).length !== count) return undefined
      const [inputs, like] = [arrays.slice(0, -1), arrays[count - 1]]
      const { shape, order, access } = formOf(like)
      if (typeof callback !== 'function' || isReadonly(like) || !areFew(arrays, shape))
        return undefined
      const callAt = callerFor(fn, inputs, shape, order)
      const [places, store] = [offsetsIn(fn, like, shape, order), storeIn(fn, like)]
      return (given, f) => {
        const [a, b, out = b] = given as NdArray[]
        if (!isSafeFor(out, a) || (count > 2 && !isSafeFor(out, b))) return undefined
        for (let n = 0; n < places.length; n++) {
          writeAt(access, out.data, out.offset + places[n], store(callAt(f, a, b, n)))
        }
        return out
      }
    },
    { takes: 'all' },
  )

const plannedUnary = plansFor('unary', 2)
const plannedBinary = plansFor('binary', 3)

function run(fn: string, count: number, arrays: unknown, callback: unknown): void {
  const inputs = adoptAll(fn, arrays)
  if (inputs.length !== count) {
    throw new RangeError(`${fn}: takes ${count} arrays, the output last; got ${inputs.length}`)
  }
  const f = check(fn, 'the callback', callback, FUNCTION)
  const out = inputs.pop()!
  checkWritable(fn, out)
  const call = { f, dtype: out.dtype, store: storeIn(fn, out), site: callSite(out.length) }
  const operands = inputs.map((x) => inputFor(fn, out, x))
  evaluateInto(fn, out, calling(fn, call, operands), out.order)
}

/**
 * A kernel for {@link dispatch}: writes `f` of each element of `x` to `y`, in the order of `y`.
 * The input is broadcast, unlike in stdlib, and may overlap the output.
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
  if (!plannedUnary(arrays, f)) run('unary', 2, arrays, f)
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
  if (!plannedBinary(arrays, f)) run('binary', 3, arrays, f)
}
