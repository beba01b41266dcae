import { parse as parsePath } from 'node:path'
import { listOf, POSITIVE, TEXT } from '../../check/rules.js'
import { lazyCast } from '../../copy/cast.js'
import { CSV_RULES, type CsvDType } from '../../csv/options.js'
import { dtypes } from '../../dtype/table.js'
import { checkPath } from '../../fs/path.js'
import { StillHeld } from '../../fs/replacement.js'
import { parseSlice } from '../../layout/slice.js'
import { TIME_UNIT } from '../../npy/times.js'
import { CSV_FLAGS, CSV_USAGE, csvSettings } from '../csvFlags.js'
import { asUsage, choice, dashed, helpOn, kindOf, listIn } from '../flags.js'
import { parse, toggle, UsageError, word, words } from '../flags.js'
import type { Command, Values } from '../flags.js'
import { Scratch } from '../scratch.js'
import { BYTE_FORMATS, isFolder, nameOfInput, withSource } from '../source.js'
import { jsonOf, messageAbout, print, showProgress, warn } from '../terminal.js'
import { checkValues } from './casting.js'
import { fromSource } from './fromSource.js'
import { fromZarr } from './fromZarr.js'
import type { Loaded, Request } from './loaded.js'
import { formatNamedBy, FORMATS, write, type OutputFormat } from './output.js'
import { Target } from './target.js'

const DTYPES = dtypes().filter((dtype) => !['generic', 'binary'].includes(dtype))
const slice = kindOf(TEXT, (text) => (asUsage(() => parseSlice(text)), text))
const sizes = kindOf(listOf(POSITIVE, 'sizes, such as 100,100'), listIn)

const FLAGS = {
  member: word('NAME', 'the array in an .npz, a .safetensors or a Zarr group'),
  slice: slice('SPEC', "a part of it, as in NumPy: ':100, 2:4'"),
  dtype: choice('NAME', DTYPES, 'cast it, unless that would lose values'),
  lossy: toggle('cast all the same, as typed arrays do'),
  raw: toggle('take the stored values of packed Zarr, and no attributes'),
  decode: toggle('read Zarr, or times, as float64 with NaN for what is missing'),
  field: words('NAME', 'one field of a structured array; repeat it for a nested one'),
  time: kindOf(TIME_UNIT)('UNIT', 'read times as int64 counts of this unit'),
  as: word('NAME', 'its name in an .npz, a .safetensors or a Zarr group; by default as before'),
  chunks: sizes('100,100', 'the chunks of Zarr; by default about 2 MB each'),
  compress: toggle('compress an .npz or Zarr'),
  from: choice('FORMAT', BYTE_FORMATS, 'npy, npz, safetensors or csv, whatever the bytes'),
  to: choice('FORMAT', FORMATS, 'those, zarr or tsv, whatever the name'),
  force: toggle('overwrite OUT'),
  json: toggle('print what was written'),
}

const USAGE = `Usage: ndpipe convert IN OUT [options]

Converts one array between .npy, .npz, .safetensors, Zarr and CSV, in bounded memory. The bytes of IN
tell its format; it may be gzipped, or - for standard input. The name of OUT tells its format.

${helpOn(FLAGS)}

${CSV_USAGE}`

type Flags = Values<typeof FLAGS & typeof CSV_FLAGS>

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

/** How to read a table that is to be cast, so that large integers round only if that was asked for. */
function readingFor({ dtype, lossy }: Flags): CsvDType | undefined {
  if (lossy) return 'float64'
  return CSV_RULES.dtype.is(dtype) ? dtype : undefined
}

/** An ignored `--skip` or `--drop` would give a wrong array. */
function checkFlagsOf(format: OutputFormat, flags: Flags, name: string): void {
  if (flags.raw && format !== 'zarr') throw new UsageError('--raw is for an input of Zarr')
  if ((flags.field ?? flags.time) && (format === 'zarr' || format === 'safetensors')) {
    throw new UsageError('--field and --time are for .npy and .npz')
  }
  const stray = format !== 'csv' && Object.keys(CSV_FLAGS).find((flag) => flag in flags)
  if (!stray) return
  const not = flags[stray as keyof Flags] === false ? 'no-' : ''
  throw new UsageError(`--${not}${dashed(stray)} is for an input of CSV, and ${name} is .${format}`)
}

async function load(
  path: string,
  to: OutputFormat,
  flags: Flags,
  request: Request,
): Promise<Loaded> {
  if (isFolder(path)) {
    checkFlagsOf('zarr', flags, request.name)
    return fromZarr(checkPath('convert', path), request, to === 'zarr')
  }
  return withSource(path, flags.from, (source) => {
    checkFlagsOf(source.format, flags, request.name)
    return fromSource(source, flags.from === undefined, request)
  })
}

async function castTo(loaded: Loaded, { name, dtype, lossy }: Request): Promise<Loaded> {
  const { x } = loaded
  if (dtype === undefined || dtype === x.dtype) return loaded
  if (!lossy && (await checkValues(x, dtype)))
    warn(`${name}: values are rounded to the nearest ${dtype}`)
  return { ...loaded, x: lazyCast('convert', x, dtype), spool: undefined }
}

export const convert: Command = {
  usage: USAGE,
  async run(args) {
    const [paths, flags] = parse(args, { ...FLAGS, ...CSV_FLAGS })
    if (paths.length !== 2) throw new UsageError('')
    const [input, output] = paths
    if (output === '-') throw new UsageError('OUT must be a file or a folder, not standard output')
    const { field, time, decode } = flags
    const [name, format] = [nameOfInput(input), flags.to ?? formatNamedBy(output)]
    checkFlagsFor(format, flags)
    const csv = csvSettings(name, { ...flags, dtype: readingFor(flags) })
    const target = new Target(output, flags.force)
    const scratch = new Scratch(target.folder)
    try {
      const isInPlace = target.is(input)
      const isInGroup = format === 'zarr' && target.isInGroup()
      const request = { ...flags, name, npy: { field, time, decode }, csv, scratch, isInPlace }
      const loaded = await castTo(await load(input, format, flags, request), request)
      // An array that is converted in place stays where its readers look for it.
      const isBare = isInGroup || (isInPlace && loaded.member === undefined)
      const hasNames = loaded.variable?.attributes._ARRAY_DIMENSIONS !== undefined
      const isGroup = format === 'zarr' && !isBare && (hasNames || (isInPlace && isFolder(input)))
      if (format === 'zarr' && !isGroup && flags.as !== undefined) {
        throw new UsageError('--as names an array in a new group, which needs names of dimensions')
      }
      const as = flags.as ?? loaded.member ?? (isGroup ? parsePath(input).name : 'arr_0')
      target.take(await write(loaded, { ...flags, format, member: as, isGroup }, scratch))
      if (isInGroup) target.updateGroups()
      showProgress(1)
      const { dtype, shape } = loaded.x
      if (flags.json) print(jsonOf({ input: name, output, format, dtype, shape }))
    } catch (cause) {
      if (cause instanceof StillHeld) scratch.keep()
      throw cause instanceof UsageError ? cause : new Error(messageAbout(name, cause), { cause })
    } finally {
      scratch.remove()
    }
  },
}
