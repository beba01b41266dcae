// A Zarr array goes to a .npy in blocks of whole chunks. Each block is written to its places in the
// file, so that the memory does not depend on how the chunks lie.

import { basename } from 'node:path'
import type { NdArray } from '../../array/types.js'
import { descrOf } from '../../bytes/format.js'
import type { Block } from '../../bytes/pieces.js'
import { bytesOf, type Memory } from '../../dtype/buffer.js'
import { infoOf, isIntegral, type DType } from '../../dtype/table.js'
import { openNpy } from '../../fs/open.js'
import { replace } from '../../fs/replacement.js'
import { subscriptsOf } from '../../layout/indexing.js'
import { packedLayout, sizeOf, type Shape } from '../../layout/shape.js'
import { parseSlice, resolveSlice, type Selection } from '../../layout/slice.js'
import { encodeHeader } from '../../npy/header.js'
import { openFolder } from '../../parallel/folder.js'
import { isPacked } from '../../zarr/packing.js'
import { readZarr } from '../../zarr/read.js'
import { rangeOf, sections } from '../../zarr/region.js'
import { dtypeOfZarr, type ZarrArray } from '../../zarr/store.js'
import { showProgress } from '../terminal.js'
import { arrayFolder } from '../zarrFolder.js'
import { CACHE, sliced, type Loaded, type Request } from './loaded.js'
import { variableOf } from './variable.js'

const BLOCK_BYTES = 2 ** 22

/** The runs of a packed block, each with its position among the elements of an array of `shape`. */
function* runsOf(block: NdArray, origin: readonly number[], shape: Shape): Generator<Block> {
  const { bytes: size } = infoOf(block.dtype)
  const bytes = bytesOf(block.data as unknown as Memory)
  const { strides } = packedLayout(shape, 'row-major')
  // A run takes the last dimension that the block does not fill, and all that follow.
  const last = block.shape.findLastIndex((n, dim) => n < shape[dim])
  const outer = block.shape.slice(0, Math.max(last, 0))
  const length = (block.length / sizeOf(outer)) * size
  for (let run = 0; run < sizeOf(outer); run++) {
    const at = subscriptsOf(outer, run, 'row-major')
    const index = strides.reduce(
      (sum, stride, dim) => sum + stride * (origin[dim] + (at[dim] ?? 0)),
      0,
    )
    yield { bytes: bytes.subarray(run * length, (run + 1) * length), position: index * size }
  }
}

async function spoolRegion(
  path: string,
  z: ZarrArray,
  region: readonly Selection[],
  dtype: DType,
  decode: boolean | undefined,
): Promise<void> {
  const shape = region.map(({ count }) => count)
  const header = encodeHeader(descrOf(dtype), shape, 'row-major')
  await replace('convert', path, async (file) => {
    file.writeSync({ bytes: header, position: 0 })
    let done = 0
    for (const section of sections(region, z.chunks, BLOCK_BYTES / infoOf(dtype).bytes)) {
      showProgress(done / sizeOf(shape))
      const block = await readZarr(z, { region: section.map((span) => rangeOf(span)), decode })
      const origin = section.map(({ before }) => before)
      for (const { bytes, position } of runsOf(block, origin, shape)) {
        file.writeSync({ bytes, position: header.byteLength + position })
      }
      done += block.length
    }
  })
}

/** A store is only walked forwards. The `rest` of a slice flips, drops and adds dimensions. */
function splitSlice(selections: readonly (Selection | 'new')[]): {
  region: Selection[]
  rest?: string
} {
  const region = selections
    .filter((each) => each !== 'new')
    .map(({ start, step, count }) => ({
      start: step < 0 ? start + (count - 1) * step : start,
      step: Math.abs(step),
      count,
    }))
  const terms = selections.map((each) =>
    each === 'new' ? 'None' : each.dropped ? '0' : each.step < 0 ? '::-1' : ':',
  )
  return terms.every((term) => term === ':') ? { region } : { region, rest: terms.join() }
}

/** Whether the attributes still hold after the cast, which they do if no stored value can change. */
function keepsStored(z: ZarrArray, { dtype, lossy }: Request): boolean {
  if (dtype === undefined || dtype === z.dtype) return true
  return isIntegral(dtype) && isIntegral(dtypeOfZarr(z)) && !lossy && !z.attrs?._Unsigned
}

export async function fromZarr(
  parent: string,
  request: Request,
  isToZarr: boolean,
): Promise<Loaded> {
  const { name, member, npy, raw, scratch } = request
  const folder = arrayFolder(name, parent, member)
  const z = await openFolder('convert', folder)
  const selections = resolveSlice(z.shape, parseSlice(request.slice ?? ''))
  const { region, rest } = splitSlice(selections)
  const named = folder === parent ? {} : { member: basename(folder) }
  const decode = npy.decode ?? (raw || (isToZarr && keepsStored(z, request)) ? false : undefined)
  const isDecoded = decode ?? isPacked('convert', z)
  const dtype = isDecoded ? 'float64' : dtypeOfZarr(z)
  if (dtype === 'generic') {
    const x = await readZarr(z, { region: region.map((each) => rangeOf(each)) })
    return { x: sliced(x, rest), ...named }
  }
  const variable =
    isToZarr && !raw
      ? await variableOf(folder, z, selections, request.dtype ?? dtype, isDecoded)
      : undefined
  const spool = scratch.newPath()
  await spoolRegion(spool, z, region, dtype, decode)
  const x = sliced(openNpy(spool, CACHE), rest)
  return { x, variable, ...named, ...(rest === undefined && { spool }) }
}
