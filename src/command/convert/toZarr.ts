// The output is of version 2, which every release of zarr-python and xarray reads.

import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import type { NdArray } from '../../array/types.js'
import { descrOf } from '../../bytes/format.js'
import { storedOrder } from '../../bytes/pieces.js'
import { show, showArray } from '../../check/show.js'
import { infoOf } from '../../dtype/table.js'
import type { Shape } from '../../layout/shape.js'
import type { SliceSpec } from '../../layout/slice.js'
import { openFolder } from '../../parallel/folder.js'
import { tileEntries } from '../../traverse/blocks.js'
import { writeZarr } from '../../zarr/write.js'
import { UsageError } from '../flags.js'
import { showProgress } from '../terminal.js'
import { consolidate, writeFields } from '../zarrFolder.js'
import type { Loaded, Request } from './request.js'

const CHUNK_BYTES = 2 ** 21
const BLOSC = { id: 'blosc', cname: 'lz4', clevel: 5, shuffle: 1, blocksize: 0 }

/** Chunks that follow the order of the source, and divide each dimension about evenly. */
function usualChunks(x: NdArray): number[] {
  const [{ shape, dtype }, order] = [x, storedOrder(x)]
  let room = CHUNK_BYTES / infoOf(dtype).bytes
  const chunks = (order === 'row-major' ? shape.toReversed() : shape).map((size) => {
    const length = Math.max(size, 1)
    const chunk = Math.ceil(length / Math.ceil(length / Math.max(Math.floor(room), 1)))
    room /= chunk
    return chunk
  })
  return order === 'row-major' ? chunks.reverse() : chunks
}

function* tilesOf(x: NdArray, chunks: Shape): Generator<readonly [SliceSpec, NdArray]> {
  let done = 0
  for (const entry of x.ndims === 0
    ? [[[], x] as const]
    : tileEntries(x, chunks, { order: storedOrder(x) })) {
    showProgress(done / x.length, 'writing')
    done += entry[1].length
    yield entry
  }
}

/** With a `member`, the output is a group that holds the array. xarray opens nothing else. */
export async function toZarr(
  root: string,
  { x, variable }: Loaded,
  member: string | undefined,
  request: Request,
): Promise<void> {
  const isLacking = x.dtype === 'float16' && !('Float16Array' in globalThis)
  if (isLacking || x.dtype === 'generic' || x.dtype.startsWith('complex')) {
    const remedy = isLacking
      ? ' on this release of Node; pass --dtype float32'
      : '; convert it to .npy'
    throw new TypeError(`zarrita cannot write ${showArray(x)}${remedy}`)
  }
  const { chunks = usualChunks(x), compress } = request
  const isGroup = member !== undefined
  if (isGroup && /^(\.|$)|[/\\?#%]/.test(member)) {
    throw new UsageError(`${show(member)} cannot name an array in a group; pass --as NAME`)
  }
  if (chunks.length !== x.ndims)
    throw new UsageError(`--chunks ${show(chunks)} does not fit ${showArray(x)}`)
  const metadata = {
    zarr_format: 2,
    shape: x.shape,
    chunks,
    dtype: descrOf(x.dtype),
    order: 'C',
    // xarray takes the elements that equal a fill value for missing, so none is made up.
    fill_value: variable?.fill ?? null,
    filters: null,
    compressor: compress ? BLOSC : null,
  }
  const folder = isGroup ? join(root, member) : root
  mkdirSync(folder, { recursive: true })
  writeFields(join(folder, '.zarray'), metadata)
  if (variable) writeFields(join(folder, '.zattrs'), variable.attributes)
  if (isGroup) {
    writeFields(join(root, '.zgroup'), { zarr_format: 2 })
    writeFields(join(root, '.zattrs'), variable?.groupAttributes ?? {})
    consolidate(root)
  }
  // The dtypes differ at most in name, as uint8c and uint8 do.
  const options = { casting: 'unsafe', decode: false } as const
  await writeZarr(await openFolder('convert', folder), tilesOf(x, chunks), options)
}
