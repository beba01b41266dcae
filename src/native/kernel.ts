// Arrays as a native add-on takes them: a typed array, and metadata in stdlib's format.

import { adopt, adoptAll } from '../array/adopt.js'
import type { ArrayInput, NdArray } from '../array/types.js'
import { NATIVE_ORDER } from '../bytes/format.js'
import { check, FUNCTION } from '../check/rules.js'
import { bufferOver, hasMemory, isBulk, isTypedArray } from '../dtype/buffer.js'
import { PackedBuffer, type TypedArray } from '../dtype/packed.js'
import { STDLIB_ENUM } from '../dtype/stdlibEnum.js'

// stdlib's numbers for these. addon_arguments.h has the same.
const ORDERS = { 'row-major': 101, 'column-major': 102 }
const MODES = { throw: 1, clamp: 2, wrap: 3, normalize: 4 }
const READONLY = 4

type Field = readonly [bytes: 1 | 2 | 4 | 8, value: number]

/**
 * An array's dtype, layout and modes as bytes, in stdlib's format, for a native add-on.
 *
 * @example
 * const meta = serializeMeta(zeros([2, 3]))
 * meta.byteLength // => 66
 * meta.getBigInt64(3, meta.getInt8(0) === 1) // => 2n
 */
export function serializeMeta(input: ArrayInput): DataView {
  const x = adopt('serializeMeta', input)
  const isLittle = NATIVE_ORDER === '<'
  const inBytes = (elements: number): Field => [8, elements * (x.BYTES_PER_ELEMENT ?? 0)]
  const fields: Field[] = [
    [1, Number(isLittle)],
    [2, STDLIB_ENUM.indexOf(x.dtype)],
    [8, x.ndims],
    ...x.shape.map((size): Field => [8, size]),
    ...x.strides.slice(0, x.ndims).map(inBytes),
    inBytes(x.offset),
    [1, ORDERS[x.order]],
    [1, MODES[x.mode]],
    [8, x.submode.length],
    ...x.submode.map((mode): Field => [1, MODES[mode]]),
    [4, x.flags.READONLY ? READONLY : 0],
  ]
  const bytes = fields.flatMap(([size, value]) => {
    const wide = new Uint8Array(BigInt64Array.of(BigInt(value)).buffer)
    return [...(isLittle ? wide.subarray(0, size) : wide.subarray(8 - size))]
  })
  return new DataView(Uint8Array.from(bytes).buffer)
}

const FN = 'addonKernel'

function memoryOf(x: NdArray, position: number): TypedArray {
  const { data, dtype } = x
  if (dtype !== 'generic' && hasMemory(data)) {
    const own = isTypedArray(data) ? data : bufferOver(dtype, data)
    return own instanceof PackedBuffer ? own.storage : (own as TypedArray)
  }
  const what = isBulk(data)
    ? 'is file-backed or lazy; copy() a part of it first'
    : dtype === 'generic'
      ? 'has dtype generic; cast() it first'
      : 'has a plain array or an accessor for its buffer; copy() it first'
  throw new TypeError(`${FN}: C cannot address array ${position}, which ${what}`)
}

/**
 * Makes a kernel for `dispatch` from a native function, which it calls with each array's typed
 * array and then its metadata. It copies nothing, so it refuses `generic`, file-backed and lazy
 * arrays, and buffers that are plain arrays or accessors.
 *
 * @example
 * const received: unknown[] = []
 * addonKernel((buffer: Float64Array) => received.push(buffer))([array([1, 2])])
 * received // => [Float64Array(2) [1, 2]]
 */
export function addonKernel(
  native: (...args: never[]) => unknown,
): (arrays: readonly ArrayInput[]) => void {
  check(FN, 'the native function', native, FUNCTION)
  return (arrays) => {
    const args = adoptAll(FN, arrays).flatMap((x, i) => [memoryOf(x, i), serializeMeta(x)])
    native(...(args as never[]))
  }
}
