import type { NdArray } from '../array/types.js'
import { archiveOf, throwing } from '../bytes/named.js'
import type { Decoding } from '../bytes/options.js'
import { checkBytes, copiesOf, type Bytes, type ByteSource } from '../bytes/source.js'
import { optionsIn } from '../call/dual.js'
import { LIMIT } from '../check/rules.js'
import type { DType } from '../dtype/table.js'
import { extract } from './extract.js'
import { arrayIn, DEFAULT_MAX_BYTES, membersOf, pastMaxBytes } from './members.js'
import { checkReadOptions, type ReadNpyOptions } from './options.js'
import type { Member } from './zip.js'

/**
 * The options for reading `.npz`. Those of `.npy` apply to each member.
 *
 * @example
 * const options: ReadNpzOptions = { maxBytes: 100 }
 * decodeNpz(encodeNpz({ x: zeros([100]) }), options) // throws decodeNpz: the archive inflates to 928 bytes
 */
export interface ReadNpzOptions extends ReadNpyOptions {
  /**
   * Refuses an archive whose members together inflate to more. Without it, the smallest members
   * are read, up to 2 GiB in all, and the others throw when they are accessed.
   */
  readonly maxBytes?: number
}

/** As many members as fit in `room`, smallest first. */
function fitting(members: Iterable<Member>, room: number): Set<Member> {
  let total = 0
  const bySize = [...members].sort((a, b) => a.size - b.size)
  return new Set(bySize.filter(({ size }) => (total += size) <= room))
}

/**
 * Reads every member at once. The error of one that cannot be read waits until it is accessed,
 * unless not one of them can even be unpacked: then it is the archive that is at fault.
 */
export function readNpz(fn: string, source: ByteSource, options: unknown): Record<string, NdArray> {
  const checked = checkReadOptions(fn, options, { maxBytes: LIMIT })
  const { maxBytes = DEFAULT_MAX_BYTES } = checked
  const members = membersOf(fn, source)
  const total = [...members.values()].reduce((sum, { size }) => sum + size, 0)
  if (checked.maxBytes !== undefined && total > maxBytes) {
    throw new RangeError(
      `${fn}: the archive inflates to ${total} bytes, past maxBytes of ${maxBytes}`,
    )
  }
  const admitted = fitting(members.values(), maxBytes)
  const unpackErrors: unknown[] = []
  const archive = archiveOf(members, (member) => {
    let bytes
    try {
      if (!admitted.has(member)) {
        // A size that is false is reported as damage.
        member.locate()
        throw pastMaxBytes(fn, member, maxBytes)
      }
      bytes = extract(fn, source, member)
      return arrayIn(fn, member, bytes, checked)
    } catch (error) {
      if (!bytes) unpackErrors.push(error)
      return throwing(error)
    }
  })
  if (members.size > 0 && unpackErrors.length === members.size) throw unpackErrors[0]
  return archive
}

/**
 * The arrays in the bytes of a `.npz` file, stored or compressed, by name. A member that cannot be
 * read throws when it is accessed.
 *
 * If not one member can be unpacked, the call throws. A member that is not an array comes as
 * `binary`, and folders and `__MACOSX/` are left out. As in NumPy, the last member of a name counts,
 * `x` goes before `x.npy`, the last of two joined archives counts, and a name is code page 437 unless
 * its flag says UTF-8.
 *
 * @example
 * const { weights } = decodeNpz(encodeNpz({ weights: array([1, 2]) }))
 * toNested(weights) // => [1, 2]
 */
export function decodeNpz<D extends DType = 'float64'>(
  bytes: Bytes,
  options: ReadNpzOptions & Decoding<D>,
): Record<string, NdArray<D>>
export function decodeNpz(
  bytes: Bytes,
  options: ReadNpzOptions | undefined,
): Record<string, NdArray>
export function decodeNpz(bytes: Bytes): Record<string, NdArray>
export function decodeNpz(...args: unknown[]): Record<string, NdArray> {
  return readNpz('decodeNpz', copiesOf(checkBytes('decodeNpz', args[0])), optionsIn(args))
}
