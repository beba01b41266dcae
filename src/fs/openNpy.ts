import type { BigIntStats } from 'node:fs'
import { packed } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { checkOptions, POSITIVE } from '../check/rules.js'
import type { DataBuffer } from '../dtype/buffer.js'
import { sizeOf } from '../layout/shape.js'
import { decodeElements } from '../npy/format.js'
import { checkPath, readAt, readHeader, statOf, withFile } from './file.js'
import { PagedBuffer } from './pagedBuffer.js'

const DEFAULT_CACHE_BYTES = 2 ** 25

/** The coarsest tick with which local file systems on Linux and Windows stamp a change. */
const CLOCK_TICK_MS = 16

const IDENTITY = ['dev', 'ino', 'size', 'mtimeNs', 'ctimeNs'] as const

/** A second write in the same tick as the last would leave no trace, so this waits the tick out. */
function settledStats(fd: number): BigIntStats {
  const stats = statOf(fd)
  const wait = CLOCK_TICK_MS - Math.abs(Date.now() - Number(stats.ctimeMs))
  if (wait > 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, wait)
  return stats
}

/**
 * A read-only array over a `.npy` file of any size, read in pages as it is used. It keeps at most
 * `cacheBytes` (default 32 MiB) in memory, and holds no handle between reads. Once the file has
 * changed, reading from it throws.
 *
 * @example
 * saveNpy('grid.npy', array([[1, 2], [3, 4]]))
 * pipe(openNpy('grid.npy'), rows, map(sum), toArray) // => [3, 7]
 */
export function openNpy(path: string | URL, options?: { readonly cacheBytes?: number }): NdArray {
  const file = checkPath('openNpy', path)
  const { cacheBytes = DEFAULT_CACHE_BYTES } = checkOptions('openNpy', options, {
    cacheBytes: POSITIVE,
  })
  const where = `openNpy: ${file}`
  const [stats, header] = withFile(file, (fd) => {
    const found = settledStats(fd)
    return [found, readHeader(where, fd, found)] as const
  })
  const { dtype, shape, order, itemBytes, dataStart } = header

  function load(start: number, bytes: Uint8Array): DataBuffer {
    const isIntact = withFile(file, (fd) => {
      const found = readAt(fd, bytes, dataStart + start * itemBytes).length
      // Looking after the read also catches a change made during it.
      const now = statOf(fd)
      return found === bytes.byteLength && IDENTITY.every((field) => now[field] === stats[field])
    })
    if (isIntact) return decodeElements(where, header, bytes)
    throw new Error(`${where}: the file was changed, truncated or replaced after it was opened`)
  }

  const data = new PagedBuffer({ length: sizeOf(shape), itemBytes, load }, cacheBytes)
  return packed(dtype, data, shape, order, { readonly: true })
}
