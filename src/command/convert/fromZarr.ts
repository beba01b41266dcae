// A Zarr array goes to a .npy in blocks of whole chunks. Each block is written to its places in the
// file, so that the memory does not depend on how the chunks lie.

import { basename, join } from 'node:path'
import type { NdArray } from '../../array/types.js'
import { ignore } from '../../async/run.js'
import { descrOf } from '../../bytes/format.js'
import type { Block } from '../../bytes/pieces.js'
import { bytesOf, type Memory } from '../../dtype/buffer.js'
import { fit } from '../../dtype/convert.js'
import { infoOf, isIntegral, type DType } from '../../dtype/table.js'
import { openNpy } from '../../fs/open.js'
import { replace } from '../../fs/replacement.js'
import { subscriptsOf } from '../../layout/indexing.js'
import { packedLayout, sizeOf, type Shape } from '../../layout/shape.js'
import { parseSlice, resolveSlice, type Selection } from '../../layout/slice.js'
import { encodeHeader } from '../../npy/header.js'
import { openFolder } from '../../parallel/folder.js'
import { encodingOf } from '../../zarr/encoding.js'
import { fillValueOf } from '../../zarr/fillValue.js'
import { fieldsOf, type Fields } from '../../zarr/metadata.js'
import { isPacked, markOf, packingOf, type Packing } from '../../zarr/packing.js'
import { readZarr } from '../../zarr/read.js'
import { rangeOf, sections } from '../../zarr/region.js'
import { dtypeOfZarr, type ZarrArray } from '../../zarr/store.js'
import { showProgress } from '../terminal.js'
import { arrayFolder, groupsAround, readFields, verbatim } from '../zarrFolder.js'
import { CACHE, type Loaded, type Request, type Variable } from './request.js'

const FN = 'convert'
const PACKING = ['scale_factor', 'add_offset', 'missing_value', '_Unsigned']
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
  await replace(FN, path, async (file) => {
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

const attributesIn = (folder: string): Fields =>
  fieldsOf(readFields(join(folder, 'zarr.json'))?.attributes ?? readFields(join(folder, '.zattrs')))

/** The names of the dimensions of a slice. One that has none is named as xarray would. */
function namesOf(z: ZarrArray, selections: readonly (Selection | 'new')[]): unknown[] | undefined {
  const names = z.dimensionNames ?? z.attrs?._ARRAY_DIMENSIONS
  if (!Array.isArray(names) || (names.length > 0 && !names.some(Boolean))) return undefined
  let dim = 0
  return selections.flatMap((each, i) => {
    const name: unknown = (each === 'new' ? undefined : names[dim++]) ?? `dim_${i}`
    return each !== 'new' && each.dropped ? [] : [name]
  })
}

/**
 * The fill value of the stored values. In version 2 it is also the mark for what is missing, beside
 * names of dimensions or a scale. So one that was no mark is left out there; every chunk is written.
 */
async function fillOf(
  z: ZarrArray,
  packing: Packing | undefined,
  hasNames: boolean,
): Promise<unknown> {
  if (packing?.by.includes('_FillValue')) return markOf(FN, z, packing)
  const fill = Number(z.fillValue)
  const isHarmless = Number.isNaN(fill) || (packing ? packing.missing.includes(fill) : !hasNames)
  if (z.fillValue === null || !isHarmless) return undefined
  return encodingOf(FN, z)
    .then((encoding) => fillValueOf(FN, z, encoding))
    .catch(ignore)
}

const asJson = (value: unknown): unknown =>
  typeof value === 'bigint'
    ? verbatim(value)
    : typeof value === 'number' && !Number.isFinite(value)
      ? String(value)
      : (value ?? null)

/** `isDecoded` says that the copy holds physical values, to which no packing applies any more. */
async function variableOf(
  folder: string,
  z: ZarrArray,
  selections: readonly (Selection | 'new')[],
  dtype: DType,
  isDecoded: boolean,
): Promise<Variable> {
  const names = namesOf(z, selections)
  const packing = await packingOf(FN, z)
  const fill = asJson(fit(dtype, isDecoded ? NaN : await fillOf(z, packing, names !== undefined)))
  const { _FillValue: mark, ...others } = attributesIn(folder)
  const kept = Object.entries(others).filter(([name]) => !(isDecoded && PACKING.includes(name)))
  // Without names of dimensions, only the attribute says that the fill value is a mark.
  const isStated = mark !== undefined && !names && !isDecoded && packing?.by.includes('_FillValue')
  return {
    attributes: {
      ...Object.fromEntries(kept),
      ...(isStated && { _FillValue: fill }),
      _ARRAY_DIMENSIONS: names,
    },
    groupAttributes: groupsAround(folder).slice(0, 1).map(attributesIn)[0] ?? {},
    fill,
  }
}

export async function fromZarr(parent: string, request: Request): Promise<Loaded> {
  const { name, raw, scratch } = request
  const isToZarr = request.to === 'zarr'
  const folder = arrayFolder(name, parent, request.member)
  const member = folder === parent ? undefined : basename(folder)
  const z = await openFolder(FN, folder)
  const selections = resolveSlice(z.shape, parseSlice(request.slice ?? ''))
  const { region, rest: slice } = splitSlice(selections)
  const decode =
    request.decode ?? (raw || (isToZarr && keepsStored(z, request)) ? false : undefined)
  const isDecoded = decode ?? isPacked(FN, z)
  const dtype = isDecoded ? 'float64' : dtypeOfZarr(z)
  if (dtype === 'generic') {
    const x = await readZarr(z, { region: region.map((each) => rangeOf(each)) })
    return { x, slice, member }
  }
  const variable =
    isToZarr && !raw
      ? await variableOf(folder, z, selections, request.dtype ?? dtype, isDecoded)
      : undefined
  const spool = scratch.newPath()
  await spoolRegion(spool, z, region, dtype, decode)
  return { x: openNpy(spool, CACHE), slice, member, variable, spool }
}
