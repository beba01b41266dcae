import { hasMethod, isObject, mustBe } from '../check/rules.js'
import { show } from '../check/show.js'
import { metadataAt } from './metadata.js'
import type { ZarrArray } from './store.js'
import { loadZarrita } from './zarrita.js'

const FN = 'openZarr'

/** Dtypes that zarrita lacks, by their names in v2 and v3, and what to store instead. */
const LACKING: readonly [names: RegExp, kind: string, instead: string][] = [
  [/^.M8|datetime/, 'datetimes', "their counts, as in x.view('int64')"],
  [/^.m8|timedelta/, 'time spans', "their counts, as in x.view('int64')"],
  [/^.c\d|^complex/, 'complex numbers', 'x.real and x.imag as two arrays'],
  [/^struct/, 'structured records', 'each field as an array of its own'],
]

function dtypeIn(metadata: string): unknown {
  try {
    const { dtype, data_type = dtype } = JSON.parse(metadata) as Record<string, unknown>
    if (Array.isArray(data_type)) return 'structured'
    return isObject(data_type) ? data_type.name : data_type
  } catch {
    return undefined
  }
}

function explained(metadata: string, cause: unknown): unknown {
  const dtype = dtypeIn(metadata)
  const [, kind, instead] = LACKING.find(([names]) => names.test(String(dtype))) ?? []
  if (!kind) return cause
  return new TypeError(
    `${FN}: zarrita cannot read ${kind} (dtype ${show(dtype)}); store ${instead}, or save the array as .npy`,
    { cause },
  )
}

/**
 * Opens the array in a zarrita store, or at a location in one. Where `zarr.open` reports an array
 * that it cannot read as not found, this gives the cause.
 *
 * @example
 * import * as zarr from 'zarrita'
 * const store = new Map()
 * await zarr.create(store, { shape: [4], chunkShape: [2], dtype: 'int16' })
 * const z = await openZarr(store)
 * z.shape // => [4]
 */
export async function openZarr(
  location: { get(key: `/${string}`): unknown } | { readonly store: object; readonly path: string },
): Promise<ZarrArray> {
  const isStore = hasMethod(location, 'get')
  if (!isStore && !hasMethod(location, 'resolve')) {
    const hint = '; make a store of a folder with FileSystemStore, or of a URL with FetchStore'
    throw new TypeError(mustBe(FN, 'the location', 'a zarrita store or location', location) + hint)
  }
  const zarr = await loadZarrita(FN)
  const place = (isStore ? zarr.root(location as never) : location) as ReturnType<typeof zarr.root>
  try {
    return await zarr.open(place, { kind: 'array' })
  } catch (error) {
    // `open` tries both versions and reports only the second failure, so ask the one that is there.
    const metadata = await metadataAt(place).catch(() => undefined)
    if (!metadata) throw error
    const open = metadata.version === 2 ? zarr.open.v2 : zarr.open.v3
    return await open(place, { kind: 'array' }).catch((cause: unknown) => {
      throw explained(metadata.text, cause)
    })
  }
}
