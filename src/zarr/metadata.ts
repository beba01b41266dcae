import { isObject } from '../check/rules.js'
import type { ZarrArray } from './store.js'

/** A range of the bytes under a key, as zarrita's stores take it. */
export type ByteRange = { offset: number; length: number } | { suffixLength: number }

type Fetched = Promise<Uint8Array | undefined> | Uint8Array | undefined

/** A place in a store. zarrita's locations, groups and arrays are all of this kind. */
export interface Place {
  readonly store: {
    get(key: string, options?: object): Fetched
    getRange?(key: string, range: ByteRange, options?: object): Fetched
  }
  resolve(name: string): { readonly path: string }
}

export const isPlace = (z: ZarrArray): z is ZarrArray & Place => 'resolve' in z && 'store' in z

/** The metadata of an array as it is stored, for what zarrita's reading of it loses. */
export interface Metadata {
  readonly version: 2 | 3
  readonly text: string
}

const UTF8 = /* @__PURE__ */ new TextDecoder('utf-8', { ignoreBOM: true })
const FILES = { 2: '.zarray', 3: 'zarr.json' }

export const bytesAt = (place: Place, name: string, signal?: AbortSignal): Fetched =>
  place.store.get(place.resolve(name).path, { signal })

export async function textAt(place: Place, name: string): Promise<string | undefined> {
  const bytes = await bytesAt(place, name)
  return bytes && new TextDecoder().decode(bytes)
}

/** An array that was migrated in place has both versions. As in zarr-python, version 3 wins. */
export async function metadataAt(place: Place): Promise<Metadata | undefined> {
  const errors = []
  for (const version of [3, 2] as const) {
    try {
      const text = await textAt(place, FILES[version])
      if (text !== undefined) return { version, text }
    } catch (error) {
      // A bucket that may not be listed answers 403 for a key that it lacks.
      errors.push(error)
    }
  }
  if (errors.length > 0) throw errors[0]
  return undefined
}

export type Fields = Readonly<Record<string, unknown>>

export const fieldsOf = (value: unknown): Fields => (isObject(value) ? value : {})

/** A string or a number. Python writes NaN and Infinity bare, although JSON has no such words. */
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|(NaN|-?Infinity|-?\d[\d.eE+-]*)/g

/** As a fill value does, NaN and the infinities come as text. */
const quoteIfNotFinite = (number: string): string => (/\d/.test(number) ? number : `"${number}"`)

/** Parses the JSON that Python writes. `rewrite` gives the JSON that stands for each number. */
export function parseFields(text: string, rewrite = quoteIfNotFinite): Fields {
  const json = text.replace(STRING_OR_NUMBER, (token, n?: string) => (n ? rewrite(n) : token))
  try {
    return fieldsOf(JSON.parse(json))
  } catch {
    // The parser's own message quotes the file, control characters and all.
    throw new SyntaxError('failed to decode JSON metadata')
  }
}

/** As the stored ones are read: UTF-8, without the padding. */
export const bytesAsText = (bytes: Uint8Array): string =>
  UTF8.decode(bytes.subarray(0, bytes.findLastIndex(Boolean) + 1))

export const fromBase64 = (text: string): Uint8Array =>
  Uint8Array.from(atob(text), (byte) => byte.charCodeAt(0))

/** The fields of an array. zarrita knows text of a fixed width only by its names in version 2. */
export function arrayFields({ text }: Metadata): Fields {
  const fields = parseFields(text)
  const { name, configuration } = fieldsOf(fields.data_type)
  const bytes = Number(fieldsOf(configuration).length_bytes)
  if (name === 'fixed_length_utf32') return { ...fields, data_type: `v2:U${bytes / 4}` }
  if (name !== 'null_terminated_bytes') return fields
  const fill = bytesAsText(fromBase64(fields.fill_value as string))
  return { ...fields, data_type: `v2:S${bytes}`, fill_value: fill }
}
