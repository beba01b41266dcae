import type { NdArray } from '../../array/types.js'
import { show } from '../../check/show.js'
import { openMatrix } from '../../csv/readCsv.js'
import { sourceOf } from '../../fs/file.js'
import { openNpy } from '../../fs/openNpy.js'
import { openNpz } from '../../fs/openNpz.js'
import { openSafetensors } from '../../fs/openSafetensors.js'
import { writeNpy } from '../../fs/save.js'
import { memberChunks } from '../../fs/streamNpz.js'
import { WatchedFile } from '../../fs/watchedFile.js'
import { parseSlice, resolveSlice } from '../../layout/slice.js'
import { readHeader } from '../../safetensors/header.js'
import { slice } from '../../view/slice.js'
import { checkIsTable } from '../csvFlags.js'
import { UsageError } from '../flags.js'
import { chosen, membersIn, tensorsIn } from '../members.js'
import type { Source } from '../source.js'
import type { Loaded, Request } from './loaded.js'

/** Each page is read once, or for a few blocks in a row. */
export const CACHE = { cacheBytes: 2 ** 23 }

export const sliced = (x: NdArray, spec: string | undefined): NdArray =>
  spec === undefined ? x : slice(x, spec)

function fromSpool(spool: string, { npy, slice: spec }: Request): Loaded {
  const isAsStored = spec === undefined && Object.values(npy).every((value) => value === undefined)
  return { x: sliced(openNpy(spool, { ...npy, ...CACHE }), spec), ...(isAsStored && { spool }) }
}

const wouldLose = (what: string): Error =>
  new Error(`the output would replace it, and ${what} would be lost; name another output`)

function memberOf(
  members: ReadonlyMap<string, unknown>,
  { name, member, isInPlace }: Request,
): string {
  const key = chosen(name, members, member)
  if (!isInPlace || members.size === 1) return key
  throw wouldLose(show([...members.keys()].filter((each) => each !== key)))
}

/** `openNpz` would check or inflate a member in one call, during which no signal is heard. */
async function fromNpz(file: string, request: Request): Promise<Loaded> {
  const { name, npy, scratch } = request
  const members = membersIn(name, file)
  const member = memberOf(members, request)
  if (!members.get(member)!.name.endsWith('.npy')) {
    return { x: sliced(openNpz(file, npy)[member], request.slice), member }
  }
  return { ...fromSpool(await scratch.spool(memberChunks(name, file, member)), request), member }
}

/** The names of the columns that a slice keeps, if they are still columns. */
function slicedNames(
  names: readonly string[],
  rows: number,
  spec: string = '',
): string[] | undefined {
  const [down, across, ...more] = resolveSlice([rows, names.length], parseSlice(spec))
  if (more.length > 0 || down === 'new' || across === 'new' || down.dropped) return undefined
  return Array.from({ length: across.count }, (_, i) => names[across.start + i * across.step])
}

async function fromCsv({ chunks }: Source, isGuess: boolean, request: Request): Promise<Loaded> {
  const { name, csv, scratch } = request
  const { values, names, batches } = await openMatrix(chunks, csv)
  const spool = scratch.newPath()
  await writeNpy(spool, batches, {
    dtype: csv.dtype ?? 'float64',
    concatenate: true,
    shape: [-1, values.shape[1]],
  })
  const [rows] = openNpy(spool).shape
  if (isGuess) checkIsTable(name, rows)
  const kept = (): string[] | undefined => names && slicedNames(names, rows, request.slice)
  return { ...fromSpool(spool, request), names: kept }
}

/** `isGuess` says that the format was told from the bytes. */
export async function fromSource(
  source: Source,
  isGuess: boolean,
  request: Request,
): Promise<Loaded> {
  const { format, chunks, file } = source
  const { name, npy, scratch } = request
  if (request.member !== undefined && (format === 'npy' || format === 'csv')) {
    throw new UsageError(`${name} is one array, and has no members; --as names the output`)
  }
  if (npy.field && request.isInPlace) throw wouldLose('the other fields')
  if (format === 'csv') return fromCsv(source, isGuess, request)
  const path = file ?? (await scratch.spool(chunks))
  if (format === 'npz') return fromNpz(path, request)
  if (format === 'npy') return { ...fromSpool(path, request), ...(file && { spool: undefined }) }
  if (npy.field ?? npy.time) throw new UsageError('--field and --time are for .npy and .npz')
  const member = memberOf(tensorsIn(name, path), request)
  const { metadata } = readHeader(name, sourceOf(name, new WatchedFile(name, path)))
  return { x: sliced(openSafetensors(path, CACHE)[member], request.slice), member, metadata }
}
