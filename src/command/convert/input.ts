// From an input of any format to an array over a file.

import type { NdArray } from '../../array/types.js'
import type { Rereadable } from '../../bytes/chunks.js'
import { show } from '../../check/show.js'
import { withColumns } from '../../csv/columns.js'
import { CSV_DTYPE } from '../../csv/options.js'
import type { WatchedFile } from '../../fs/file.js'
import { openNpy, openNpz, openSafetensors } from '../../fs/open.js'
import { checkPath } from '../../fs/path.js'
import { writeNpy } from '../../fs/save.js'
import { memberChunks } from '../../fs/streamNpz.js'
import { readHeader } from '../../npy/header.js'
import { readHeader as tensorHeader } from '../../safetensors/header.js'
import { checkIsTable, CSV_FLAGS, csvSettings } from '../csvFlags.js'
import { dashed, UsageError } from '../flags.js'
import { checkNoMember, chosen, isFolder, membersIn, withSource, type Source } from '../source.js'
import { fromZarr } from './fromZarr.js'
import { CACHE, type Flags, type Loaded, type OutputFormat, type Request } from './request.js'

/** An ignored `--skip` or `--drop` would give a wrong array. */
function checkFlagsOf(format: OutputFormat, flags: Request): void {
  if (flags.raw && format !== 'zarr') throw new UsageError('--raw is for an input of Zarr')
  if ((flags.field ?? flags.time) && format !== 'npy' && format !== 'npz') {
    throw new UsageError('--field and --time are for .npy and .npz')
  }
  const stray = format !== 'csv' && Object.keys(CSV_FLAGS).find((flag) => flag in flags)
  if (!stray) return
  const not = flags[stray as keyof Flags] === false ? 'no-' : ''
  throw new UsageError(
    `--${not}${dashed(stray)} is for an input of CSV, and ${flags.name} is .${format}`,
  )
}

function fromNpy(file: WatchedFile, isTemporary: boolean, request: Request): Loaded {
  const { name, field, time, decode } = request
  // An error from `openNpy` would name the temporary file.
  readHeader(name, file, { field, time, decode })
  const x = openNpy(file.path, { field, time, decode, ...CACHE })
  return isTemporary && (field ?? time ?? decode) === undefined ? { x, spool: file.path } : { x }
}

const wouldLose = (what: string): Error =>
  new Error(`the output would replace it, and ${what} would be lost; name another output`)

function memberOf(keys: readonly string[], { name, member, isInPlace }: Request): string {
  const key = chosen(name, keys, member)
  if (!isInPlace || keys.length === 1) return key
  throw wouldLose(show(keys.filter((each) => each !== key)))
}

function fromCsv(bytes: Rereadable, request: Request): Promise<Loaded> {
  const { name, from, lossy, scratch } = request
  // Large integers round only if the cast asks for that.
  const dtype = lossy ? 'float64' : CSV_DTYPE.is(request.dtype) ? request.dtype : undefined
  const settings = { ...csvSettings(name, { ...request, dtype }), isMatrix: true }
  return withColumns(bytes, settings, async (open) => {
    const { header, columns, batches } = await open()
    const [spool, shape] = [scratch.newPath(), [-1, columns.length]]
    async function* matrices(): AsyncGenerator<NdArray> {
      for await (const [matrix] of batches) yield matrix
    }
    await writeNpy(spool, matrices(), { dtype: dtype ?? 'float64', concatenate: true, shape })
    const x = openNpy(spool, CACHE)
    if (from === undefined) checkIsTable(name, x.shape[0])
    return { x, spool, names: header && columns.map((column) => header[column]) }
  })
}

async function fromSource({ format, bytes, file }: Source, request: Request): Promise<Loaded> {
  const { name, field, time, decode, scratch } = request
  checkFlagsOf(format, request)
  if (format === 'npy' || format === 'csv')
    checkNoMember(name, request.member, '; --as names the output')
  if (field && request.isInPlace) throw wouldLose('the other fields')
  if (format === 'csv') return fromCsv(bytes, request)
  const whole = file ?? (await scratch.spool(bytes.open()))
  if (format === 'npy') return fromNpy(whole, !file, request)
  if (format === 'safetensors') {
    const { tensors, metadata } = tensorHeader(name, whole)
    const member = memberOf([...tensors.keys()], request)
    return { x: openSafetensors(whole.path, CACHE)[member], member, metadata }
  }
  const members = membersIn(name, whole)
  const member = memberOf([...members.keys()], request)
  const entry = members.get(member)!
  if (!entry.name.endsWith('.npy'))
    return { x: openNpz(whole.path, { field, time, decode })[member], member }
  // `openNpz` would check or inflate a member in one call, during which no signal is heard.
  const spool = await scratch.spool(memberChunks(whole, entry))
  return { ...fromNpy(spool, true, request), member }
}

export async function load(path: string, request: Request): Promise<Loaded> {
  if (isFolder(path)) {
    checkFlagsOf('zarr', request)
    return fromZarr(checkPath('convert', path), request)
  }
  const loaded = await withSource(path, request.from, (source) => fromSource(source, request))
  return { ...loaded, slice: request.slice }
}
