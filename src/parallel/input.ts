// What a job can run over: anything that another thread or machine can open for itself.

import { statSync } from 'node:fs'
import { join } from 'node:path'
import { adopt } from '../array/adopt.js'
import type { ArrayInput } from '../array/types.js'
import { hasMethod, isObject, mustBe } from '../check/rules.js'
import { openNpy } from '../fs/openNpy.js'
import { originOf } from '../fs/pagedArray.js'
import { checkPath } from '../fs/path.js'
import type { ZarrArray } from '../zarr/store.js'
import { openFolder } from './folder.js'
import { cutFile, cutRows, type Cut } from './cut.js'

const FN = 'runJob'

export type Input =
  | ArrayInput
  | ZarrArray
  | string
  | URL
  | { readonly root: string }
  | { readonly store: object; readonly path: string }

/** The folder of a zarrita store, location or array. Undefined for anything else. */
function folderOf(input: unknown): string | undefined {
  if (!isObject(input)) return undefined
  const isPlace = hasMethod(input, 'resolve') && isObject(input.store)
  const { store, path } = isPlace ? input : { store: input, path: '/' }
  if (isObject(store) && typeof store.root === 'string') return join(store.root, String(path))
  if (!isPlace && !(hasMethod(store, 'get') && !('shape' in input))) return undefined
  throw new TypeError(
    `${FN}: workers open a Zarr array by its folder, so it must be in a FileSystemStore`,
  )
}

export async function cutOf(
  input: Input,
  wanted: number | undefined,
  decode?: boolean,
): Promise<Cut> {
  const given = typeof input === 'string' || input instanceof URL ? input : folderOf(input)
  const path = given === undefined ? undefined : checkPath(FN, given)
  if (path && statSync(path).isDirectory()) {
    return cutRows(path, await openFolder(FN, path), decode, wanted)
  }
  if (decode) throw new TypeError(`${FN}: { decode } is for Zarr; for a .npy, pass it to openNpy`)
  if (path) return cutFile(openNpy(path), wanted)
  const x = adopt(FN, input, 'the input')
  if (originOf(x.data)) return cutFile(x, wanted)
  const expected = 'a file-backed array, as openNpy gives, or a Zarr location'
  const remedy = x.lazy ? 'pass its source, and compute in the job' : 'write it with saveNpy first'
  throw new TypeError(`${mustBe(FN, 'the input', expected, x)}; ${remedy}`)
}
