// A ZIP64 writer for what libraries will not write: repeated names, false claims and huge holes.

import { closeSync, openSync, writeSync } from 'node:fs'
import { gzipSync } from 'node:zlib'

/** gzip ends in the CRC-32 of its input, and then the size. */
const crcOf = (bytes) => gzipSync(bytes, { level: 0 }).subarray(-8).readUInt32LE()

/** Little-endian integers, each given as `[value, bytes]`. */
function pack(...fields) {
  const parts = fields.map(([value, size]) => {
    const part = Buffer.alloc(Math.max(size, 8))
    part.writeBigUInt64LE(BigInt(value))
    return part.subarray(0, size)
  })
  return Buffer.concat(parts)
}

const IN_ZIP64 = [0xffffffff, 4]

/**
 * The `[position, bytes]` pieces of an archive. A member is `{ name, bytes }`, and may have `packed`
 * for its deflated form, and `hole` for that many zeros after its bytes, which its CRC leaves out.
 */
function piecesOf(members) {
  const pieces = []
  let at = 0
  const put = (...parts) => {
    pieces.push([at, Buffer.concat(parts)])
    at += pieces.at(-1)[1].length
  }
  const entries = members.map(({ name, bytes, packed, hole = 0 }) => {
    const [start, label, body] = [at, Buffer.from(name), packed ?? bytes]
    const method = [packed ? 8 : 0, 2]
    // prettier-ignore
    const shared = pack([45, 2], [0x800, 2], method, [0, 4], [crcOf(bytes), 4], IN_ZIP64, IN_ZIP64, [label.length, 2])
    const sizes = pack([bytes.length + hole, 8], [body.length + hole, 8])
    put(pack([0x04034b50, 4]), shared, pack([20, 2]), label, pack([1, 2], [16, 2]), sizes, body)
    at += hole
    const [before, after] = [pack([0x02014b50, 4], [45, 2]), pack([28, 2], [0, 10], IN_ZIP64)]
    return Buffer.concat([
      before,
      shared,
      after,
      label,
      pack([1, 2], [24, 2]),
      sizes,
      pack([start, 8]),
    ])
  })
  const start = at
  put(...entries)
  const count = [members.length, 8]
  put(
    pack(
      [0x06064b50, 4],
      [44, 8],
      [45, 2],
      [45, 2],
      [0, 8],
      count,
      count,
      [at - start, 8],
      [start, 8],
    ),
    pack([0x07064b50, 4], [0, 4], [at, 8], [1, 4]),
    pack([0x06054b50, 4], [0, 4], IN_ZIP64, IN_ZIP64, IN_ZIP64, [0, 2]),
  )
  return pieces
}

export const zip64 = (members) => Buffer.concat(piecesOf(members).map(([, bytes]) => bytes))

/** Holes take no room on disk. */
export function writeZip64(path, members) {
  const fd = openSync(path, 'w')
  for (const [at, bytes] of piecesOf(members)) writeSync(fd, bytes, 0, bytes.length, at)
  closeSync(fd)
}
