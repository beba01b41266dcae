// NumPy's structured dtypes. A record is read through its columns, each decoded as any array is.

import { onDemand, repeated, type Field, type Format } from '../bytes/format.js'
import { show } from '../check/show.js'
import { read, type DataBuffer } from '../dtype/buffer.js'
import { sizeOf, type Shape } from '../layout/shape.js'

/** A field as the header lists it. One without a name is padding. */
export interface Slot {
  readonly name: string | undefined
  readonly title: unknown
  readonly format: Format
}

/** The `size` bytes at `offset` in each of `count` records of `stride` bytes, side by side. */
function column(
  bytes: Uint8Array,
  count: number,
  stride: number,
  offset: number,
  size: number,
): Uint8Array {
  const packed = new Uint8Array(count * size)
  const source = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength)
  const target = new DataView(packed.buffer)
  for (let start = offset, to = 0; to < packed.byteLength; start += stride) {
    const end = to + size
    let from = start
    for (; to + 4 <= end; from += 4, to += 4) target.setInt32(to, source.getInt32(from, true), true)
    while (to < end) packed[to++] = bytes[from++]
  }
  return packed
}

/** Item `index` of a column whose items have `shape`, as nested lists. */
function nested(data: DataBuffer, index: number, shape: Shape, dim: number): unknown {
  if (dim === shape.length) return read(data, index)
  const length = shape[dim]
  return Array.from({ length }, (_, i) => nested(data, index * length + i, shape, dim + 1))
}

function decoderOf(fields: readonly Field[]): Format['decode'] {
  // A copy of this has every name as its own, so assigning to `__proto__` sets a field.
  const empty = Object.fromEntries<unknown>(fields.map(({ name }) => [name, undefined]))
  return (bytes, count) => {
    const columns = fields.map(({ format, cut }) => format.decode(cut(bytes, count), count))
    return onDemand(count, (index) => {
      const record = { ...empty }
      for (let k = 0; k < fields.length; k++) {
        record[fields[k].name] = nested(columns[k], index, fields[k].format.inner, 0)
      }
      return record
    })
  }
}

export function recordFormat(fn: string, slots: readonly Slot[]): Format {
  const itemBytes = slots.reduce((sum, { format }) => sum + format.itemBytes, 0)
  const byName = new Map<string, Field>()
  let end = 0
  for (const { name, title, format } of slots) {
    const offset = end
    end += format.itemBytes
    if (name === undefined) continue
    if (byName.has(name)) throw new TypeError(`${fn}: the dtype has field ${show(name)} twice`)
    const cut: Field['cut'] = (bytes, count) =>
      column(bytes, count, itemBytes, offset, format.itemBytes)
    byName.set(name, { name, title, format, cut })
  }
  const fields = [...byName.values()]
  const refused = fields.find(({ format }) => format.refusal)
  return {
    dtype: 'generic',
    itemBytes,
    inner: [],
    weight: fields.reduce((sum, { format }) => sum + format.weight, 1),
    decode: decoderOf(fields),
    fields,
    refusal: refused && `field ${show(refused.name)}: ${refused.format.refusal}`,
  }
}

/** The same items, of which only the field at the end of `path` is read. */
export function selectField(fn: string, format: Format, path: readonly string[]): Format {
  if (path.length === 0) return format
  const { fields, itemBytes, inner } = format
  const [wanted, ...rest] = path
  const field =
    fields?.find(({ name }) => name === wanted) ?? fields?.find(({ title }) => title === wanted)
  if (!field) {
    const known = fields
      ? `the fields are ${show(fields.map(({ name }) => name))}`
      : 'the dtype is not structured'
    throw new TypeError(`${fn}: there is no field ${show(wanted)}; ${known}`)
  }
  const part = repeated(selectField(fn, field.format, rest), inner)
  const decode: Format['decode'] = (bytes, count) =>
    part.decode(field.cut(bytes, count * sizeOf(inner)), count)
  return { ...part, itemBytes, decode, fields: undefined }
}
