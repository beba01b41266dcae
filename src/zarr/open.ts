import { ignore } from '../async/run.js'
import { checkStoredDType, unlessIndex } from '../bytes/options.js'
import { checkOptions, hasMethod, isObject, mustBe } from '../check/rules.js'
import { printable, show } from '../check/show.js'
import { DTYPE, type DType } from '../dtype/table.js'
import { checkedEncoding, encodingOf } from './encoding.js'
import { arrayFields, fieldsOf, metadataAt, parseFields, textAt } from './metadata.js'
import type { Metadata } from './metadata.js'
import { xarrayFillOf } from './packing.js'
import { withCheckedDType } from './reading.js'
import { dtypeOfZarr, loadZarrita } from './store.js'
import type { CheckedZarr, OpenedZarr, UnsettledDType, ZarrArray } from './store.js'

type Location =
  { get(key: `/${string}`): unknown } | { readonly store: object; readonly path: string }

type Zarrita = Awaited<ReturnType<typeof loadZarrita>>
type Node = ReturnType<Zarrita['root']>

const FN = 'openZarr'

/** Dtypes that zarrita lacks, by their names in v2 and v3, and what to store instead. */
const LACKING: readonly [names: RegExp, kind: string, instead: string][] = [
  [/^.M8|datetime/, 'datetimes', "their counts, as in x.view('int64')"],
  [/^.m8|timedelta/, 'time spans', "their counts, as in x.view('int64')"],
  [/^.c\d|^complex/, 'complex numbers', 'x.real and x.imag as two arrays'],
  [/^struct/, 'structured records', 'each field as an array of its own'],
]

/** zarrita quotes the file as it is, and the causes of an error are printed with it. */
const isPrintable = (error: unknown): boolean =>
  !(error instanceof Error) ||
  (printable(error.message) === error.message && isPrintable(error.cause))

/** Throws the error that best says why zarrita failed, with `cause`, to open an array. */
async function explain(metadata: Metadata, cause: Error): Promise<never> {
  const { dtype: inV2, data_type = inV2 } = arrayFields(metadata)
  const dtype = Array.isArray(data_type) ? 'structured' : data_type
  const name = isObject(dtype) ? dtype.name : dtype
  const [, kind, instead] = LACKING.find(([names]) => names.test(String(name))) ?? []
  const options = isPrintable(cause) ? { cause } : undefined
  if (kind) {
    throw new TypeError(
      `${FN}: zarrita cannot read ${kind} (dtype ${show(name)}); store ${instead}, or save the array as .npy`,
      options,
    )
  }
  if (isObject(dtype))
    throw new TypeError(`${FN}: zarrita cannot read dtype ${show(name)}`, options)
  // zarrita has tripped over something that it does not check.
  if (cause instanceof TypeError) await checkedEncoding(FN, metadata)
  throw options ? cause : new TypeError(`${FN}: ${printable(cause.message)}`)
}

/** `zarr.open` cannot parse all that Python writes, and prefers version 2. */
async function arrayOf(zarr: Zarrita, place: Node, metadata: Metadata): Promise<ZarrArray> {
  if (metadata.version === 3) {
    const z = new zarr.Array(place.store, place.path, arrayFields(metadata) as never)
    const { arrayExtensions = [] } = place.store as { arrayExtensions?: [] }
    return zarr.extendArray(z, ...arrayExtensions)
  }
  const attributes = parseFields((await textAt(place, '.zattrs')) ?? '{}')
  const z = await zarr.open.v2(place, { kind: 'array', attrs: false })
  Object.assign(z.attrs, attributes)
  const { _ARRAY_DIMENSIONS: names } = attributes
  if (Array.isArray(names)) Object.defineProperty(z, 'dimensionNames', { value: names })
  const fill = xarrayFillOf(z)
  // A 64-bit mark that a number would round stays in the fill value alone.
  const isExact =
    typeof fill === 'bigint' ? Number.isSafeInteger(Number(fill)) : Number.isFinite(fill)
  if (isExact) z.attrs._FillValue = Number(fill)
  return z
}

/** The root of an xarray dataset is a group. Only its consolidated metadata lists its arrays. */
async function onlyArrayIn(zarr: Zarrita, group: Node, metadata?: Metadata): Promise<Node> {
  const text = metadata?.text ?? (await textAt(group, '.zmetadata').catch(ignore)) ?? '{}'
  const fields = parseFields(text)
  const listed = fieldsOf(fieldsOf(fields.consolidated_metadata ?? fields).metadata)
  const names = Object.keys(listed)
    .filter((key) => key.endsWith('/.zarray') || fieldsOf(listed[key]).node_type === 'array')
    .map((key) => key.replace(/\/\.zarray$/, ''))
  if (names.length === 1 && !/(^|[/\\])\./.test(names[0]))
    return group.resolve(`./${encodeURI(names[0])}`)
  const which = names.length > 0 ? ` ${show(names)}` : ''
  const message = `${FN}: this is a group; open one of its arrays${which}, as in zarr.root(store).resolve('name')`
  // It is zarrita's error, by which a caller may know it.
  throw Object.assign(new zarr.NotFoundError('array', { path: group.path }), { message })
}

async function arrayAt(zarr: Zarrita, place: Node, isMember = false): Promise<ZarrArray> {
  const metadata = await metadataAt(place)
  if (!metadata || parseFields(metadata.text).node_type === 'group') {
    const isGroup = !isMember && (metadata ?? (await textAt(place, '.zgroup'))) !== undefined
    if (!isGroup) throw new zarr.NotFoundError('array', { path: place.path })
    return arrayAt(zarr, await onlyArrayIn(zarr, place, metadata), true)
  }
  const z = await arrayOf(zarr, place, metadata).catch((cause: Error) => explain(metadata, cause))
  await encodingOf(FN, z, metadata)
  return z
}

/**
 * Opens the array in a zarrita store, or at a location in one, or the only array of a group with
 * consolidated metadata. Where `zarr.open` reports an array that it cannot read as not found, this
 * gives the cause. It refuses one that would be misread.
 *
 * `dtype` checks the stored dtype, and narrows the type of what the readers give. So if the array is
 * packed, they then need `decode` to be `true` or `false`.
 *
 * In `attrs`, Python's NaN and Infinity are the strings `'NaN'` and `'Infinity'`, and the fill value
 * of xarray's version 2 is `_FillValue`, so an array made with these attributes is packed alike.
 *
 * @example
 * import * as zarr from 'zarrita'
 * const store = new Map()
 * await zarr.create(store, { shape: [4], chunkShape: [2], dtype: 'int16' })
 * const z = await openZarr(store)
 * z.shape // => [4]
 */
export function openZarr<D extends Exclude<DType, 'generic'>>(
  location: Location,
  options: { readonly dtype: D },
): Promise<CheckedZarr<D>>
export function openZarr(
  location: Location,
  options: { readonly dtype?: DType } | undefined,
): Promise<OpenedZarr<UnsettledDType>>
export function openZarr(location: Location): Promise<OpenedZarr<UnsettledDType>>
export async function openZarr(location: Location, options?: object): Promise<ZarrArray> {
  const { dtype } = checkOptions(FN, unlessIndex(options), { dtype: DTYPE })
  const isStore = hasMethod(location, 'get')
  if (!isStore && !hasMethod(location, 'resolve')) {
    const hint = '; make a store of a folder with FileSystemStore, or of a URL with FetchStore'
    throw new TypeError(mustBe(FN, 'the location', 'a zarrita store or location', location) + hint)
  }
  const zarr = await loadZarrita(FN)
  const z = await arrayAt(zarr, (isStore ? zarr.root(location as never) : location) as Node)
  checkStoredDType(FN, dtypeOfZarr(z), dtype)
  if (dtype) withCheckedDType.add(z)
  return z
}
