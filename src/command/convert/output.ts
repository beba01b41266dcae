import { extname } from 'node:path'
import { setImmediate } from 'node:timers/promises'
import type { NdArray } from '../../array/types.js'
import { endToEnd, type Block } from '../../bytes/pieces.js'
import { isObject } from '../../check/rules.js'
import { show } from '../../check/show.js'
import { replace } from '../../fs/replacement.js'
import { npzBlocks, writeNpy } from '../../fs/save.js'
import { prepare } from '../../safetensors/encode.js'
import { UsageError } from '../flags.js'
import type { Scratch } from '../scratch.js'
import { showProgress } from '../terminal.js'
import type { Loaded } from './loaded.js'
import { toCsv } from './toCsv.js'
import { toZarr, type ZarrLayout } from './toZarr.js'

export const FORMATS = ['npy', 'npz', 'safetensors', 'zarr', 'csv', 'tsv'] as const
export type OutputFormat = (typeof FORMATS)[number]

interface Output extends ZarrLayout {
  readonly format: OutputFormat
}

export function formatNamedBy(path: string): OutputFormat {
  const format = FORMATS.find((each) => extname(path).toLowerCase() === `.${each}`)
  if (format) return format
  throw new UsageError(
    `the output must end in .${FORMATS.join(', .')}, unless --to names its format`,
  )
}

/** Only CSV takes dates and records as they are read. */
function checkElements(x: NdArray): void {
  const first = x.dtype === 'generic' && x.length > 0 ? x.iget(0) : undefined
  if (!isObject(first)) return
  throw new TypeError(
    first instanceof Date
      ? 'it holds dates; pass --time UNIT for int64 counts, or --decode for float64'
      : `it holds records of ${show(Object.keys(first))}; choose one with --field`,
  )
}

/** Each write is a turn of the event loop, in which a signal to stop is heard. */
const writeBlocks = (path: string, blocks: Iterable<Block>): Promise<void> =>
  replace('convert', path, async (file) => {
    for (const block of blocks) await file.write(block)
  })

/** Gives the path of the finished output. */
export async function write(
  { x, names, spool, variable, metadata }: Loaded,
  output: Output,
  scratch: Scratch,
): Promise<string> {
  const { format, member, compress = false } = output
  if (format === 'npy' && spool) return spool
  if (format !== 'csv' && format !== 'tsv') checkElements(x)
  const path = scratch.newPath()
  const arrays = new Map([[member, x]])
  const onProgress = ({ bytes }: { bytes: number }): void =>
    showProgress(bytes / (x.byteLength || 1), 'writing')
  showProgress(0, 'writing')
  if (format === 'npy') await writeNpy(path, x, { onProgress })
  else if (format === 'npz') {
    await writeBlocks(path, npzBlocks('convert', arrays, { compress }))
  } else if (format === 'safetensors') {
    await writeBlocks(path, endToEnd(prepare('convert', arrays, { metadata }).chunks()))
  } else if (format === 'zarr') await toZarr(path, x, variable, output)
  else await toCsv(path, x, names?.(), format === 'tsv' ? '\t' : ',')
  // A signal that came during the last synchronous step is heard in the next whole turn of the event loop,
  // before the target is touched.
  await setImmediate()
  await setImmediate()
  return path
}
