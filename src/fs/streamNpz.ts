import { pipeline } from 'node:stream'
import { setImmediate } from 'node:timers/promises'
import { createInflateRaw } from 'node:zlib'
import type { NdArray } from '../array/types.js'
import { operator } from '../async/operator.js'
import { discard, ignore } from '../async/run.js'
import type { AsyncStream } from '../async/stream.js'
import type { Decoding } from '../bytes/options.js'
import { check, POSITIVE, TEXT } from '../check/rules.js'
import { show } from '../check/show.js'
import type { DType } from '../dtype/table.js'
import { crcOf, endsEarly, failsChecksum, inflatesPast } from '../npy/extract.js'
import { inMember, membersOf } from '../npy/members.js'
import { checkReadOptions } from '../npy/options.js'
import { readBatches, type StreamOptions } from '../npy/streamNpy.js'
import { damaged, type Member } from '../npy/zip.js'
import { sourceOf } from './file.js'
import { WatchedFile } from './watchedFile.js'

const FN = 'streamNpz'
const STEP_BYTES = 2 ** 18

function findMember(file: WatchedFile, name: string): Member {
  const members = membersOf(file.where, sourceOf(file.where, file))
  // As in NumPy, the name may have its extension.
  const member = members.get(name) ?? [...members.values()].find((each) => each.name === name)
  if (member) return member
  throw new TypeError(
    `${file.where}: there is no member ${show(name)}; the members are ${show([...members.keys()])}`,
  )
}

async function* packedBytes(file: WatchedFile, member: Member): AsyncGenerator<Uint8Array> {
  const [source, start] = [sourceOf(file.where, file), member.locate()]
  for (let done = 0; done < member.packedSize; done += STEP_BYTES) {
    // The reads are synchronous, so timers and signals need a turn between them.
    await setImmediate()
    yield source.read(start + done, Math.min(STEP_BYTES, member.packedSize - done))
  }
}

async function* inflatedBytes(file: WatchedFile, member: Member): AsyncGenerator<Uint8Array> {
  const inflater = createInflateRaw({ chunkSize: STEP_BYTES })
  try {
    // An error of either stage comes out of the last.
    yield* pipeline(packedBytes(file, member), inflater, ignore)
  } catch (cause) {
    const { code, message } = cause as Error & { code?: string }
    if (!code?.startsWith('Z_')) throw cause
    throw damaged(file.where, `${show(member.name)}: ${message}`, cause)
  }
}

/** A member's own bytes. The last of them come only once all have passed the checksum. */
async function* checkedBytes(file: WatchedFile, member: Member): AsyncGenerator<Uint8Array> {
  let [crc, size] = [0, 0]
  for await (const bytes of (member.isStored ? packedBytes : inflatedBytes)(file, member)) {
    crc = crcOf(bytes, crc)
    size += bytes.byteLength
    if (size > member.size) throw inflatesPast(file.where, member)
    if (size === member.size && crc !== member.crc) throw failsChecksum(file.where, member)
    yield bytes
  }
  if (size < member.size) throw endsEarly(file.where, member, size)
}

/** The bytes of the member `name` of the archive at `path`, inflated and checked. */
export function memberChunks(fn: string, path: unknown, name: string): AsyncGenerator<Uint8Array> {
  const file = new WatchedFile(fn, path)
  return checkedBytes(file, findMember(file, name))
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
  })({ [Symbol.asyncIterator]: () => checkedBytes(file, member) })
}
