// How the elements of a .npy file are stored, and what NumPy calls that.

import { show } from '../check/show.js'
import { bufferOver, type DataBuffer } from '../dtype/buffer.js'
import { dtypes, infoOf, type DType, type Kind } from '../dtype/table.js'
import type { Literal } from './literal.js'
import { decodeStrings } from './strings.js'

export interface Format {
  readonly dtype: DType
  readonly itemBytes: number
  /** The size of the units whose bytes must be reversed on this machine, or 1 if none must. */
  readonly swapUnit: number
  /** For fixed-width strings: the bytes of one character. */
  readonly charBytes?: 1 | 4
}

export const NATIVE_ORDER = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1 ? '<' : '>'

const LETTERS: Partial<Record<Kind, string>> = {
  bool: 'b',
  int: 'i',
  uint: 'u',
  float: 'f',
  complex: 'c',
  binary: 'u',
}

const codeOf = (dtype: DType): string => `${LETTERS[infoOf(dtype).kind]}${infoOf(dtype).bytes}`

export const descrOf = (dtype: DType): string =>
  `${infoOf(dtype).bytes === 1 ? '|' : NATIVE_ORDER}${codeOf(dtype)}`

const UNSUPPORTED: Readonly<Record<string, readonly [what: string, remedy: string] | undefined>> = {
  O: ['an object dtype, stored as a pickle', 'x.astype(float) or x.astype(str)'],
  M: ['a datetime dtype', "x.astype('int64')"],
  m: ['a timedelta dtype', "x.astype('int64')"],
  V: ['a void dtype', "x.view('uint8')"],
}

function refuse(fn: string, descr: Literal): never {
  const [what, remedy] =
    typeof descr === 'string'
      ? (UNSUPPORTED[descr.replace(/^[<>|=]/, '')[0]] ?? [
          'not a dtype of ours',
          "x.astype('float64')",
        ])
      : ['a structured dtype', "each field apart, as x['name']"]
  throw new TypeError(`${fn}: dtype ${show(descr)} is ${what}; in NumPy, save ${remedy}`)
}

export function parseDescr(fn: string, descr: Literal): Format {
  const [, byteOrder, code] = /^([<>|=]?)(.*)$/s.exec(typeof descr === 'string' ? descr : '')!
  const isForeign = (byteOrder === '<' || byteOrder === '>') && byteOrder !== NATIVE_ORDER
  if (/^[SUa][1-9]\d{0,7}$/.test(code)) {
    const charBytes = code[0] === 'U' ? 4 : 1
    const itemBytes = charBytes * Number(code.slice(1))
    return { dtype: 'generic', itemBytes, swapUnit: isForeign ? charBytes : 1, charBytes }
  }
  const wanted = code === '?' ? 'b1' : code
  const dtype =
    dtypes().find((each) => each !== 'generic' && codeOf(each) === wanted) ?? refuse(fn, descr)
  const { bytes, Storage } = infoOf(dtype)
  return { dtype, itemBytes: bytes, swapUnit: isForeign ? Storage!.BYTES_PER_ELEMENT : 1 }
}

function swapBytes(bytes: Uint8Array, unit: number): void {
  for (let start = 0; start < bytes.byteLength; start += unit) {
    for (let low = start, high = start + unit - 1; low < high; low++, high--) {
      const byte = bytes[low]
      bytes[low] = bytes[high]
      bytes[high] = byte
    }
  }
}

/** The elements in `bytes`, which it takes over and may change. They must start a multiple of 8 in. */
export function decodeElements(fn: string, format: Format, bytes: Uint8Array): DataBuffer {
  if (format.swapUnit > 1) swapBytes(bytes, format.swapUnit)
  if (!format.charBytes) return bufferOver(format.dtype, bytes)
  const characters = bufferOver(format.charBytes === 4 ? 'uint32' : 'uint8', bytes) as Uint32Array
  return decodeStrings(fn, characters, format.itemBytes / format.charBytes)
}

/** The number in a length field, whatever its width. */
export const littleEndianUint = (bytes: Uint8Array): number =>
  bytes.reduceRight((sum, byte) => sum * 256 + byte, 0)
