// The value of the elements of a chunk that is not stored.

import { printable, show } from '../check/show.js'
import type { Encoding } from './encoding.js'
import { bytesAsText, fromBase64 } from './metadata.js'
import type { ZarrArray } from './store.js'

/** Version 2 has text of any length as objects, with a filter that says what they are. */
const isText = ({ dtype }: ZarrArray, encoding: Encoding | undefined): boolean =>
  /^(string$|v2:[SU])/.test(dtype) || encoding?.codecs[0]?.name === 'vlen-utf8'

/**
 * zarrita rounds a 64-bit integer to a double, takes a byte string's Base64 for its text, and leaves
 * null or zero in text that has no fill value.
 */
export function mayMisreadFill(z: ZarrArray, encoding: Encoding | undefined): boolean {
  const { dtype, fillValue } = z
  if (typeof fillValue === 'bigint') return !Number.isSafeInteger(Number(fillValue))
  if (dtype.startsWith('v2:S')) return fillValue !== ''
  return isText(z, encoding) && typeof fillValue !== 'string'
}

export const unreadableFill = (fn: string, { dtype, fillValue }: ZarrArray, why: string): Error =>
  new RangeError(
    `${fn}: cannot tell the ${printable(dtype)} fill value, read as ${show(fillValue)}: ${why}`,
  )

/** The integer under one of `keys` that rounds as `rounded` does, if there is just one. */
export function exactInteger(metadata: string, keys: string, rounded: bigint): bigint | undefined {
  const texts = Array.from(
    metadata.matchAll(RegExp(`"(?:${keys})"\\s*:\\s*"?(-?\\d+)(?![\\d.eE])`, 'g')),
    (m) => m[1],
  )
    .filter((text) => Number(text) === Number(rounded))
    // Metadata that has been through JavaScript, as consolidated metadata has, is rounded too.
    .filter((text) => BigInt(text) === rounded || text !== String(Number(text)))
  return new Set(texts).size === 1 ? BigInt(texts[0]) : undefined
}

/** Where the metadata has none, it is zero or empty text, as in zarr-python. */
export function fillValueOf(fn: string, z: ZarrArray, encoding: Encoding | undefined): unknown {
  const { dtype, fillValue } = z
  if (isText(z, encoding) && typeof fillValue !== 'string') return ''
  if (!mayMisreadFill(z, encoding)) {
    return dtype === 'v2:object' ? fillValue : (fillValue ?? (/^u?int64$/.test(dtype) ? 0n : 0))
  }
  if (typeof fillValue === 'bigint') {
    const exact = exactInteger(encoding?.text ?? '', 'fill_value', fillValue)
    const wrap =
      dtype === 'uint64' ? BigInt.asUintN(64, exact ?? 0n) : BigInt.asIntN(64, exact ?? 0n)
    if (exact === wrap) return exact
    throw unreadableFill(fn, z, 'the store does not give its exact digits')
  }
  try {
    return encoding?.version === 3 ? fillValue : bytesAsText(fromBase64(fillValue as string))
  } catch {
    throw unreadableFill(fn, z, 'it is not Base64')
  }
}
