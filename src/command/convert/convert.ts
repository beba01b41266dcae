import { extname, parse as parsePath } from 'node:path'
import { setImmediate } from 'node:timers/promises'
import type { NdArray } from '../../array/types.js'
import { endToEnd, type Block } from '../../bytes/pieces.js'
import { isObject } from '../../check/rules.js'
import { show } from '../../check/show.js'
import { replace, StillHeld } from '../../fs/replacement.js'
import { npzBlocks } from '../../fs/save.js'
import { blocksOf } from '../../npy/writer.js'
import { prepare } from '../../safetensors/encode.js'
import { CSV_FLAGS, CSV_USAGE } from '../csvFlags.js'
import { helpOn, parse, UsageError, type Command } from '../flags.js'
import { Scratch } from '../scratch.js'
import { isFolder, nameOfInput } from '../source.js'
import { jsonOf, messageAbout, print, showProgress } from '../terminal.js'
import { cast, sliced } from './changes.js'
import { load } from './input.js'
import {
  FLAGS,
  FORMATS,
  type Flags,
  type Loaded,
  type OutputFormat,
  type Request,
} from './request.js'
import { Target } from './target.js'
import { csvChunks } from './toCsv.js'
import { toZarr } from './toZarr.js'

const FN = 'convert'

const USAGE = `Usage: ndpipe convert IN OUT [options]

Converts one array between .npy, .npz, .safetensors, Zarr and CSV, in bounded memory. The bytes of IN
tell its format; it may be gzipped, or - for standard input. The name of OUT tells its format.

${helpOn(FLAGS)}

${CSV_USAGE}`

function formatNamedBy(path: string): OutputFormat {
  const format = FORMATS.find((each) => extname(path).toLowerCase() === `.${each}`)
  if (format) return format
  throw new UsageError(
    `the output must end in .${FORMATS.join(', .')}, unless --to names its format`,
  )
}

const ONLY_FOR: Partial<Record<keyof Flags, readonly OutputFormat[]>> = {
  as: ['npz', 'safetensors', 'zarr'],
  chunks: ['zarr'],
  compress: ['npz', 'zarr'],
}

function checkFlagsFor(format: OutputFormat, flags: Flags): void {
  if (flags.raw && flags.decode) throw new UsageError('--raw and --decode exclude each other')
  for (const [flag, formats] of Object.entries(ONLY_FOR)) {
    if (flag in flags && !formats.includes(format)) {
      throw new UsageError(`--${flag} is for an output of .${formats.join(' or .')}`)
    }
  }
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

/** The name of the array in a new Zarr group, if the output is to be one. */
function nameInGroup(
  input: string,
  { member, variable }: Loaded,
  request: Request,
  isInGroup: boolean,
): string | undefined {
  const { as, isInPlace } = request
  // An array that is converted in place stays where its readers look for it.
  const isBare = isInGroup || (isInPlace && member === undefined)
  const hasNames = variable?.attributes._ARRAY_DIMENSIONS !== undefined
  if (!isBare && (hasNames || (isInPlace && isFolder(input))))
    return as ?? member ?? parsePath(input).name
  if (as === undefined) return undefined
  throw new UsageError('--as names an array in a new group, which needs names of dimensions')
}

function blocksFor(
  { x, member, metadata, names }: Loaded,
  { to, as, compress }: Request,
): Iterable<Block> {
  const arrays = new Map([[as ?? member ?? 'arr_0', x]])
  if (to === 'npy') return blocksOf(FN, x, {})
  if (to === 'npz') return npzBlocks(FN, arrays, { compress })
  if (to === 'safetensors') return endToEnd(prepare(FN, arrays, { metadata }).chunks())
  return endToEnd(csvChunks(x, names, to === 'tsv' ? '\t' : ','))
}

/** Gives the path of the finished output. `inGroup` is as for {@link toZarr}. */
async function write(
  loaded: Loaded,
  inGroup: string | undefined,
  request: Request,
): Promise<string> {
  const [{ x, spool }, { to, scratch }] = [loaded, request]
  if (to === 'npy' && spool) return spool
  const isText = to === 'csv' || to === 'tsv'
  if (!isText) checkElements(x)
  const path = scratch.newPath()
  showProgress(0, 'writing')
  if (to === 'zarr') await toZarr(path, loaded, inGroup, request)
  else {
    // Each write is a turn of the event loop, in which a signal to stop is heard.
    await replace(FN, path, async (file) => {
      let done = 0
      for (const block of blocksFor(loaded, request)) {
        await file.write(block)
        done += block.bytes.byteLength
        if (!isText) showProgress(done / (x.byteLength || 1), 'writing')
      }
    })
  }
  // A signal that came during the last synchronous step is heard in the next whole turn of the event loop,
  // before the target is touched.
  await setImmediate()
  await setImmediate()
  return path
}

export const convert: Command = {
  usage: USAGE,
  async run(args) {
    const [paths, flags] = parse(args, { ...FLAGS, ...CSV_FLAGS })
    if (paths.length !== 2) throw new UsageError('')
    const [input, output] = paths
    if (output === '-') throw new UsageError('OUT must be a file or a folder, not standard output')
    const [name, to] = [nameOfInput(input), flags.to ?? formatNamedBy(output)]
    checkFlagsFor(to, flags)
    const target = new Target(output, flags.force)
    const scratch = new Scratch(target.folder)
    try {
      const request = { ...flags, name, to, scratch, isInPlace: target.is(input) }
      const isInGroup = to === 'zarr' && target.isInGroup()
      const loaded = await cast(sliced(await load(input, request)), request)
      const inGroup = to === 'zarr' ? nameInGroup(input, loaded, request, isInGroup) : undefined
      target.take(await write(loaded, inGroup, request))
      if (isInGroup) target.updateGroups()
      showProgress(1)
      const { dtype, shape } = loaded.x
      if (flags.json) print(jsonOf({ input: name, output, format: to, dtype, shape }))
    } catch (cause) {
      if (cause instanceof StillHeld) scratch.keep()
      throw cause instanceof UsageError ? cause : new Error(messageAbout(name, cause), { cause })
    } finally {
      scratch.remove()
    }
  },
}
