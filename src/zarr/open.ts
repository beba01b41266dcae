import { checkStoredDType, unlessIndex } from '../bytes/options.js'
import { checkOptions, hasMethod, isObject, mustBe } from '../check/rules.js'
import { printable, show } from '../check/show.js'
import { DTYPE, type DType } from '../dtype/table.js'
import { checkedEncoding, encodingOf } from './encoding.js'
import { attributesAt, metadataAt, type Metadata } from './metadata.js'
import { dtypeOfZarr, type OpenedZarr, type UnsettledDType, type ZarrArray } from './store.js'
import { loadZarrita } from './zarrita.js'

type Location =
  { get(key: `/${string}`): unknown } | { readonly store: object; readonly path: string }

type Zarrita = Awaited<ReturnType<typeof loadZarrita>>

const FN = 'openZarr'

/** Dtypes that zarrita lacks, by their names in v2 and v3, and what to store instead. */
const LACKING: readonly [names: RegExp, kind: string, instead: string][] = [
  [/^.M8|datetime/, 'datetimes', "their counts, as in x.view('int64')"],
  [/^.m8|timedelta/, 'time spans', "their counts, as in x.view('int64')"],
  [/^.c\d|^complex/, 'complex numbers', 'x.real and x.imag as two arrays'],
  [/^fixed_length_utf32|^null_terminated/, 'text of a fixed width', 'strings of any length'],
  [/^struct/, 'structured records', 'each field as an array of its own'],
]

function dtypeIn({ text }: Metadata): unknown {
  try {
    const { dtype, data_type = dtype } = JSON.parse(text) as Record<string, unknown>
    return Array.isArray(data_type) ? 'structured' : data_type
  } catch {
    return undefined
  }
}

/** zarrita quotes the file as it is, and the causes of an error are printed with it. */
const isPrintable = (error: unknown): boolean =>
  !(error instanceof Error) ||
  (printable(error.message) === error.message && isPrintable(error.cause))

/** Throws the error that best says why zarrita failed, with `cause`, to open an array. */
async function explain(metadata: Metadata, cause: Error): Promise<never> {
  const dtype = dtypeIn(metadata)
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

/** The root of an xarray dataset is a group, and is what most users try first. */
async function isGroup(zarr: Zarrita, place: ReturnType<Zarrita['root']>): Promise<boolean> {
  const group = await zarr.open(place, { kind: 'group', attrs: false }).catch(() => undefined)
  return group !== undefined
}

async function arrayAt(location: Location, isStore: boolean): Promise<ZarrArray> {
  const zarr = await loadZarrita(FN)
  const place = (isStore ? zarr.root(location as never) : location) as ReturnType<typeof zarr.root>
  try {
    return await zarr.open(place, { kind: 'array' })
  } catch (error) {
    if (await isGroup(zarr, place)) {
      // It stays zarrita's error, by which a caller may know it.
      const message = `${FN}: this is a group; open one of its arrays, as in zarr.root(store).resolve('name')`
      throw Object.assign(error as Error, { message })
    }
    // `open` tries both versions and reports only the second failure, so ask the one that is there.
    const metadata = await metadataAt(place, [3, 2]).catch(() => undefined)
    if (!metadata) throw error
    const refuse = (cause: Error): Promise<never> => explain(metadata, cause)
    if (metadata.version === 3) return await zarr.open.v3(place, { kind: 'array' }).catch(refuse)
    // The attributes may be what zarrita could not parse.
    const z = await zarr.open.v2(place, { kind: 'array', attrs: false }).catch(refuse)
    Object.assign(z.attrs, await attributesAt(place).catch(refuse))
    return z
  }
}

/**
 * Opens the array in a zarrita store, or at a location in one. Where `zarr.open` reports an array
 * that it cannot read as not found, this gives the cause. It refuses one that would be misread.
 * `dtype` checks the stored dtype, and narrows the type.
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
): Promise<OpenedZarr<D>>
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
  const z = await arrayAt(location, isStore)
  await encodingOf(FN, z)
  checkStoredDType(FN, dtypeOfZarr(z), dtype)
  return z
}
