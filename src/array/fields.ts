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
  /**
   * It is an item of a traversal, or a view or a small result of one. Such a record is not frozen,
   * because V8 can do without allocating an object only if nothing freezes it.
   */
  readonly isItem: boolean
  /** The four flags, and whether a mode is set, as a number below 32. */
  readonly bits: number
}

export type TraitOptions = Checked<typeof TRAIT_RULES> & Partial<Pick<Traits, 'lazy' | 'isItem'>>

export const TRAIT_RULES = { mode: MODE, submode: SUBMODE, readonly: BOOLEAN, codegen: BOOLEAN }

const PLAIN: Traits[] = []
const THROW: readonly IndexMode[] = ['throw']

/** With the default modes there are few traits, and equal ones are one object. */
export function plainTraits(
  readonly: boolean,
  codegen: boolean,
  lazy: boolean,
  isItem: boolean,
): Traits {
  const bits = +readonly | (+codegen << 1) | (+lazy << 2) | (+isItem << 3)
  return (PLAIN[bits] ??= { mode: 'throw', submode: THROW, readonly, codegen, lazy, isItem, bits })
}

export function traitsOf(options: TraitOptions): Traits {
  const { mode = 'throw', submode, lazy = false, readonly = lazy, codegen = true } = options
  const plain = plainTraits(readonly, codegen, lazy, options.isItem ?? false)
  if (mode === 'throw' && (!submode || (submode.length === 1 && submode[0] === mode))) return plain
  return { ...plain, mode, submode: submode ? [...submode] : [mode], bits: plain.bits | 16 }
}

/** A plain list for a typed array or an array-like object, and anything else as it is. */
export const toList = (value: unknown): unknown =>
  isIndexed(value) && !Array.isArray(value) ? Array.from(value) : value
