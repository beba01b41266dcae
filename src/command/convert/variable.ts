// What a Zarr array says about its values, restated for a copy in version 2.

import { join } from 'node:path'
import { ignore } from '../../async/run.js'
import { fit } from '../../dtype/convert.js'
import type { DType } from '../../dtype/table.js'
import type { Selection } from '../../layout/slice.js'
import { encodingOf } from '../../zarr/encoding.js'
import { fillValueOf } from '../../zarr/fillValue.js'
import { fieldsOf, type Fields } from '../../zarr/metadata.js'
import { markOf, packingOf, type Packing } from '../../zarr/packing.js'
import type { ZarrArray } from '../../zarr/store.js'
import { groupsAround, readFields, verbatim } from '../zarrFolder.js'

const FN = 'convert'
const PACKING = ['scale_factor', 'add_offset', 'missing_value', '_Unsigned']

export interface Variable {
  /** With `_ARRAY_DIMENSIONS`, if its dimensions have names. */
  readonly attributes: Fields
  /** Those of the group that held it. */
  readonly groupAttributes: Fields
  readonly fill: unknown
}

const attributesIn = (folder: string): Fields =>
  fieldsOf(readFields(join(folder, 'zarr.json'))?.attributes ?? readFields(join(folder, '.zattrs')))

/** The names of the dimensions of a slice. One that has none is named as xarray would. */
function namesOf(z: ZarrArray, selections: readonly (Selection | 'new')[]): unknown[] | undefined {
  const names = z.dimensionNames ?? z.attrs?._ARRAY_DIMENSIONS
  if (!Array.isArray(names) || (names.length > 0 && !names.some(Boolean))) return undefined
  let dim = 0
  return selections.flatMap((each, i) => {
    const name: unknown = (each === 'new' ? undefined : names[dim++]) ?? `dim_${i}`
    return each !== 'new' && each.dropped ? [] : [name]
  })
}

/**
 * The fill value of the stored values. In version 2 it is also the mark for what is missing, beside
 * names of dimensions or a scale. So one that was no mark is left out there; every chunk is written.
 */
async function fillOf(
  z: ZarrArray,
  packing: Packing | undefined,
  hasNames: boolean,
): Promise<unknown> {
  if (packing?.by.includes('_FillValue')) return markOf(FN, z, packing)
  const fill = Number(z.fillValue)
  const isHarmless = Number.isNaN(fill) || (packing ? packing.missing.includes(fill) : !hasNames)
  if (z.fillValue === null || !isHarmless) return undefined
  return encodingOf(FN, z)
    .then((encoding) => fillValueOf(FN, z, encoding))
    .catch(ignore)
}

const asJson = (value: unknown): unknown =>
  typeof value === 'bigint'
    ? verbatim(value)
    : typeof value === 'number' && !Number.isFinite(value)
      ? String(value)
      : (value ?? null)

/** `isDecoded` says that the copy holds physical values, to which no packing applies any more. */
export async function variableOf(
  folder: string,
  z: ZarrArray,
  selections: readonly (Selection | 'new')[],
  dtype: DType,
  isDecoded: boolean,
): Promise<Variable> {
  const names = namesOf(z, selections)
  const packing = await packingOf(FN, z)
  const fill = asJson(fit(dtype, isDecoded ? NaN : await fillOf(z, packing, names !== undefined)))
  const { _FillValue: mark, ...others } = attributesIn(folder)
  const kept = Object.entries(others).filter(([name]) => !(isDecoded && PACKING.includes(name)))
  // Without names of dimensions, only the attribute says that the fill value is a mark.
  const isStated = mark !== undefined && !names && !isDecoded && packing?.by.includes('_FillValue')
  return {
    attributes: {
      ...Object.fromEntries(kept),
      ...(isStated && { _FillValue: fill }),
      _ARRAY_DIMENSIONS: names,
    },
    groupAttributes: groupsAround(folder).slice(0, 1).map(attributesIn)[0] ?? {},
    fill,
  }
}
