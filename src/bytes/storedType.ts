// Bare numbers, with no `descr`: those of a raw file or a tensor.

import { oneOf, type Rule } from '../check/rules.js'
import { bytesOf, type BulkBuffer, type Indexed } from '../dtype/buffer.js'
import { dtypes, type DType } from '../dtype/table.js'
import { NATIVE_ORDER, numberFormat, onDemand, type Format } from './format.js'

/** The value of a sign bit, an exponent and `fractionBits`, if no pattern were special. */
function finite(byte: number, fractionBits: number, bias: number): number {
  const exponent = (byte & 0x7f) >> fractionBits
  const fraction = (byte % 2 ** fractionBits) / 2 ** fractionBits
  const size = exponent === 0 ? fraction * 2 ** (1 - bias) : (1 + fraction) * 2 ** (exponent - bias)
  return byte < 0x80 ? size : -size
}

/** By their names in PyTorch and JAX: `f` is finite, `n` has NaN, `uz` has no −0 and `u` no sign. */
const FLOAT8 = {
  float8_e4m3fn: (byte: number): number => ((byte & 0x7f) === 0x7f ? NaN : finite(byte, 3, 7)),
  float8_e4m3fnuz: (byte: number): number => (byte === 0x80 ? NaN : finite(byte, 3, 8)),
  float8_e5m2: (byte: number): number =>
    (byte & 0x7f) > 0x7c ? NaN : finite(byte, 2, 15) * ((byte & 0x7f) === 0x7c ? Infinity : 1),
  float8_e5m2fnuz: (byte: number): number => (byte === 0x80 ? NaN : finite(byte, 2, 16)),
  float8_e8m0fnu: (byte: number): number => (byte === 0xff ? NaN : 2 ** (byte - 127)),
}

/** bfloat16 and the float8 kinds. They are formats and not dtypes: a float32 holds each value exactly. */
export type ShortFloat = 'bfloat16' | keyof typeof FLOAT8

export const SHORT_FLOAT: Rule<ShortFloat> = oneOf([
  'bfloat16',
  ...Object.keys(FLOAT8),
] as ShortFloat[])

const tables: Partial<Record<ShortFloat, Float32Array>> = {}

function float8s(bytes: Uint8Array, kind: keyof typeof FLOAT8): BulkBuffer {
  const values = (tables[kind] ??= Float32Array.from({ length: 256 }, (_, i) => FLOAT8[kind](i)))
  return {
    ...onDemand(bytes.byteLength, (index) => values[bytes[index]]),
    readRun(start, count, target, at) {
      for (let i = 0; i < count; i++) target[at + i] = values[bytes[start + i]]
    },
  }
}

/** Few enough to stay in the processor's nearest cache. */
const RUN = 2 ** 12

/**
 * A bfloat16 is the upper half of a float32. `set` puts each in the lower half of a word, and a copy
 * from two bytes off moves them all up. Both are native, and together thrice as fast as a loop.
 */
class Widener {
  private readonly words = new Uint32Array(RUN + 2)
  private readonly shifted = new Uint8Array(this.words.buffer, NATIVE_ORDER === '<' ? 2 : 6)
  private readonly floats = new Float32Array(RUN)
  private readonly bits = new Uint32Array(this.floats.buffer)

  one(half: number): number {
    this.bits[0] = half << 16
    return this.floats[0]
  }

  /** Up to a run of `halves`, to `target` from `at` on. */
  copy(halves: Uint16Array, target: Indexed<unknown>, at: number): void {
    const { length } = halves
    if (target instanceof Float32Array) {
      this.words.set(halves, 1)
      bytesOf(target).set(this.shifted.subarray(0, 4 * length), 4 * at)
    } else {
      this.copy(halves, this.floats, 0)
      for (let i = 0; i < length; i++) target[at + i] = this.floats[i]
    }
  }
}

let shared: Widener | undefined

function bfloat16s(halves: Uint16Array): BulkBuffer {
  const widener = (shared ??= new Widener())
  return {
    ...onDemand(halves.length, (index) => widener.one(halves[index])),
    readRun(start, count, target, at) {
      for (let done = 0; done < count; done += RUN) {
        const end = start + Math.min(done + RUN, count)
        widener.copy(halves.subarray(start + done, end), target, at + done)
      }
    },
  }
}

/** The values are made as they are read, so a cached page costs no more than its bytes. */
function shortFloatFormat(kind: ShortFloat, isForeign: boolean): Format {
  const bits = numberFormat(kind === 'bfloat16' ? 'uint16' : 'uint8', isForeign)
  const decode: Format['decode'] = (bytes, count) =>
    kind === 'bfloat16' ? bfloat16s(bits.decode(bytes, count) as Uint16Array) : float8s(bytes, kind)
  return { ...bits, dtype: 'float32', decode, isWidened: true }
}

export type RawDType = Exclude<DType, 'generic'>
export type StoredType = RawDType | ShortFloat
export type ByteOrder = 'little' | 'big'

export const RAW_DTYPE = oneOf(dtypes().filter((dtype) => dtype !== 'generic'))
export const BYTE_ORDER: Rule<ByteOrder> = oneOf(['little', 'big'])

export function storedFormat(type: StoredType, byteOrder: ByteOrder): Format {
  const isForeign = (byteOrder === 'little') !== (NATIVE_ORDER === '<')
  return SHORT_FLOAT.is(type) ? shortFloatFormat(type, isForeign) : numberFormat(type, isForeign)
}
