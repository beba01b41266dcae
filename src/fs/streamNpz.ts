import { pipeline } from 'node:stream'
import * as zlib from 'node:zlib'
import type { NdArray } from '../array/types.js'
import { operator } from '../async/operator.js'
import { discard, ignore } from '../async/run.js'
import type { AsyncStream } from '../async/stream.js'
import type { Decoding } from '../bytes/options.js'
import { check, POSITIVE, TEXT } from '../check/rules.js'
import { show } from '../check/show.js'
import type { DType } from '../dtype/table.js'
import { MemberCheck } from '../npy/extract.js'
import { inMember, membersOf } from '../npy/members.js'
import { checkReadOptions } from '../npy/options.js'
import { readBatches, type StreamOptions } from '../npy/streamNpy.js'
import type { Member } from '../npy/zip.js'
import { CHUNK_BYTES, WatchedFile, type Region } from './file.js'

const FN = 'streamNpz'

function findMember(file: WatchedFile, name: string): Member {
  const members = membersOf(file.where, file)
  // As in NumPy, the name may have its extension.
  const member = members.get(name) ?? [...members.values()].find((each) => each.name === name)
  if (member) return member
  throw new TypeError(
    `${file.where}: there is no member ${show(name)}; the members are ${show([...members.keys()])}`,
  )
}

/** What a stream of zlib's makes of `chunks`. `reword` gives the error for damage that it finds. */
export async function* decompressed(
  chunks: AsyncIterable<Uint8Array>,
  format: 'createGunzip' | 'createInflateRaw',
  reword: (cause: Error) => Error,
): AsyncGenerator<Uint8Array> {
  try {
    // An error of either stage comes out of the last.
    yield* pipeline(chunks, zlib[format]({ chunkSize: CHUNK_BYTES }), ignore)
  } catch (cause) {
    throw (cause as { code?: string }).code?.startsWith('Z_') ? reword(cause as Error) : cause
  }
}

/** A member's own bytes. The last of them come only once all have passed the checksum. */
export async function* memberChunks(file: Region, member: Member): AsyncGenerator<Uint8Array> {
  const check = new MemberCheck(file.where, member)
  const packed = file.part(member.locate(), member.packedSize).chunks()
  const reword = (cause: Error): Error => check.damaged(`: ${cause.message}`, cause)
  const chunks = member.isStored ? packed : decompressed(packed, 'createInflateRaw', reword)
  for await (const bytes of chunks) {
    check.add(bytes)
    yield bytes
  }
  check.end()
}

/**
 * `streamNpy` for one member of a `.npz` file, compressed or not, of any size. It holds one batch,
 * and reads no further than the batches that are taken. The checksum is checked before the last,
 * so the first batches alone are not checked. It cannot read a matrix in Fortran order.
 *
 * @example
 * saveNpz('data.npz', { images: zeros([5, 2]) }, { compress: true })
 * const shapes = []
 * for await (const batch of streamNpz('data.npz', 'images', { size: 3 })) shapes.push(batch.shape)
 * shapes // => [[3, 2], [2, 2]]
 */
export function streamNpz<D extends DType = 'float64'>(
  path: string | URL,
  name: string,
  options: StreamOptions & Decoding<D>,
): AsyncStream<NdArray<D>>
export function streamNpz(
  path: string | URL,
  name: string,
  options?: StreamOptions,
): AsyncStream<NdArray>
export function streamNpz(
  path: string | URL,
  name: string,
  options?: StreamOptions,
): AsyncStream<NdArray> {
  check(FN, 'name', name, TEXT)
  const checked = checkReadOptions(FN, options, { size: POSITIVE })
  const file = new WatchedFile(FN, path)
  const member = findMember(file, name)
  return operator<Uint8Array, NdArray>(FN, async function* (chunks) {
    yield* readBatches(inMember(file.where, member), chunks, checked, 'openNpz')
    // Bytes are left if damage has made the shape smaller, and only the checksum can tell.
    await discard(chunks)
  })({ [Symbol.asyncIterator]: () => memberChunks(file, member) })
}
