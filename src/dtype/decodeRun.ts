import type { Indexed } from './buffer.js'
import { fromHalf } from './float16.js'
import type { PackedBuffer } from './packed.js'

let halves: Float32Array | undefined

/** The value of every pattern of bits. */
function allHalves(): Float32Array {
  if (halves) return halves
  halves = new Float32Array(2 ** 16)
  for (let bits = 0; bits < halves.length; bits++) halves[bits] = fromHalf(bits)
  return halves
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
    const values = allHalves()
    for (let n = 0; n < count; n++) target[at + n] = values[storage[start + n]]
  } else if (dtype === 'bool' && ArrayBuffer.isView(target)) {
    // Any byte but 0 becomes 1, without a branch.
    for (let n = 0; n < count; n++) target[at + n] = (storage[start + n] + 255) >> 8
  } else for (let n = 0; n < count; n++) target[at + n] = source.get(start + n)
}
