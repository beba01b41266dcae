// The slice and the cast. Whether a cast loses anything depends on the values that an array really has.

import { setImmediate } from 'node:timers/promises'
import type { NdArray } from '../../array/types.js'
import { pieces, storedOrder } from '../../bytes/pieces.js'
import { show } from '../../check/show.js'
import { lazyCast } from '../../copy/cast.js'
import { copyAs } from '../../copy/copy.js'
import { read } from '../../dtype/buffer.js'
import { allows } from '../../dtype/casting.js'
import { isComplex } from '../../dtype/convert.js'
import type { DType } from '../../dtype/table.js'
import { parseSlice, resolveSlice } from '../../layout/slice.js'
import { sameOrBothNaN } from '../../math/arrayEqual.js'
import { transpose } from '../../view/dimensions.js'
import { slice } from '../../view/slice.js'
import { showProgress, warn } from '../terminal.js'
import type { Loaded, Request } from './request.js'

const FN = 'convert'

/** The names of the columns that a slice keeps, if they are still columns. */
function slicedNames({ x, names }: Loaded, spec: string): string[] | undefined {
  if (!names) return undefined
  const [down, across, ...more] = resolveSlice(x.shape, parseSlice(spec))
  if (more.length > 0 || down === 'new' || across === 'new' || down.dropped) return undefined
  return Array.from({ length: across.count }, (_, i) => names[across.start + i * across.step])
}

export function sliced(loaded: Loaded): Loaded {
  const { x, slice: spec } = loaded
  if (spec === undefined) return loaded
  return { ...loaded, x: slice(x, spec), names: slicedNames(loaded, spec), spool: undefined }
}

const isInexact = (dtype: DType): boolean => /^(float|complex)/.test(dtype)

/** A float may round, but not to zero or to an infinity. */
function isRounding(before: unknown, after: unknown): boolean {
  if (typeof before === 'number' && typeof after === 'number')
    return Number.isFinite(before) === Number.isFinite(after) && (before === 0) === (after === 0)
  const [a, b] = [before, after].map((value) => (isComplex(value) ? value : { re: value, im: 0 }))
  return isRounding(a.re, b.re) && isRounding(a.im, b.im)
}

function checkValues(before: NdArray, dtype: DType, isKept: typeof isRounding): void {
  const [{ data, length }, after] = [before, copyAs(FN, before, dtype, 'row-major').data]
  for (let i = 0; i < length; i++) {
    const a = read(data, i)
    const b = read(after, i)
    if (isKept(a, b)) continue
    throw new RangeError(
      `${dtype} would lose values: ${show(a)} becomes ${show(b)}; --lossy casts all the same`,
    )
  }
}

export async function cast(loaded: Loaded, { name, dtype, lossy }: Request): Promise<Loaded> {
  const { x } = loaded
  if (dtype === undefined || dtype === x.dtype) return loaded
  if (!lossy && !allows('safe', x.dtype, dtype)) {
    const mayRound = isInexact(x.dtype) && isInexact(dtype)
    let done = 0
    for (const piece of pieces(storedOrder(x) === 'row-major' ? x : transpose(x))) {
      await setImmediate()
      showProgress(done / x.length, 'checking')
      done += piece.length
      const before = copyAs(FN, piece, x.dtype, 'row-major')
      checkValues(before, dtype, mayRound ? isRounding : sameOrBothNaN)
    }
    if (mayRound) warn(`${name}: values are rounded to the nearest ${dtype}`)
  }
  return { ...loaded, x: lazyCast(FN, x, dtype), spool: undefined }
}
