import { adopt } from '../array/adopt.js'
import { packed } from '../array/record.js'
import type { ArrayOrList, NdArray } from '../array/types.js'
import { descrOf, MAX_VALUES, NATIVE_ORDER } from '../bytes/format.js'
import { allBytes, packedBytes, storedOrder, type Encoded } from '../bytes/pieces.js'
import type { OwnBytes } from '../bytes/source.js'
import { stringBytes, widthOf } from '../bytes/strings.js'
import { show, showArray } from '../check/show.js'
import { copyAs } from '../copy/copy.js'
import { fromNested } from '../copy/fromNested.js'
import { isScalar } from '../dtype/convert.js'
import { transpose } from '../view/dimensions.js'
import { encodeHeader } from './header.js'

function withHeader(header: Uint8Array, dataBytes: number, data: Encoded['chunks']): Encoded {
  function* chunks(): Generator<Uint8Array> {
    yield header
    yield* data()
  }
  return { byteLength: header.byteLength + dataBytes, chunks }
}

/** The elements of a generic array in one list, from which their dtype and width are settled. */
function itemsOf(fn: string, x: NdArray): unknown[] {
  if (x.length > MAX_VALUES) {
    throw new RangeError(
      `${fn}: ${showArray(x)} is past the limit of ${MAX_VALUES} elements for a generic array`,
    )
  }
  return copyAs(fn, x).data as unknown[]
}

function prepareGeneric(fn: string, x: NdArray): Encoded {
  const items = itemsOf(fn, x)
  // With no items, strings are the choice that reads back as generic.
  const isText = items.length === 0 || typeof items[0] === 'string'
  const odd = items.findIndex((item) => (isText ? typeof item !== 'string' : !isScalar(item)))
  if (odd >= 0) {
    throw new TypeError(
      `${fn}: a generic array must hold only strings or only numbers, but element ${odd} is ${show(items[odd])}`,
    )
  }
  if (!isText) {
    const { codegen } = x
    const { dtype, data } = fromNested(fn, items, { flatten: false, codegen })
    return prepare(fn, packed(dtype, data, x.shape, x.order, { codegen }))
  }
  const strings = items as string[]
  const width = widthOf(fn, strings)
  const header = encodeHeader(`${NATIVE_ORDER}U${width}`, x.shape, x.order)
  return withHeader(header, 4 * width * x.length, () => stringBytes(fn, strings, width))
}

export function prepare(fn: string, x: NdArray): Encoded {
  if (x.dtype === 'generic') return prepareGeneric(fn, x)
  const order = storedOrder(x)
  return withHeader(encodeHeader(descrOf(x.dtype), x.shape, order), x.byteLength!, () =>
    packedBytes(fn, order === 'row-major' ? x : transpose(x)),
  )
}

/**
 * The bytes of a `.npy` file with the viewed elements, in the array's order. A view of a file keeps
 * that file's layout.
 *
 * @example
 * encodeNpy(array([1, 2, 3], { dtype: 'uint8' })).subarray(128) // => Uint8Array(3) [1, 2, 3]
 */
export const encodeNpy = (x: ArrayOrList): OwnBytes =>
  allBytes('encodeNpy', prepare('encodeNpy', adopt('encodeNpy', x)))
