// The one door through which stored bytes come in.

import { stringFormat } from '../bytes/strings.js'
import { printable, show } from '../check/show.js'
import { bytesOf, type Memory } from '../dtype/buffer.js'
import { sizeOf } from '../layout/shape.js'
import { encodingOf, type Encoding } from './encoding.js'
import { fillValueOf, mayMisreadFill, unreadableFill } from './fillValue.js'
import { checkStored, damaged, isCheckable } from './integrity.js'
import { arrayFields, bytesAsText, isPlace, type Place } from './metadata.js'
import { fetcher } from './shards.js'
import { dtypeOfZarr, type ZarrArray } from './store.js'
import { isPlain, loadZarrita, stepsOf, type Chunk, type Steps } from './zarrita.js'

export interface ChunkReader {
  /** Whether nobody else holds the memory of the chunks. If not, copy one before it may change. */
  readonly isOwner: boolean
  readonly read: (coords: number[]) => Promise<Chunk>
}

/** What both ways of reading have to go by. */
interface Source {
  readonly fn: string
  readonly z: ZarrArray
  readonly encoding: Encoding | undefined
  /** The checked bytes of a chunk, if it is stored. */
  readonly stored: (coords: number[]) => Promise<Uint8Array | undefined>
}

export const inChunk = (fn: string, coords: readonly number[]): string =>
  `${fn}: chunk ${show(coords)}`

/** zarrita's arrays of fixed-width text drop every NUL, and not only those that pad a string. */
function withWholeText(fn: string, { dtype }: ZarrArray, chunk: Chunk): Chunk {
  if (!/^v2:[SU]/.test(dtype) || Array.isArray(chunk.data)) return chunk
  const [{ length }, width] = [chunk.data, Number(dtype.slice(4))]
  const bytes = bytesOf(chunk.data as unknown as Memory)
  const data = dtype.startsWith('v2:U')
    ? stringFormat(fn, 'U', width, false).decode(bytes, length)
    : Array.from({ length }, (_, i) => bytesAsText(bytes.subarray(i * width, (i + 1) * width)))
  return { ...chunk, data }
}

/** Reads with `getChunk`, which must not be left to fill a missing chunk wrongly or to pass damage. */
function borrowing({ fn, z, encoding, stored }: Source, signal?: AbortSignal): ChunkReader {
  const isDoubtful = isPlace(z) && mayMisreadFill(z, encoding)
  const isChecked = encoding && (encoding.sharding || isCheckable(encoding.codecs))
  const refuseIfMissing = async (coords: number[]): Promise<void> => {
    if (await stored(coords)) return
    throw unreadableFill(fn, z, `chunk ${show(coords)} needs it; open the array without extensions`)
  }
  const read = async (coords: number[]): Promise<Chunk> => {
    if (isDoubtful) await refuseIfMissing(coords)
    else if (isChecked) await stored(coords)
    try {
      return withWholeText(fn, z, (await z.getChunk(coords, { signal })) as Chunk)
    } catch (error) {
      // zarrita cannot fill 64-bit integers or Unicode with null.
      const isNull = z.fillValue === null && /int64|v2:U/.test(z.dtype)
      if (isNull && error instanceof TypeError && stepsOf(z)) await refuseIfMissing(coords)
      throw error
    }
  }
  return { isOwner: false, read }
}

/** Numbers that these codecs have encoded are decoded where they lie. */
const IN_PLACE = ['bytes', 'transpose', 'crc32c']

/**
 * zarrita's codecs take the store's bytes for their own: they keep them as the chunk, swap a Node
 * `Buffer` in place, and read from the start of its pool. `getChunk` also hides that a chunk is
 * missing. So we take its steps ourselves where we can, and hand the codecs an exact copy, unless they
 * are known to leave the bytes alone and the caller will copy the chunk anyway.
 */
function stepping(
  { fn, z, encoding, stored }: Source,
  steps: Steps,
  mustOwn: boolean,
): ChunkReader {
  const isInPlace = encoding?.codecs.every(({ name }) => IN_PLACE.includes(name))
  const isOwner = mustOwn || !isInPlace || dtypeOfZarr(z) === 'generic'
  const size = sizeOf(z.chunks)
  const filled = (): Chunk => {
    const data =
      dtypeOfZarr(z) === 'generic' ? new Array<unknown>(size) : new steps.TypedArray(size)
    data.fill(fillValueOf(fn, z, encoding))
    return { data, shape: z.chunks, stride: steps.getStrides(z.chunks) }
  }
  const read = async (coords: number[]): Promise<Chunk> => {
    const bytes = await stored(coords)
    if (!bytes) return filled()
    const given = isOwner ? bytesOf(bytes).slice() : bytesOf(bytes)
    const chunk = await steps.codec.decode(given).catch((error: Error) => {
      // It stays zarrita's error, by which a caller may know it.
      throw Object.assign(error, { message: `${inChunk(fn, coords)}: ${printable(error.message)}` })
    })
    if (chunk.data.length === size) return withWholeText(fn, z, chunk)
    const fault = chunk.data.length < size ? 'would reach outside' : 'does not fill'
    throw damaged(
      inChunk(fn, coords),
      `shape ${show(z.chunks)} ${fault} a buffer of ${chunk.data.length} elements`,
    )
  }
  return { isOwner, read }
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

/** It rejects if the array is stored in a way that would be misread. */
export async function chunkReader(
  fn: string,
  z: ZarrArray,
  { signal, mustOwn }: { readonly signal?: AbortSignal; readonly mustOwn: boolean },
): Promise<ChunkReader> {
  const encoding = await encodingOf(fn, z)
  const steps = await decodingSteps(fn, z, encoding)
  const fetch = encoding && fetcher(z as ZarrArray & Place, encoding, signal)
  const stored = async (coords: number[]): Promise<Uint8Array | undefined> => {
    if (!fetch) return steps?.getChunkBytes(coords, { signal })
    const where = inChunk(fn, coords)
    const bytes = await fetch(where, coords)
    if (bytes) await checkStored(where, encoding.codecs, bytes)
    return bytes
  }
  const source = { fn, z, encoding, stored }
  return steps && isPlain(z) ? stepping(source, steps, mustOwn) : borrowing(source, signal)
}
