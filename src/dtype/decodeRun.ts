import { isTypedArray, type Indexed } from './buffer.js'
import { HALVES } from './float16.js'
import type { NumberArray, PackedBuffer } from './packed.js'

/** Any byte but 0 is true, but nearly always they are 0 and 1, and can be copied as they are. */
function areBits({ buffer, byteOffset }: NumberArray, start: number, count: number): boolean {
  const bytes = new DataView(buffer, byteOffset + start, count)
  let seen = 0
  let i = 0
  for (const end = count % 16; i < end; i++) seen |= bytes.getUint8(i)
  for (; i < count; i += 16) {
    seen |= bytes.getInt32(i, true) | bytes.getInt32(i + 4, true)
    seen |= bytes.getInt32(i + 8, true) | bytes.getInt32(i + 12, true)
  }
  return (seen & ~0x01010101) === 0
}

/** Copies `count` neighbouring elements, from `start` on, to `target` from `at` on. */
export function decodeRun(
  source: PackedBuffer<unknown>,
  start: number,
  count: number,
  target: Indexed<unknown>,
  at: number,
): void {
  const { storage, dtype } = source
  if (dtype === 'float16') {
    for (let n = 0; n < count; n++) target[at + n] = HALVES[storage[start + n]]
  } else if (dtype === 'bool' && isTypedArray(target) && areBits(storage, start, count)) {
    target.set(storage.subarray(start, start + count) as never, at)
  } else for (let n = 0; n < count; n++) target[at + n] = source.get(start + n)
}
