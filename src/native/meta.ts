import { adopt } from '../array/adopt.js'
import type { ArrayInput } from '../array/types.js'
import { NATIVE_ORDER } from '../bytes/format.js'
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
