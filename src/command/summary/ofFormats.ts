// The summary of a table, of each member of an archive, and of each array in a Zarr group.

import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { Rereadable } from '../../bytes/chunks.js'
import { MAX_OWN_BUFFERS, withColumns } from '../../csv/columns.js'
import { dtypeOf } from '../../csv/values.js'
import type { WatchedFile } from '../../fs/file.js'
import { openNpz, openSafetensors } from '../../fs/open.js'
import { checkPath } from '../../fs/path.js'
import { memberChunks } from '../../fs/streamNpz.js'
import { cutTiles } from '../../parallel/cut.js'
import { openFolder } from '../../parallel/folder.js'
import { readHeader } from '../../safetensors/header.js'
import { countsTime, packingOf } from '../../zarr/packing.js'
import { dtypeOfZarr } from '../../zarr/store.js'
import { checkIsTable } from '../csvFlags.js'
import { Scratch } from '../scratch.js'
import { isFolder, membersIn, withSource } from '../source.js'
import { messageOf } from '../terminal.js'
import { checkNode, childrenOf } from '../zarrFolder.js'
import { summariseNpy } from './ofNpy.js'
import type { Pass } from './percentiles.js'
import { resultOfCut, resultOfFile, resultsOfColumns, typeOf } from './results.js'
import type { Context, Path } from './results.js'

const summariseCsv = (bytes: Rereadable, { name, csv, emit }: Context): Promise<void> =>
  withColumns(bytes, csv, async (open) => {
    const { names, columns, groups, batches } = await open()
    const again: Pass = async function* () {
      yield* (await open()).batches
    }
    const results = await resultsOfColumns(groups.length, batches, again, bytes)
    const rows = results[0].length / groups[0].columns.length
    // Any prose is one column of text.
    checkIsTable(name, columns.length === 1 && groups[0].reading === 'text' ? 0 : rows)
    const isWide = columns.length > MAX_OWN_BUFFERS
    groups.forEach(({ reading, columns }, k) => {
      const [path, shape] = isWide ? [[], [rows, columns.length]] : [[names[columns[0]]], [rows]]
      const type = typeOf(dtypeOf(reading), reading === 'date' ? 'datetime' : undefined)
      emit({ path, ...type, shape, result: results[k] })
    })
    const note = `over ${MAX_OWN_BUFFERS} columns are summarised together, by type; --columns picks some`
    if (isWide) emit({ path: [], note })
  })

/** A member that cannot be read spoils no other. */
const attempt = (path: Path, { emit }: Context, work: () => Promise<void>): Promise<void> =>
  work().catch((error) => emit({ path, error: messageOf(error) }))

/** A member may be compressed, and larger than memory, so each is streamed. */
async function summariseNpz(file: WatchedFile, context: Context): Promise<void> {
  for (const [key, member] of membersIn(context.name, file)) {
    const path = [key]
    await attempt(path, context, async () => {
      if (member.name.endsWith('.npy')) {
        const open = (): AsyncGenerator<Uint8Array> => memberChunks(file, member)
        return summariseNpy({ isWhole: true, open }, undefined, path, context)
      }
      const x = openNpz(file.path)[key]
      const { dtype, shape } = x
      const [result] = await resultsOfColumns(1, [[x]], () => [[x]], { isWhole: true })
      context.emit({ path, ...typeOf(dtype), shape, result })
    })
  }
}

async function summariseSafetensors(file: WatchedFile, context: Context): Promise<void> {
  const { tensors } = readHeader(context.name, file)
  const arrays = openSafetensors(file.path)
  for (const [key, { stored }] of tensors) {
    await attempt([key], context, async () => {
      const { dtype, shape } = arrays[key]
      const decoded = dtype === 'float32' && stored !== 'F32' ? `from ${stored}` : undefined
      const result = await resultOfFile(arrays[key], context)
      context.emit({ path: [key], ...typeOf(dtype), shape, decoded, result })
    })
  }
}

async function summariseZarr(folder: string, path: Path, context: Context): Promise<void> {
  if (checkNode(folder) === 'group') {
    for (const name of childrenOf(folder)) {
      const inner = [...path, name]
      await attempt(inner, context, () => summariseZarr(join(folder, name), inner, context))
    }
    return
  }
  const z = await openFolder('summary', folder)
  const stored = dtypeOfZarr(z)
  const packing = context.raw
    ? undefined
    : await packingOf('it is not decoded', z).catch(
        (error) => void context.emit({ path, note: messageOf(error) }),
      )
  const decoded = packing && `from ${stored}, by ${packing.by.join(', ')}; what is missing is NaN`
  const dtype = packing ? 'float64' : stored
  const decode = packing !== undefined || (!context.raw && countsTime(z))
  const result = await resultOfCut(cutTiles(folder, z, decode), context)
  context.emit({ path, ...typeOf(dtype), shape: z.shape, decoded, result })
}

export async function summariseInput(path: string, context: Context): Promise<void> {
  if (isFolder(path)) return summariseZarr(checkPath('summary', path), [], context)
  return withSource(path, undefined, async ({ format, bytes, file }) => {
    if (format === 'npy') return summariseNpy(bytes, file, [], context)
    if (format === 'csv') return summariseCsv(bytes, context)
    const summarise = format === 'npz' ? summariseNpz : summariseSafetensors
    if (file) return summarise(file, context)
    const scratch = new Scratch(tmpdir())
    try {
      await summarise(await scratch.spool(bytes.open()), context)
    } finally {
      scratch.remove()
    }
  })
}
