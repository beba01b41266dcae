import type { NdArray } from '../array/types.js'
import { checkNamedArrays, checkUnicode, type NamedArrays } from '../bytes/named.js'
import { allBytes, packedBytes, type Encoded } from '../bytes/pieces.js'
import type { OwnBytes } from '../bytes/source.js'
import { storedFormat, type RawDType } from '../bytes/storedType.js'
import { checkOptions } from '../check/rules.js'
import { show } from '../check/show.js'
import { infoOf } from '../dtype/table.js'
import { codeOfType, LENGTH_BYTES, MAX_HEADER_BYTES, METADATA, METADATA_KEY } from './header.js'

/**
 * The options for writing `.safetensors`.
 *
 * @example
 * const options: WriteSafetensorsOptions = { metadata: { format: 'pt' } }
 * describeSafetensors(encodeSafetensors({}, options)).metadata // => { format: 'pt' }
 */
export interface WriteSafetensorsOptions {
  /** Free text to keep in the header. */
  readonly metadata?: Readonly<Record<string, string>>
}

function codeFor(fn: string, name: string, { dtype }: NdArray): string {
  if (name === METADATA_KEY) {
    throw new TypeError(`${fn}: ${show(name)} cannot name a tensor; pass { metadata }`)
  }
  const code = codeOfType(dtype)
  if (code) return code
  const instead = dtype === 'complex128' ? 'complex64' : 'a dtype of numbers'
  throw new TypeError(
    `${fn}: ${show(name)} is ${dtype}, which the format lacks; cast it to ${instead}, or save it as .npy`,
  )
}

/** Its length, and the JSON with spaces up to a multiple of 8 bytes. */
function encodeHeader(fn: string, fields: readonly (readonly [string, unknown])[]): Uint8Array {
  const json = new TextEncoder().encode(JSON.stringify(Object.fromEntries(fields)))
  const length = Math.ceil(json.byteLength / 8) * 8
  if (length > MAX_HEADER_BYTES) {
    throw new RangeError(
      `${fn}: the header takes ${length} bytes; the limit is ${MAX_HEADER_BYTES}`,
    )
  }
  const bytes = new Uint8Array(LENGTH_BYTES + length).fill(0x20)
  new DataView(bytes.buffer).setBigUint64(0, BigInt(length), true)
  bytes.set(json, LENGTH_BYTES)
  return bytes
}

export function prepare(fn: string, arrays: unknown, options: unknown): Encoded {
  const { metadata } = checkOptions(fn, options, { metadata: METADATA })
  for (const text of Object.entries(metadata ?? {}).flat()) checkUnicode(fn, text)
  const tensors = Array.from(checkNamedArrays(fn, arrays), ([name, x]) => {
    const entry = { dtype: codeFor(fn, name, x), shape: x.shape, data_offsets: [0, 0] }
    return { name, x, entry }
  })
  // With the widest elements first, every tensor is aligned, as those who map the file need.
  const inFile = tensors.toSorted((a, b) => infoOf(b.x.dtype).bytes - infoOf(a.x.dtype).bytes)
  let end = 0
  for (const { x, entry } of inFile) entry.data_offsets = [end, (end += x.byteLength!)]
  const header = encodeHeader(fn, [
    [METADATA_KEY, metadata],
    ...tensors.map(({ name, entry }) => [name, entry] as const),
  ])
  function* chunks(): Generator<Uint8Array> {
    yield header
    for (const { x } of inFile) {
      const { decode, itemBytes } = storedFormat(x.dtype as RawDType, 'little')
      for (const bytes of packedBytes(fn, x)) {
        // On a big-endian machine this swaps them in place, which is the same in both directions.
        decode(bytes, bytes.byteLength / itemBytes)
        yield bytes
      }
    }
  }
  return { byteLength: header.byteLength + end, chunks }
}

/**
 * The bytes of a `.safetensors` file that holds the arrays under their names, in row-major order.
 * The widest elements come first, so that every tensor is aligned. `uint8c` and `binary` become `U8`.
 *
 * @example
 * const bytes = encodeSafetensors({ weight: ones([2, 2]), bias: zeros([2]) })
 * Object.keys(decodeSafetensors(bytes)) // => ['weight', 'bias']
 */
export function encodeSafetensors(
  arrays: NamedArrays,
  options?: WriteSafetensorsOptions,
): OwnBytes {
  return allBytes('encodeSafetensors', prepare('encodeSafetensors', arrays, options))
}
