// The members of a .npz archive as named arrays, for every reader of archives.

import type { NdArray } from '../array/types.js'
import { numberFormat } from '../bytes/format.js'
import { readArray, type Header } from '../bytes/readArray.js'
import { partsOf, startOf, type ByteSource } from '../bytes/source.js'
import { show } from '../check/show.js'
import { readHeader } from './header.js'
import { chooseFormat, type ReadNpyOptions } from './options.js'
import { hasMagic, SIGNATURE_BYTES } from '../bytes/signatures.js'
import { listMembers, type Member } from './zip.js'

export const DEFAULT_MAX_BYTES = 2 ** 31

/** Folders, and the resource forks that macOS adds when it zips. */
const isClutter = ({ name, size }: Member): boolean =>
  (size === 0 && name.endsWith('/')) || name.startsWith('__MACOSX/')

/** The members by key. As in NumPy, the last of a name counts, and `x` goes before `x.npy`. */
export function membersOf(fn: string, source: ByteSource): Map<string, Member> {
  const members = new Map<string, Member>()
  for (const member of listMembers(fn, source)) {
    const key = member.name.replace(/\.npy$/, '')
    const isShadowed = key !== member.name && members.get(key)?.name === key
    if (!isClutter(member) && !isShadowed) members.set(key, member)
  }
  return members
}

/** How error messages about a member start. */
export const inMember = (fn: string, { name }: Member): string => `${fn}: ${show(name)}`

/** The header of a member's own bytes. As in NumPy, one that is not an array comes as those bytes. */
export function memberHeader(
  fn: string,
  member: Member,
  bytes: ByteSource,
  options: ReadNpyOptions,
): Header {
  const where = inMember(fn, member)
  if (member.name.endsWith('.npy') || hasMagic(startOf(bytes, SIGNATURE_BYTES))) {
    return readHeader(where, bytes, options)
  }
  const format = chooseFormat(where, numberFormat('binary', false), options)
  return { format, shape: [bytes.size], order: 'row-major', dataStart: 0 }
}

/** The array in a member's extracted bytes, which it takes over. */
export function arrayIn(
  fn: string,
  member: Member,
  extracted: Uint8Array,
  options: ReadNpyOptions,
): NdArray {
  const bytes = partsOf(extracted)
  return readArray(inMember(fn, member), bytes, memberHeader(fn, member, bytes, options))
}

export const pastMaxBytes = (fn: string, member: Member, maxBytes: number): RangeError =>
  new RangeError(
    `${inMember(fn, member)}: its ${member.size} bytes do not fit in maxBytes of ${maxBytes}; ` +
      (member.isStored
        ? 'openNpz reads it in pages'
        : 'raise that, or unzip it for openNpy; streamNpz reads it in batches'),
  )
