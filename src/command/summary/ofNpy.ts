// A pass over the bytes of a .npy, for every field at once. That also serves what `streamNpy`
// cannot: Fortran order, no dimensions, and a row larger than memory.

import { statSync } from 'node:fs'
import { ByteReader } from '../../bytes/chunks.js'
import { dataBytesOf } from '../../bytes/readArray.js'
import type { Rereadable } from '../../bytes/replay.js'
import { openNpy } from '../../fs/openNpy.js'
import { sizeOf } from '../../layout/shape.js'
import { headerLength, PRELUDE_BYTES, statedHeader } from '../../npy/header.js'
import { showProgress } from '../terminal.js'
import { columnsOf, fieldsOf, statesOfRun, type Run } from './columns.js'
import type { Context, Described, Entry, Failure, Path } from './entry.js'
import { summaryJob, type State } from './job.js'
import { figuresOfFile } from './ofParts.js'
import { withPercentiles, type Pass } from './percentiles.js'

const RUN_ITEMS = 2 ** 18
/** Each column has a fixed cost for each run, so a wide table gets longer runs. */
const runBytes = (columns: number): number => Math.min(2 ** 21 + 2 ** 16 * columns, 2 ** 24)

const TASK = { call: statesOfRun, file: 'summary.js', name: 'statesOfRun' }

async function readHeaderBytes(name: string, reader: ByteReader): Promise<Uint8Array> {
  const prelude = await reader.read(PRELUDE_BYTES)
  const more = await reader.read(Math.max(headerLength(name, prelude) - PRELUDE_BYTES, 0))
  return new Uint8Array(Buffer.concat([prelude, more]))
}

async function* runsOf(
  name: string,
  header: Uint8Array,
  fields: readonly Path[],
  reader: ByteReader,
  showsProgress: boolean,
): AsyncGenerator<Run> {
  const { shape, format } = statedHeader(name, header)
  const [length, { itemBytes }] = [sizeOf(shape), format]
  // Items of no bytes are empty text, or have no elements however many they are.
  if (itemBytes === 0 && format.dtype !== 'generic') return
  const step = Math.min(Math.ceil(runBytes(fields.length) / itemBytes), RUN_ITEMS)
  for (let done = 0; done < length; done += step) {
    if (showsProgress) showProgress(done / length)
    const count = Math.min(step, length - done)
    const items = await reader.read(count * itemBytes)
    if (items.byteLength < count * itemBytes) {
      const found = done * itemBytes + items.byteLength
      throw new RangeError(
        `it is truncated: the elements need ${length * itemBytes} bytes, and there are ${found}`,
      )
    }
    yield { name, header, items, count, fields }
  }
}

const joined = (a: State | Failure, b: State | Failure): State | Failure =>
  'error' in a ? a : 'error' in b ? b : summaryJob.concat(a, b)

async function drain(reader: ByteReader): Promise<number> {
  let size = 0
  for (let bytes; (bytes = await reader.read(2 ** 16)).byteLength > 0;) size += bytes.byteLength
  return size
}

/** `within` is the path of the .npy itself, if it is a member. */
export async function summariseNpy(
  bytes: Rereadable,
  file: string | undefined,
  within: Path,
  context: Context,
): Promise<void> {
  const { name, pool, emit } = context
  const reader = new ByteReader(name, bytes.open())
  const header = await readHeaderBytes(name, reader)
  const size = header.byteLength + dataBytesOf(statedHeader(name, header))
  let leftOver = file ? statSync(file).size - size : 0
  const columns = columnsOf(name, header)
  const readable = columns.filter((column) => 'kind' in column)
  const entries = new Map<Described | Failure, Entry>()
  const [first] = readable
  if (file && first?.path.length === 0 && !first.dtype.includes('time')) {
    entries.set(first, { ...first, result: await figuresOfFile(openNpy(file), context) })
  } else {
    const fields = readable.map(({ path }) => path)
    let states: (State | Failure)[] = fields.map(() => summaryJob.empty)
    for await (const next of pool(TASK, runsOf(name, header, fields, reader, !file))) {
      states = states.map((state, k) => joined(state, next[k]))
    }
    // The checksum of gzip or of a member comes last, so nothing is reported before the end.
    if (!file) leftOver = await drain(reader)
    const good = readable.filter((_, k) => !('error' in states[k]))
    const again: Pass = async function* () {
      const next = new ByteReader(name, bytes.open())
      for await (const run of runsOf(
        name,
        await readHeaderBytes(name, next),
        fields,
        next,
        false,
      )) {
        yield good.map(({ path }) => path).map(fieldsOf(run))
      }
    }
    const figures = states.flatMap((state) => ('error' in state ? [] : summaryJob.result(state)))
    const results = await withPercentiles(figures, bytes.isWhole ? again : undefined)
    states.forEach((state, k) => 'error' in state && entries.set(readable[k], state))
    good.forEach((column, k) => entries.set(column, { ...column, result: results[k] }))
  }
  for (const column of columns) {
    emit({ ...(entries.get(column) ?? (column as Failure)), path: [...within, ...column.path] })
  }
  if (leftOver === 0) return
  const note = `${leftOver} bytes are left over after the array, and are not summarised; numpy.save may have been called on the file again`
  emit({ path: within, note })
}
