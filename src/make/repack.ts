// The copies that `array` makes. Every program has `array`, so it does without the element-wise
// engine, whose tiled and unrolled loops would add to every bundle.

import { blank } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { isBulk, isTypedArray, type Accessor, type Indexed } from '../dtype/buffer.js'
import { converter, identity, type Convert } from '../dtype/convert.js'
import type { DType } from '../dtype/table.js'
import { perDType } from '../engine/codegen.js'
import { Walker } from '../engine/walker.js'
import { axesOf, inMemoryOrder, mergeAxes, unitAxis, type Axis } from '../layout/axes.js'
import type { Order } from '../layout/shape.js'

type Either = Accessor<unknown> & Indexed<unknown>

const runLoop = perDType(
  (from: Either, to: Either, [i, k]: number[], { size, strides }: Axis, convert: Convert) => {
    const gets: boolean = !ArrayBuffer.isView(from) && 'get' in from
    const sets: boolean = !ArrayBuffer.isView(to) && 'get' in to
    for (let n = 0; n < size; n++, i += strides[0], k += strides[1]) {
      const value = convert(gets ? from.get(i) : from[i])
      if (sets) to.set(value, k)
      else to[k] = value
    }
  },
)

/** A shorter run is copied sooner than a call for it is set up. */
const MIN_BLOCK = 64

/** A packed, writable copy. It reads `x` in the order of its memory, which suits a file too. */
export function repack(x: NdArray, dtype: DType, order: Order): NdArray {
  const out = blank('array', dtype, x.shape, order, { codegen: x.codegen })
  const [from, to] = [x.data, out.data]
  const [run = unitAxis([x, out]), ...outer] = mergeAxes(inMemoryOrder(axesOf([x, out], order), 0))
  const convert = converter('array', x.dtype, dtype)
  const isBlock =
    convert === identity && run.size >= MIN_BLOCK && run.strides.every((step) => step === 1)
  const loop = runLoop(x, x.length)
  for (const walker = new Walker(outer, [x, out]); walker.advance();) {
    const [i, k] = walker.offsets
    if (isBlock && isTypedArray(to) && isTypedArray(from)) {
      to.set(from.subarray(i, i + run.size) as never, k)
    } else if (isBlock && isTypedArray(to) && isBulk(from) && dtype === x.dtype) {
      from.readRun(i, run.size, to, k)
    } else loop(from as Either, to as Either, walker.offsets, run, convert)
  }
  return out
}
