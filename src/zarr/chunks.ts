// The one door through which stored bytes come in.

import { adoptAny } from '../array/asArray.js'
import type { NdArray } from '../array/types.js'
import { stringFormat } from '../bytes/strings.js'
import { printable, show } from '../check/show.js'
import { copyAs } from '../copy/copy.js'
import { bytesOf, type Memory } from '../dtype/buffer.js'
import { sizeOf } from '../layout/shape.js'
import { encodingOf, type Encoding } from './encoding.js'
import { fillValueOf, mayMisreadFill, unreadableFill } from './fillValue.js'
import { arrayFields, bytesAsText, isPlace, type Place } from './metadata.js'
import { blankChunk, isPlain, loadZarrita, stepsOf } from './store.js'
import type { Chunk, Steps, ZarrArray } from './store.js'
import { damaged, fetcher, isCheckable } from './stored.js'

/** Gives a chunk in memory that nobody else holds. */
export type ChunkReader = (coords: number[]) => Promise<NdArray>

/** zarrita's arrays of fixed-width text drop every NUL, and not only those that pad a string. */
function arrayOf(where: string, { dtype }: ZarrArray, chunk: Chunk): NdArray {
  if (!/^v2:[SU]/.test(dtype) || Array.isArray(chunk.data)) return adoptAny(where, chunk)
  const [{ length }, width] = [chunk.data, Number(dtype.slice(4))]
  const bytes = bytesOf(chunk.data as unknown as Memory)
  const data = dtype.startsWith('v2:U')
    ? stringFormat(where, 'U', width, false).decode(bytes, length)
    : Array.from({ length }, (_, i) => bytesAsText(bytes.subarray(i * width, (i + 1) * width)))
  return adoptAny(where, { ...chunk, data })
}

/** The chunk that `bytes` encode. */
async function decoded(
  where: string,
  z: ZarrArray,
  steps: Steps,
  bytes: Uint8Array,
): Promise<Chunk> {
  // zarrita's codecs take the bytes for their own: they keep them as the chunk, swap a Node `Buffer`
  // in place, and read from the start of its pool. So they get an exact copy.
  const chunk = await steps.codec.decode(bytesOf(bytes).slice()).catch((error: Error) => {
    // It stays zarrita's error, by which a caller may know it.
    throw Object.assign(error, { message: `${where}: ${printable(error.message)}` })
  })
  const [{ length }, size] = [chunk.data, sizeOf(z.chunks)]
  if (length === size) return chunk
  const fault = length < size ? 'would reach outside' : 'does not fill'
  throw damaged(where, `shape ${show(z.chunks)} ${fault} a buffer of ${length} elements`)
}

/** zarrita passes the fill value through `fixedscaleoffset`, and fails on one that is not finite. */
async function decodingSteps(
  fn: string,
  z: ZarrArray,
  encoding?: Encoding,
): Promise<Steps | undefined> {
  const isScaled = encoding?.codecs.some(({ name }) => name === 'fixedscaleoffset')
  if (!isScaled || encoding?.version !== 2) return stepsOf(z)
  const unfilled = JSON.stringify({ ...arrayFields(encoding), fill_value: null })
  const store = new Map([['/.zarray', new TextEncoder().encode(unfilled)]])
  return stepsOf(await (await loadZarrita(fn)).open.v2(store, { kind: 'array' }))
}

/**
 * It rejects if the array is stored in a way that would be misread. `getChunk` hides that a chunk is
 * missing, and hands the store's own bytes to the codecs. So we take its steps ourselves where we can.
 */
export async function chunkReader(
  fn: string,
  z: ZarrArray,
  signal?: AbortSignal,
): Promise<ChunkReader> {
  const encoding = await encodingOf(fn, z)
  const steps = await decodingSteps(fn, z, encoding)
  const fetch = encoding && fetcher(z as ZarrArray & Place, encoding, signal)
  const inChunk = (coords: number[]): string => `${fn}: chunk ${show(coords)}`
  const stored = async (coords: number[]): Promise<Uint8Array | undefined> =>
    fetch ? fetch(inChunk(coords), coords) : steps?.getChunkBytes(coords, { signal })

  if (steps && isPlain(z)) {
    return async (coords) => {
      const [where, bytes] = [inChunk(coords), await stored(coords)]
      if (bytes) return arrayOf(where, z, await decoded(where, z, steps, bytes))
      const chunk = blankChunk(z, steps)
      chunk.data.fill(fillValueOf(fn, z, encoding))
      return arrayOf(where, z, chunk)
    }
  }

  // `getChunk` must not be left to fill a missing chunk wrongly, or to pass damage.
  const isDoubtful = isPlace(z) && mayMisreadFill(z, encoding)
  const refuseIfMissing = async (coords: number[]): Promise<void> => {
    if (await stored(coords)) return
    throw unreadableFill(fn, z, `chunk ${show(coords)} needs it; open the array without extensions`)
  }
  return async (coords) => {
    if (isDoubtful) await refuseIfMissing(coords)
    else if (encoding && isCheckable(encoding)) await stored(coords)
    try {
      const chunk = (await z.getChunk(coords, { signal })) as Chunk
      return copyAs(fn, arrayOf(inChunk(coords), z, chunk))
    } catch (error) {
      // zarrita cannot fill 64-bit integers or Unicode with null.
      const isNull = z.fillValue === null && /int64|v2:U/.test(z.dtype)
      if (isNull && error instanceof TypeError && stepsOf(z)) await refuseIfMissing(coords)
      throw error
    }
  }
}
