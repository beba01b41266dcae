import { checkOptions, mustBe } from '../check/rules.js'
import { CASTING, checkCast, type Casting } from '../dtype/casting.js'
import type { Scalar } from '../dtype/convert.js'
import type { TypedArray } from '../dtype/packed.js'
import { readAt, takesNumbers, writeAt } from '../engine/access.js'
import { UNROLLED } from '../engine/limits.js'
import { copyInto } from '../engine/move.js'
import { broadcastLayout } from '../layout/broadcast.js'
import { mayRepeat, offsetsOf } from '../layout/shape.js'
import { plansOf } from '../call/plans.js'
import { placesOf } from '../array/form.js'
import { adopt, ownArray } from '../array/adopt.js'
import { copyAs } from './copy.js'
import { fromNested } from './fromNested.js'
import { inputFor } from './overlap.js'
import { checkWritable, formOf, isRecord } from '../array/record.js'
import type { ArrayInput, ElementIn, NdArray } from '../array/types.js'

/** What `fn` is to write to `target`, checked so that no element can fail to convert. */
export function sourceFor(fn: string, target: NdArray, source: unknown, casting: Casting): NdArray {
  const x = ownArray(fn, source)
  if (x === undefined) return fromNested(fn, source, { dtype: target.dtype, casting })
  checkCast(fn, x.dtype, target.dtype, casting)
  // A generic element may turn out not to convert, and that must show before the first write.
  return x.dtype === 'generic' && target.dtype !== x.dtype ? copyAs(fn, x, target.dtype) : x
}

const HELD = /*#__PURE__*/ new Float64Array(UNROLLED.elements)

/** A few numbers are all read before any is written, which is sooner done than a test for overlap. */
const planned = /*#__PURE__*/ plansOf(([target, source]) => {
  const [to, from] = [formOf(target as NdArray), formOf(source as NdArray)]
  const areNumbers = takesNumbers(to.access) && takesNumbers(from.access)
  if (!areNumbers || to.length > HELD.length || to.traits.readonly || mayRepeat(to))
    return undefined
  checkCast('assign', from.dtype, to.dtype, 'mostly-safe')
  const [reads, writes] = [offsetsOf(broadcastLayout('assign', from, to.shape)), placesOf(to)]
  return (out, x) => {
    const [{ data, offset }, { data: outData, offset: start }] = [x as NdArray, out as NdArray]
    for (let n = 0; n < reads.length; n++)
      HELD[n] = readAt(from.access, data, offset + reads[n]) as number
    for (let n = 0; n < writes.length; n++) writeAt(to.access, outData, start + writes[n], HELD[n])
    return out
  }
})

/**
 * Writes `source`, broadcast, into `target` and returns `target`. The two may overlap. An array
 * must pass `casting` (default `'mostly-safe'`); plain values are checked by value.
 *
 * @example
 * const x = array([1, 2, 3, 4])
 * toNested(assign(x, flip(x, 0))) // => [4, 3, 2, 1]
 */
export function assign<X extends ArrayInput>(
  target: X,
  source: ArrayInput | TypedArray | readonly unknown[] | Scalar | ElementIn<X>,
  options?: { readonly casting?: Casting },
): X {
  if (options === undefined && isRecord(target) && isRecord(source) && planned(target, source))
    return target
  const { casting = 'mostly-safe' } = checkOptions('assign', options, { casting: CASTING })
  if (Array.isArray(target))
    throw new TypeError(mustBe('assign', 'the target, which comes first,', 'an ndarray', target))
  const out = adopt('assign', target, 'target')
  checkWritable('assign', out)
  const x = sourceFor('assign', out, source, casting)
  const isDone = x.dtype === out.dtype && !isRecord(source) && planned(out, x)
  if (!isDone) copyInto('assign', out, inputFor('assign', out, x))
  return target
}
