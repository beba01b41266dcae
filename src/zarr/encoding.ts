// How the chunks of an array are stored, from its own metadata. zarrita opens an array whatever that
// says, so every reader and writer first has it checked here.

import { INTEGERS } from '../check/rules.js'
import { show } from '../check/show.js'
import { sameList } from '../layout/shape.js'
import { checkCodecs, codecsIn, descrOfZarr, filterOf, unreadable, type Codec } from './codecs.js'
import { arrayFields, fieldsOf, isPlace, metadataAt } from './metadata.js'
import type { Fields, Metadata } from './metadata.js'
import { hasV2Keys, loadZarrita, type ZarrArray } from './store.js'

/** Chunks that share a key, with an index of where each lies. */
export interface Sharding {
  /** The number of chunks along each dimension of a shard. */
  readonly grid: readonly number[]
  readonly isIndexFirst: boolean
  readonly isLittleEndian: boolean
  readonly hasChecksum: boolean
}

export interface Encoding extends Metadata {
  readonly chunkShape: readonly number[]
  /** The key of a chunk, or of a shard. */
  readonly keyOf: (coords: readonly number[]) => string
  /** Of a chunk, in the order in which they encode it. */
  readonly codecs: readonly Codec[]
  readonly sharding?: Sharding
}

type Parsed = Omit<Encoding, keyof Metadata>

const V3_FIELDS = [
  ...['zarr_format', 'node_type', 'shape', 'data_type', 'fill_value', 'chunk_grid'],
  ...['chunk_key_encoding', 'codecs', 'attributes', 'storage_transformers', 'dimension_names'],
]

const mayIgnore = (extension: unknown): boolean => fieldsOf(extension).must_understand === false

function chunkShapeOf(fn: string, shape: unknown): readonly number[] {
  if (INTEGERS.is(shape)) return shape
  throw unreadable(fn, `chunks of shape ${show(shape)}`)
}

function keysOf(fn: string, prefix: string[], separator: unknown): Encoding['keyOf'] {
  if (separator === '/' || separator === '.') {
    return (coords) => [...prefix, ...coords].join(separator) || '0'
  }
  throw unreadable(fn, `the separator ${show(separator)}`)
}

function parseV2(fn: string, fields: Fields): Parsed {
  const { order = 'C', filters, compressor } = fields
  if (order !== 'C' && order !== 'F') throw unreadable(fn, `the order ${show(order)}`)
  const entries = [filters ?? [], compressor ?? []].flat() as Fields[]
  // Byte strings have no order, but zarrita would swap those that claim one.
  if (/^>[Sb]/.test(String(fields.dtype))) throw unreadable(fn, `dtype ${show(fields.dtype)}`)
  return {
    chunkShape: chunkShapeOf(fn, fields.chunks),
    keyOf: keysOf(fn, [], fields.dimension_separator ?? '.'),
    codecs: entries.map((entry) => filterOf(fn, entry)),
  }
}

function parseShards(
  fn: string,
  shardShape: readonly number[],
  config: Fields,
): Omit<Parsed, 'keyOf'> {
  const chunkShape = chunkShapeOf(fn, config.chunk_shape)
  const grid = shardShape.map((size, dim) => size / chunkShape[dim])
  if (chunkShape.length !== grid.length || !INTEGERS.is(grid)) {
    throw unreadable(fn, `chunks of ${show(chunkShape)} in shards of ${show(shardShape)}`)
  }
  const { index_location: location = 'end' } = config
  if (location !== 'start' && location !== 'end') {
    throw unreadable(fn, `the index_location ${show(location)}`)
  }
  const index = codecsIn(fn, config.index_codecs)
  const names = index.map(({ name }) => name)
  const { endian = 'little' } = index[0]?.config ?? {}
  if (!/^bytes(,crc32c)?$/.test(names.join()) || (endian !== 'little' && endian !== 'big')) {
    throw unreadable(fn, `a shard's index with the codecs ${show(names)}`)
  }
  const sharding = {
    grid,
    isIndexFirst: location === 'start',
    isLittleEndian: endian === 'little',
    hasChecksum: names.includes('crc32c'),
  }
  return { chunkShape, codecs: codecsIn(fn, config.codecs), sharding }
}

function parseV3(fn: string, fields: Fields): Parsed {
  const unknown = Object.keys(fields).find((k) => !V3_FIELDS.includes(k) && !mayIgnore(fields[k]))
  if (unknown !== undefined) {
    throw unreadable(fn, `the field ${show(unknown)}, which a reader must understand`)
  }
  const transformer: unknown = [fields.storage_transformers ?? []].flat().find((t) => !mayIgnore(t))
  if (transformer !== undefined) {
    const { name = transformer } = fieldsOf(transformer)
    throw unreadable(fn, `the storage transformer ${show(name)}`)
  }
  const grid = fieldsOf(fields.chunk_grid)
  if (grid.name !== 'regular') throw unreadable(fn, `the chunk grid ${show(grid.name)}`)
  const chunkShape = chunkShapeOf(fn, fieldsOf(grid.configuration).chunk_shape)

  const keys = fieldsOf(fields.chunk_key_encoding)
  const { separator = keys.name === 'v2' ? '.' : '/' } = fieldsOf(keys.configuration)
  const keyOf = keysOf(fn, keys.name === 'v2' ? [] : ['c'], separator)

  const codecs = codecsIn(fn, fields.codecs)
  if (!codecs.some(({ id }) => id === 'sharding_indexed')) return { chunkShape, keyOf, codecs }
  if (codecs.length === 1) return { keyOf, ...parseShards(fn, chunkShape, codecs[0].config) }
  const names = show(codecs.map(({ name }) => name))
  throw unreadable(fn, `the codecs ${names}, of which some act on a whole shard`)
}

/** Throws if the metadata has anything that would be misread. */
export async function checkedEncoding(fn: string, metadata: Metadata): Promise<Encoding> {
  // A caller's zarrita may be out of our reach, and then it refuses by itself a codec that it lacks.
  const zarr = await loadZarrita(fn).catch(() => undefined)
  const { version } = metadata
  const fields = arrayFields(metadata)
  const { zarr_format: stated = version } = fields
  if (stated !== version) throw unreadable(fn, `the zarr_format ${show(stated)}`)
  const parsed = version === 2 ? parseV2(fn, fields) : parseV3(fn, fields)
  const descr = descrOfZarr(version === 2 ? fields.dtype : fields.data_type)
  const array = { descr, ndims: parsed.chunkShape.length, version }
  checkCodecs(fn, parsed.codecs, array, (id) => zarr?.registry.has(id) ?? true)
  return { ...metadata, ...parsed }
}

/** Of an array that was migrated in place, `zarr.open` takes the metadata of version 2. */
function isStale(z: ZarrArray, encoding: Encoding): boolean {
  if (!sameList(encoding.chunkShape, z.chunks)) return true
  if (encoding.version === 2 || !hasV2Keys(z)) return false
  const { shape, attributes = {} } = arrayFields(encoding)
  const differs = ([name, value]: [string, unknown]): boolean =>
    JSON.stringify(value) !== JSON.stringify(z.attrs?.[name])
  return String(shape) !== String(z.shape) || Object.entries(fieldsOf(attributes)).some(differs)
}

/** A zarrita array keeps the metadata that it was opened with, so one look serves for good. */
const known = new WeakMap<ZarrArray, Encoding | undefined>()

/** The checked encoding of `z`, unless no store has its metadata. */
export async function encodingOf(
  fn: string,
  z: ZarrArray,
  given?: Metadata,
): Promise<Encoding | undefined> {
  if (known.has(z)) return known.get(z)
  const metadata = given ?? (isPlace(z) ? await metadataAt(z) : undefined)
  const encoding = metadata && (await checkedEncoding(fn, metadata))
  if (encoding && isStale(z, encoding)) {
    throw new Error(
      `${fn}: the array's metadata has changed since it was opened, or zarr.open took an old .zarray; open it again with openZarr`,
    )
  }
  known.set(z, encoding)
  return encoding
}
