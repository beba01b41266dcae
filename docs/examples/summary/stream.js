// One pass over the bytes of a .npy, for every field at once. A summary needs no order, so any run
// of items is given a header of its own, and decoded as a 1-D array. That also serves what
// `streamNpy` cannot: Fortran order, no dimensions, and a row larger than memory.

import { pipe, product } from 'ndpipe'
import { reduce } from 'ndpipe/async'
import { decodeNpy, describeNpy } from 'ndpipe/npy'
import { stateOf } from '../job/task.js'
import { columnOf, inMilliseconds, isTime, withTimeUnit } from './columns.js'
import { summary } from './state.js'

const RUN_ITEMS = 2 ** 18
/** Each column has a fixed cost for each run, so a wide table gets longer runs. */
const runBytes = (columns) => Math.min(2 ** 20 + 2 ** 15 * columns.length, 2 ** 24)
const MAX_HEADER_BYTES = 2 ** 20 + 12
/** The last such key, since the name of a field could look like one. */
const SHAPE = /^([^]*['"]shape['"]\s*:\s*)[([][^)\]]*[)\]]/

const textStart = (header) => (header[6] === 1 ? 10 : 12)

/** A .npy of `count` items, of the dtype in `header`. */
function npyOf(header, count, items = Buffer.alloc(0)) {
  const start = textStart(header)
  const text = header.toString('latin1', start).replace(SHAPE, `$1(${count},)`)
  const npy = Buffer.concat([header.subarray(0, start), Buffer.from(text, 'latin1'), items])
  npy.writeUIntLE(text.length, 8, start - 8)
  return npy
}

const fieldAt = (path) => (path.length > 0 ? path : undefined)

export async function readHeader(reader) {
  const prelude = await reader.peek(12)
  const start = textStart(prelude)
  // Anything else is refused at once, without a wait for the header that it seems to claim.
  const isNpy = prelude.length === 12 && prelude.toString('latin1').startsWith('\x93NUMPY')
  const length = isNpy ? start + prelude.readUIntLE(8, start - 8) : 12
  const bytes = await reader.read(Math.min(length, MAX_HEADER_BYTES))
  const { shape, fields, byteLength } = describeNpy(bytes)
  const none = npyOf(bytes, 0)
  const columnAt = (path) => {
    const { x, ...column } = columnOf((time) => decodeNpy(none, { field: fieldAt(path), time }))
    return { ...column, path, shape: [...shape, ...x.shape.slice(1)] }
  }
  const tryColumnAt = (path) => {
    try {
      return columnAt(path)
    } catch (error) {
      return { path, error: error.message }
    }
  }
  const columns = fields.length > 0 ? fields.map(tryColumnAt) : [columnAt([])]
  const isPlain = fields.length === 0 && !isTime(columns[0].kind)
  return { bytes, items: product(shape), byteLength, columns, isPlain }
}

/** The task of a worker: each column's `{ state }` over a small .npy, or its `{ error }`. */
export default async function statesOf({ npy, columns }) {
  const outcomes = []
  for (const { path, kind, error } of columns) {
    const read = async (time) => {
      const x = decodeNpy(npy, { field: fieldAt(path), time })
      return { state: await stateOf(summary, [isTime(kind) ? inMilliseconds(x, time) : x]) }
    }
    const failed = ({ message }) => ({ error: message })
    outcomes.push(error ? { error } : await withTimeUnit(read).catch(failed))
  }
  return outcomes
}

async function* tasksOf({ bytes, items, byteLength, columns }, reader, onProgress) {
  const total = byteLength - bytes.length
  if (total === 0 && columns.every(({ kind }) => kind !== 'text')) return
  const itemBytes = total / items
  const step = Math.min(Math.ceil(runBytes(columns) / itemBytes), RUN_ITEMS)
  for (let done = 0; done < items; done += step) {
    onProgress(done / items)
    const count = Math.min(step, items - done)
    const run = await reader.read(count * itemBytes)
    if (run.length < count * itemBytes) {
      const found = done * itemBytes + run.length
      throw new Error(`it is truncated: the elements need ${total} bytes, and there are ${found}`)
    }
    yield { npy: npyOf(bytes, count, run), columns }
  }
}

const joined = (a, b) => (a.error ? a : b.error ? b : { state: summary.concat(a.state, b.state) })

export async function summariseStream(header, reader, { engineFor, onProgress }) {
  const { columns } = header
  const outcomes = await pipe(
    tasksOf(header, reader, onProgress),
    engineFor(import.meta.url),
    reduce(
      columns.map(({ error }) => ({ error, state: summary.empty })),
      (sofar, next) => sofar.map((outcome, k) => joined(outcome, next[k])),
    ),
  )
  return outcomes.map(({ error, state }, k) =>
    error ? { ...columns[k], error } : { ...columns[k], result: summary.result(state) },
  )
}
