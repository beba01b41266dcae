import { BOOLEAN, type Checked } from '../check/rules.js'
import { isIndexed } from '../dtype/buffer.js'
import { MODE, SUBMODE, type IndexMode } from '../layout/indexing.js'

/**
 * How an array treats indices and writes.
 *
 * @example
 * const options: NdArrayOptions = { submode: ['wrap', 'clamp'], readonly: true }
 * array([[1, 2], [3, 4]], options).get(-1, 9) // => 4
 */
export interface NdArrayOptions {
  /** For `iget` and `iset`, and the default of `submode`. Default `'throw'`. */
  readonly mode?: IndexMode
  /** For `get` and `set`: one mode for each dimension, recycled. */
  readonly submode?: readonly IndexMode[]
  readonly readonly?: boolean
  /** `false` keeps work on this array and its views off the generated loops. */
  readonly codegen?: boolean
}

/** What a record knows beyond its six fields. */
export interface Traits extends Required<NdArrayOptions> {
  readonly lazy: boolean
  /** The three flags, and whether a mode is set, as a number below 16. */
  readonly bits: number
}

export type TraitOptions = Checked<typeof TRAIT_RULES> & { readonly lazy?: boolean }

export const TRAIT_RULES = { mode: MODE, submode: SUBMODE, readonly: BOOLEAN, codegen: BOOLEAN }

const PLAIN: Traits[] = []

/** With the default modes there are few traits, and equal ones are one object. */
export function plainTraits(readonly: boolean, codegen: boolean, lazy: boolean): Traits {
  const bits = (readonly ? 1 : 0) | (codegen ? 2 : 0) | (lazy ? 4 : 0)
  return (PLAIN[bits] ??= { mode: 'throw', submode: ['throw'], readonly, codegen, lazy, bits })
}

export function traitsOf(options: TraitOptions): Traits {
  const { mode = 'throw', submode, lazy = false, readonly = lazy, codegen = true } = options
  const plain = plainTraits(readonly, codegen, lazy)
  if (mode === 'throw' && (!submode || (submode.length === 1 && submode[0] === mode))) return plain
  const bits = plain.bits | 8
  return { mode, submode: submode ? [...submode] : [mode], readonly, codegen, lazy, bits }
}

/** A plain list for a typed array or an array-like object, and anything else as it is. */
export const toList = (value: unknown): unknown =>
  isIndexed(value) && !Array.isArray(value) ? Array.from(value) : value
