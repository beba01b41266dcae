import { show } from '../../check/show.js'
import { openMatrix } from '../../csv/readCsv.js'
import type { WatchedFile } from '../../fs/file.js'
import { openNpy, openNpz, openSafetensors } from '../../fs/open.js'
import { writeNpy } from '../../fs/save.js'
import { memberChunks } from '../../fs/streamNpz.js'
import { parseSlice, resolveSlice } from '../../layout/slice.js'
import { readHeader } from '../../safetensors/header.js'
import { checkIsTable } from '../csvFlags.js'
import { checkNoMember, chosen, membersIn, type Source } from '../source.js'
import { CACHE, sliced, type Loaded, type Request } from './loaded.js'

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
async function fromNpz(file: WatchedFile, request: Request): Promise<Loaded> {
  const { name, npy, scratch } = request
  const members = membersIn(name, file)
  const member = memberOf(members, request)
  const entry = members.get(member)!
  if (!entry.name.endsWith('.npy')) {
    return { x: sliced(openNpz(file.path, npy)[member], request.slice), member }
  }
  const spool = await scratch.spool(memberChunks(file, entry))
  return { ...fromSpool(spool.path, request), member }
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
  if (format === 'npy' || format === 'csv')
    checkNoMember(name, request.member, '; --as names the output')
  if (npy.field && request.isInPlace) throw wouldLose('the other fields')
  if (format === 'csv') return fromCsv(source, isGuess, request)
  const whole = file ?? (await scratch.spool(chunks))
  if (format === 'npz') return fromNpz(whole, request)
  const { path } = whole
  if (format === 'npy') return { ...fromSpool(path, request), ...(file && { spool: undefined }) }
  const { tensors, metadata } = readHeader(name, whole)
  const member = memberOf(tensors, request)
  return { x: sliced(openSafetensors(path, CACHE)[member], request.slice), member, metadata }
}
