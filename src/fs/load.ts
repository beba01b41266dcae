import { constants } from 'node:buffer'
import { totalmem } from 'node:os'
import type { NdArray } from '../array/types.js'
import { arrayFrom, truncated } from '../npy/header.js'
import { readNpz, type ReadNpzOptions } from '../npy/npz.js'
import { checkPath, readAt, readHeader, sizeOfFile, statOf, withFile } from './file.js'

function readWhole(
  where: string,
  fd: number,
  position: number,
  length: number,
  remedy: string,
): Uint8Array {
  const tooBig = (cause?: unknown): RangeError =>
    new RangeError(`${where}: ${length} bytes are too many for one buffer; ${remedy}`, { cause })
  if (length > Math.min(constants.MAX_LENGTH, totalmem())) throw tooBig()
  let bytes
  try {
    bytes = new Uint8Array(length)
  } catch (cause) {
    throw tooBig(cause)
  }
  const found = readAt(fd, bytes, position).byteLength
  if (found < length) throw truncated(where, 'the data', length, found)
  return bytes
}

/**
 * Reads a `.npy` file into memory.
 *
 * @example
 * saveNpy('grid.npy', array([[1, 2], [3, 4]]))
 * toNested(loadNpy('grid.npy')) // => [[1, 2], [3, 4]]
 */
export function loadNpy(path: string | URL): NdArray {
  const file = checkPath('loadNpy', path)
  const where = `loadNpy: ${file}`
  return withFile(file, (fd) => {
    const header = readHeader(where, fd, statOf(fd))
    const remedy = 'openNpy reads a file of any size in pages'
    return arrayFrom(
      where,
      header,
      readWhole(where, fd, header.dataStart, header.dataBytes, remedy),
    )
  })
}

/**
 * Reads the arrays of a `.npz` file into memory, by name.
 *
 * @example
 * saveNpz('model.npz', { bias: array([0.5]) })
 * loadNpz('model.npz').bias.get(0) // => 0.5
 */
export function loadNpz(path: string | URL, options?: ReadNpzOptions): Record<string, NdArray> {
  const file = checkPath('loadNpz', path)
  const where = `loadNpz: ${file}`
  const remedy = 'unzip it, and read the members with openNpy'
  const bytes = withFile(file, (fd) =>
    readWhole(where, fd, 0, sizeOfFile(where, statOf(fd)), remedy),
  )
  return readNpz(where, bytes, options)
}
