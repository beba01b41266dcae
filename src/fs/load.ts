import type { NdArray } from '../array/types.js'
import { unlessIndex, type Decoding } from '../bytes/options.js'
import { readArray } from '../bytes/readArray.js'
import { truncated, type ByteSource } from '../bytes/source.js'
import { optionsIn } from '../call/dual.js'
import { printable } from '../check/show.js'
import type { DType } from '../dtype/table.js'
import { readNpz, type ReadNpzOptions } from '../npy/decodeNpz.js'
import { readHeader } from '../npy/header.js'
import { checkReadOptions, type ReadNpyOptions } from '../npy/options.js'
import { readAt, Region, sizeOfFile, statOf, withFile } from './file.js'
import { checkPath } from './path.js'

/** Runs `use` on the bytes of a file, which stays open for that long. */
function withSource<T>(fn: string, path: unknown, use: (where: string, bytes: ByteSource) => T): T {
  const file = checkPath(fn, path)
  const where = `${fn}: ${printable(file)}`
  return withFile(file, (fd) => {
    function fill(bytes: Uint8Array, position: number): void {
      const found = readAt(fd, bytes, position)
      if (found < bytes.byteLength) throw truncated(where, 'the data', bytes.byteLength, found)
    }
    return use(where, new Region(where, sizeOfFile(where, statOf(fd)), fill))
  })
}

/**
 * Reads a `.npy` file into memory.
 *
 * @example
 * saveNpy('grid.npy', array([[1, 2], [3, 4]]))
 * toNested(loadNpy('grid.npy', { dtype: 'float64' })) // => [[1, 2], [3, 4]]
 */
export function loadNpy<D extends DType = 'float64'>(
  path: string | URL,
  options: ReadNpyOptions & Decoding<D>,
): NdArray<D>
export function loadNpy(path: string | URL, options: ReadNpyOptions | undefined): NdArray
export function loadNpy(path: string | URL): NdArray
export function loadNpy(path: string | URL, options?: ReadNpyOptions): NdArray {
  const checked = checkReadOptions('loadNpy', unlessIndex(options), {})
  return withSource('loadNpy', path, (where, source) =>
    readArray(where, source, readHeader(where, source, checked)),
  )
}

/**
 * Reads the arrays of a `.npz` file into memory, by name. A member that cannot be read throws when
 * it is accessed.
 *
 * @example
 * saveNpz('model.npz', { bias: array([0.5]) })
 * loadNpz('model.npz').bias.get(0) // => 0.5
 */
export function loadNpz<D extends DType = 'float64'>(
  path: string | URL,
  options: ReadNpzOptions & Decoding<D>,
): Record<string, NdArray<D>>
export function loadNpz(
  path: string | URL,
  options: ReadNpzOptions | undefined,
): Record<string, NdArray>
export function loadNpz(path: string | URL): Record<string, NdArray>
export function loadNpz(...args: unknown[]): Record<string, NdArray> {
  return withSource('loadNpz', args[0], (where, source) => readNpz(where, source, optionsIn(args)))
}
