// The one door through which stored bytes come in.

import { hasMethod } from '../check/rules.js'
import { show } from '../check/show.js'
import { bytesOf } from '../dtype/buffer.js'
import { sizeOf } from '../layout/shape.js'
import { fillValueOf, mayMisreadFill, unreadableFill } from './fillValue.js'
import type { Place } from './metadata.js'
import { dtypeOfZarr, type ZarrArray } from './store.js'

/** A chunk as zarrita describes it. */
export interface Chunk {
  readonly data: { readonly length: number }
  readonly shape: readonly number[]
  readonly stride: readonly number[]
}

/** The steps of zarrita's `getChunk`, which its arrays keep under a symbol. */
interface Steps {
  getChunkBytes(coords: number[], options: object): Promise<Uint8Array | undefined>
  getStrides(shape: readonly number[]): number[]
  readonly codec: { decode(bytes: Uint8Array): Promise<Chunk> }
  readonly TypedArray: new (length: number) => { length: number; fill(value: unknown): unknown }
}

/** The steps, unless `z` is not zarrita's, or zarrita has moved them. */
function stepsOf(z: ZarrArray): Steps | undefined {
  const key = Object.getOwnPropertySymbols(z).find((s) => s.description === 'zarrita.context')
  const steps = key && (Reflect.get(z, key) as Steps)
  const isKnown = ['getChunkBytes', 'getStrides', 'TypedArray'].every((name) =>
    hasMethod(steps, name),
  )
  return isKnown && hasMethod(steps?.codec, 'decode') ? steps : undefined
}

/** An extension or a subclass may have a `getChunk` that does more than those steps. */
function isPlain(z: ZarrArray): boolean {
  const prototype = Object.getPrototypeOf(z) as ZarrArray
  return Object.hasOwn(prototype, 'chunks') && z.getChunk === prototype.getChunk
}

export interface ChunkReader {
  /** Whether nobody else holds the memory of the chunks. If not, copy one before it may change. */
  readonly isOwner: boolean
  readonly read: (coords: number[]) => Promise<Chunk>
}

/** Reads with `getChunk`, which must not be left to fill a missing chunk wrongly. */
function borrowing(fn: string, z: ZarrArray, signal?: AbortSignal): ChunkReader {
  const isDoubtful = hasMethod(z, 'resolve') && mayMisreadFill(z)
  const refuseIfMissing = async (coords: number[]): Promise<void> => {
    if (await stepsOf(z)?.getChunkBytes(coords, { signal })) return
    throw unreadableFill(fn, z, `chunk ${show(coords)} needs it; open the array without extensions`)
  }
  const read = async (coords: number[]): Promise<Chunk> => {
    if (isDoubtful) await refuseIfMissing(coords)
    try {
      return (await z.getChunk(coords, { signal })) as Chunk
    } catch (error) {
      // zarrita cannot fill 64-bit integers or Unicode with null.
      const isNull = z.fillValue === null && /int64|v2:U/.test(z.dtype)
      if (isNull && error instanceof TypeError && stepsOf(z)) await refuseIfMissing(coords)
      throw error
    }
  }
  return { isOwner: false, read }
}

/**
 * zarrita's codecs take the store's bytes for their own: they keep them as the chunk, swap a Node
 * `Buffer` in place, and read from the start of its pool. `getChunk` also hides that a chunk is
 * missing. So we take its steps ourselves where we can, and hand the codecs an exact copy.
 */
export function chunkReader(fn: string, z: ZarrArray, signal?: AbortSignal): ChunkReader {
  const steps = stepsOf(z)
  if (!steps || !isPlain(z)) return borrowing(fn, z, signal)
  const size = sizeOf(z.chunks)
  let fillValue: Promise<unknown> | undefined

  const filled = async (): Promise<Chunk> => {
    const value = await (fillValue ??= fillValueOf(fn, z as ZarrArray & Place))
    const data =
      dtypeOfZarr(z) === 'generic' ? new Array<unknown>(size) : new steps.TypedArray(size)
    data.fill(value)
    return { data, shape: z.chunks, stride: steps.getStrides(z.chunks) }
  }
  const read = async (coords: number[]): Promise<Chunk> => {
    const bytes = await steps.getChunkBytes(coords, { signal })
    if (!bytes) return filled()
    const chunk = await steps.codec.decode(bytesOf(bytes).slice())
    if (chunk.data.length === size) return chunk
    const fault = chunk.data.length < size ? 'would reach outside' : 'does not fill'
    throw new RangeError(
      `${fn}: chunk ${show(coords)} is damaged: shape ${show(z.chunks)} ${fault} a buffer of ${chunk.data.length} elements`,
    )
  }
  return { isOwner: true, read }
}
