/** A place in a store. zarrita's locations, groups and arrays are all of this kind. */
export interface Place {
  readonly store: { get(key: string): unknown }
  resolve(name: string): { readonly path: string }
}

/** The metadata of the array at `place` as it is stored, for what zarrita's reading of it loses. */
export async function metadataAt(
  place: Place,
): Promise<{ readonly version: 2 | 3; readonly text: string } | undefined> {
  for (const [name, version] of [
    ['zarr.json', 3],
    ['.zarray', 2],
  ] as const) {
    const bytes = await place.store.get(place.resolve(name).path)
    if (bytes) return { version, text: new TextDecoder().decode(bytes as Uint8Array) }
  }
  return undefined
}
