// Whether a cast keeps the values that an array really has, which its dtype alone does not say.

import { setImmediate } from 'node:timers/promises'
import type { NdArray } from '../../array/types.js'
import { pieces, storedOrder } from '../../bytes/pieces.js'
import { show } from '../../check/show.js'
import { copyAs } from '../../copy/copy.js'
import { allows } from '../../dtype/casting.js'
import { isComplex } from '../../dtype/convert.js'
import { infoOf, type DType } from '../../dtype/table.js'
import { sameOrBothNaN } from '../../math/arrayEqual.js'
import { equal, notEqual } from '../../math/comparisons.js'
import { and, isFinite, or } from '../../math/logic.js'
import { all } from '../../reduce/statistics/logic.js'
import { transpose } from '../../view/dimensions.js'
import { lazy } from '../../view/lazy.js'
import { showProgress } from '../terminal.js'

const FN = 'convert'

type Reals = NdArray<'float64'>

const isInexact = (dtype: DType): boolean => /^(float|complex)/.test(dtype)
const isReal = (dtype: DType): boolean => ['number', 'bigint'].includes(infoOf(dtype).family)

/** A float may round, but not to zero or to an infinity. */
const isRounding = (before: number, after: number): boolean =>
  Number.isFinite(before) === Number.isFinite(after) && (before === 0) === (after === 0)

function isKept(before: unknown, after: unknown, mayRound: boolean): boolean {
  if (!mayRound) return sameOrBothNaN(before, after)
  const [a, b] = [before, after].map((value) =>
    isComplex(value) ? value : { re: value as number, im: 0 },
  )
  return isRounding(a.re, b.re) && isRounding(a.im, b.im)
}

/** {@link isKept} for whole blocks of real numbers, many times faster. */
function areKept(before: Reals, after: Reals, mayRound: boolean): boolean {
  const [a, b] = [lazy(before), lazy(after)]
  if (mayRound) return all(and(equal(isFinite(a), isFinite(b)), equal(equal(a, 0), equal(b, 0))))
  // A comparison of two dtypes may itself round, and a cast there and back may wrap twice.
  const back = copyAs(FN, after, before.dtype) as Reals
  return all(or(and(equal(a, b), equal(a, back)), and(notEqual(a, a), notEqual(b, b))))
}

/** Throws for the first value that would be lost. True if the cast is one that rounds floats. */
export async function checkValues(x: NdArray, dtype: DType): Promise<boolean> {
  if (allows('safe', x.dtype, dtype)) return false
  const mayRound = isInexact(x.dtype) && isInexact(dtype)
  let done = 0
  for (const piece of pieces(storedOrder(x) === 'row-major' ? x : transpose(x))) {
    await setImmediate()
    showProgress(done / x.length, 'checking')
    done += piece.length
    const before = copyAs(FN, piece, x.dtype, 'row-major')
    const after = copyAs(FN, before, dtype, 'row-major')
    if (isReal(x.dtype) && isReal(dtype) && areKept(before as Reals, after as Reals, mayRound))
      continue
    for (let i = 0; i < before.length; i++) {
      const [a, b] = [before.iget(i), after.iget(i)]
      if (isKept(a, b, mayRound)) continue
      throw new RangeError(
        `${dtype} would lose values: ${show(a)} becomes ${show(b)}; --lossy casts all the same`,
      )
    }
  }
  return mayRound
}
