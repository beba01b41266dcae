// The value of the elements of a chunk that is not stored.

import { show } from '../check/show.js'
import { metadataAt, type Place } from './metadata.js'
import type { ZarrArray } from './store.js'

const isText = ({ dtype }: ZarrArray): boolean => /^(string$|v2:[SU])/.test(dtype)

/** zarrita rounds a 64-bit integer to a double, and takes a byte string's Base64 or null for its text. */
export const mayMisreadFill = ({ dtype, fillValue }: ZarrArray): boolean =>
  typeof fillValue === 'bigint'
    ? !Number.isSafeInteger(Number(fillValue))
    : dtype.startsWith('v2:S') && fillValue !== ''

export const unreadableFill = (fn: string, { dtype, fillValue }: ZarrArray, why: string): Error =>
  new RangeError(`${fn}: cannot tell the ${dtype} fill value, read as ${show(fillValue)}: ${why}`)

/** The integer in `metadata` that rounds as `rounded` does, if there is just one. */
function exactInteger(metadata: string, rounded: bigint): bigint | undefined {
  const texts = Array.from(
    metadata.matchAll(/"fill_value"\s*:\s*"?(-?\d+)(?![\d.eE])/g),
    (m) => m[1],
  )
    .filter((text) => Number(text) === Number(rounded))
    // Metadata that has been through JavaScript, as consolidated metadata has, is rounded too.
    .filter((text) => BigInt(text) === rounded || text !== String(Number(text)))
  return new Set(texts).size === 1 ? BigInt(texts[0]) : undefined
}

/** As zarrita reads the stored ones: UTF-8, without the padding. */
const fromBase64 = (text: string): string =>
  new TextDecoder()
    .decode(Uint8Array.from(atob(text), (byte) => byte.charCodeAt(0)))
    .replaceAll('\0', '')

/** Where the metadata has none, it is zero or empty text, as in zarr-python. */
export async function fillValueOf(fn: string, z: ZarrArray & Place): Promise<unknown> {
  const { dtype, fillValue } = z
  if (isText(z) && typeof fillValue !== 'string') return ''
  if (!mayMisreadFill(z)) {
    return dtype === 'v2:object' ? fillValue : (fillValue ?? (/^u?int64$/.test(dtype) ? 0n : 0))
  }
  const metadata = await metadataAt(z)
  if (typeof fillValue === 'bigint') {
    const exact = exactInteger(metadata?.text ?? '', fillValue)
    const wrap =
      dtype === 'uint64' ? BigInt.asUintN(64, exact ?? 0n) : BigInt.asIntN(64, exact ?? 0n)
    if (exact === wrap) return exact
    throw unreadableFill(fn, z, 'the store does not give its exact digits')
  }
  try {
    return metadata?.version === 3 ? fillValue : fromBase64(fillValue as string)
  } catch {
    throw unreadableFill(fn, z, 'it is not Base64')
  }
}
