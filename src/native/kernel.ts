import { adoptAll } from '../array/adopt.js'
import type { ArrayInput, NdArray } from '../array/types.js'
import { check, FUNCTION } from '../check/rules.js'
import { bufferOver, hasMemory, isBulk, isTypedArray } from '../dtype/buffer.js'
import { PackedBuffer, type TypedArray } from '../dtype/packed.js'
import { serializeMeta } from './meta.js'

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
