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
import { checkStored, damaged, isCheckable } from './integrity.js'
import { arrayFields, bytesAsText, isPlace, type Place } from './metadata.js'
import { fetcher } from './shards.js'
import { dtypeOfZarr, type ZarrArray } from './store.js'
import { isPlain, loadZarrita, stepsOf, type Chunk, type Steps } from './zarrita.js'

/** Gives a chunk in memory that nobody else holds. */
export type ChunkReader = (coords: number[]) => Promise<NdArray>

/** What both ways of reading have to go by. */
interface Source {
  readonly fn: string
  readonly z: ZarrArray
  readonly encoding: Encoding | undefined
  /** The checked bytes of a chunk, if it is stored. */
  readonly stored: (coords: number[]) => Promise<Uint8Array | undefined>
}

const inChunk = (fn: string, coords: readonly number[]): string => `${fn}: chunk ${show(coords)}`

/** zarrita's arrays of fixed-width text drop every NUL, and not only those that pad a string. */
function arrayOf({ fn, z: { dtype } }: Source, coords: number[], chunk: Chunk): NdArray {
  const where = inChunk(fn, coords)
  if (!/^v2:[SU]/.test(dtype) || Array.isArray(chunk.data)) return adoptAny(where, chunk)
  const [{ length }, width] = [chunk.data, Number(dtype.slice(4))]
  const bytes = bytesOf(chunk.data as unknown as Memory)
  const data = dtype.startsWith('v2:U')
    ? stringFormat(fn, 'U', width, false).decode(bytes, length)
    : Array.from({ length }, (_, i) => bytesAsText(bytes.subarray(i * width, (i + 1) * width)))
  return adoptAny(where, { ...chunk, data })
}

/** Reads with `getChunk`, which must not be left to fill a missing chunk wrongly or to pass damage. */
function borrowing(source: Source, signal?: AbortSignal): ChunkReader {
  const { fn, z, encoding, stored } = source
  const isDoubtful = isPlace(z) && mayMisreadFill(z, encoding)
  const isChecked = encoding && (encoding.sharding || isCheckable(encoding.codecs))
  const refuseIfMissing = async (coords: number[]): Promise<void> => {
    if (await stored(coords)) return
    throw unreadableFill(fn, z, `chunk ${show(coords)} needs it; open the array without extensions`)
  }
  return async (coords) => {
    if (isDoubtful) await refuseIfMissing(coords)
    else if (isChecked) await stored(coords)
    try {
      return copyAs(fn, arrayOf(source, coords, (await z.getChunk(coords, { signal })) as Chunk))
    } catch (error) {
      // zarrita cannot fill 64-bit integers or Unicode with null.
      const isNull = z.fillValue === null && /int64|v2:U/.test(z.dtype)
      if (isNull && error instanceof TypeError && stepsOf(z)) await refuseIfMissing(coords)
      throw error
    }
  }
}

/**
 * zarrita's codecs take the store's bytes for their own: they keep them as the chunk, swap a Node
 * `Buffer` in place, and read from the start of its pool. `getChunk` also hides that a chunk is
 * missing. So we take its steps ourselves where we can, and hand the codecs an exact copy.
 */
function stepping(source: Source, steps: Steps): ChunkReader {
  const { fn, z, encoding, stored } = source
  const size = sizeOf(z.chunks)
  const filled = (): Chunk => {
    const data =
      dtypeOfZarr(z) === 'generic' ? new Array<unknown>(size) : new steps.TypedArray(size)
    data.fill(fillValueOf(fn, z, encoding))
    return { data, shape: z.chunks, stride: steps.getStrides(z.chunks) }
  }
  return async (coords) => {
    const bytes = await stored(coords)
    if (!bytes) return arrayOf(source, coords, filled())
    const chunk = await steps.codec.decode(bytesOf(bytes).slice()).catch((error: Error) => {
      // It stays zarrita's error, by which a caller may know it.
      throw Object.assign(error, { message: `${inChunk(fn, coords)}: ${printable(error.message)}` })
    })
    if (chunk.data.length === size) return arrayOf(source, coords, chunk)
    const fault = chunk.data.length < size ? 'would reach outside' : 'does not fill'
    throw damaged(
      inChunk(fn, coords),
      `shape ${show(z.chunks)} ${fault} a buffer of ${chunk.data.length} elements`,
    )
  }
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
  signal: AbortSignal | undefined,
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
  return steps && isPlain(z) ? stepping(source, steps) : borrowing(source, signal)
}
