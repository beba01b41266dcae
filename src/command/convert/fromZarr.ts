// A Zarr array goes to a .npy in blocks of whole chunks. Each block is written to its places in the
// file, so that the memory does not depend on how the chunks lie.

import { basename } from 'node:path'
import type { NdArray } from '../../array/types.js'
import { descrOf } from '../../bytes/format.js'
import type { Block } from '../../bytes/source.js'
import { bytesOf, type Memory } from '../../dtype/buffer.js'
import { infoOf, isIntegral, type DType } from '../../dtype/table.js'
import { openNpy } from '../../fs/openNpy.js'
import { Replacement } from '../../fs/replacement.js'
import { subscriptsOf } from '../../layout/indexing.js'
import { packedLayout, sizeOf, type Shape } from '../../layout/shape.js'
import { parseSlice, resolveSlice, type Selection } from '../../layout/slice.js'
import { encodeHeader } from '../../npy/header.js'
import { openFolder } from '../../parallel/folder.js'
import { isPacked } from '../../zarr/packing.js'
import { readZarr } from '../../zarr/readZarr.js'
import { Pieces, rangeOf } from '../../zarr/region.js'
import { dtypeOfZarr, type ZarrArray } from '../../zarr/store.js'
import { UsageError } from '../flags.js'
import { showProgress } from '../terminal.js'
import { arrayFolder } from '../zarrFolder.js'
import { CACHE, sliced } from './fromSource.js'
import type { Loaded, Request } from './loaded.js'
import { variableOf } from './variable.js'

const BLOCK_BYTES = 2 ** 22

/** A part of a selection, after `before` of its positions. */
type Span = Selection & { readonly before: number }

/** How each dimension is cut. A block takes as many chunks as fit, along the last dimensions first. */
function spansOf(region: readonly Selection[], chunks: Shape, elements: number): Span[][] {
  let room = elements / sizeOf(region.map(({ count }, dim) => Math.min(count, chunks[dim])))
  const spans: Span[][] = []
  for (let dim = region.length - 1; dim >= 0; dim--) {
    const pieces = new Pieces(region[dim], chunks[dim])
    const group = Math.max(Math.min(Math.floor(room), pieces.length), 1)
    room /= group
    spans[dim] = Array.from({ length: Math.ceil(pieces.length / group) }, (_, k) => {
      const first = pieces.at(k * group)
      const last = pieces.at(Math.min((k + 1) * group, pieces.length) - 1)
      return { ...first, count: last.before + last.count - first.before }
    })
  }
  return spans
}

/** The runs of a packed block, each with its position among the elements of an array of `shape`. */
function* runsOf(block: NdArray, origin: readonly number[], shape: Shape): Generator<Block> {
  const { bytes: size } = infoOf(block.dtype)
  const bytes = bytesOf(block.data as unknown as Memory)
  const { strides } = packedLayout(shape, 'row-major')
  const outer = block.shape.slice(
    0,
    Math.max(
      block.shape.findLastIndex((n, dim) => n < shape[dim]),
      0,
    ),
  )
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
  const spans = spansOf(region, z.chunks, BLOCK_BYTES / infoOf(dtype).bytes)
  const grid = spans.map(({ length }) => length)
  const file = new Replacement('convert', path)
  try {
    file.writeSync({ bytes: header, position: 0 })
    for (let k = 0; k < sizeOf(grid); k++) {
      showProgress(k / sizeOf(grid))
      const place = subscriptsOf(grid, k, 'row-major').map((i, dim) => spans[dim][i])
      const block = await readZarr(z, { region: place.map((span) => rangeOf(span)), decode })
      const origin = place.map(({ before }) => before)
      for (const { bytes, position } of runsOf(block, origin, shape)) {
        file.writeSync({ bytes, position: header.byteLength + position })
      }
    }
    file.commit()
  } finally {
    file.discard()
  }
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

interface Options {
  readonly isToZarr: boolean
  readonly raw?: boolean
  readonly dtype?: DType
  readonly lossy?: boolean
}

/** Whether the attributes still hold after the cast, which they do if no stored value can change. */
function keepsStored(z: ZarrArray, { dtype, lossy }: Options): boolean {
  if (dtype === undefined || dtype === z.dtype) return true
  return isIntegral(dtype) && isIntegral(dtypeOfZarr(z)) && !lossy && !z.attrs?._Unsigned
}

export async function fromZarr(
  parent: string,
  request: Request,
  options: Options,
): Promise<Loaded> {
  const { name, member, npy, scratch } = request
  const { isToZarr, raw } = options
  if (npy.field ?? npy.time) throw new UsageError('--field and --time are for .npy and .npz')
  const folder = arrayFolder(name, parent, member)
  const z = await openFolder('convert', folder)
  const selections = resolveSlice(z.shape, parseSlice(request.slice ?? ''))
  const { region, rest } = splitSlice(selections)
  const named = folder === parent ? {} : { member: basename(folder) }
  const decode = npy.decode ?? (raw || (isToZarr && keepsStored(z, options)) ? false : undefined)
  const isDecoded = decode ?? isPacked('convert', z)
  const dtype = isDecoded ? 'float64' : dtypeOfZarr(z)
  if (dtype === 'generic') {
    const x = await readZarr(z, { region: region.map((each) => rangeOf(each)) })
    return { x: sliced(x, rest), ...named }
  }
  const variable =
    isToZarr && !raw
      ? await variableOf(folder, z, selections, options.dtype ?? dtype, isDecoded)
      : undefined
  const spool = scratch.newPath()
  await spoolRegion(spool, z, region, dtype, decode)
  const x = sliced(openNpy(spool, CACHE), rest)
  return { x, variable, ...named, ...(rest === undefined && { spool }) }
}
