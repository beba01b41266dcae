import { BOOLEAN, check, COUNT, INTEGERS, type Checked } from '../check/rules.js'
import { show } from '../check/show.js'
import { isTypedArray } from '../dtype/buffer.js'
import { MODE, SUBMODE, type IndexMode } from '../layout/indexing.js'
import { checkShape, extentOf, sizeOf, type Layout } from '../layout/shape.js'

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

/** With the default modes there are few traits, and equal ones are one object. */
const plainTraits: Traits[] = []

export function traitsOf(options: TraitOptions): Traits {
  const { mode = 'throw', submode, lazy = false, readonly = lazy, codegen = true } = options
  const isPlain = mode === 'throw' && (!submode || (submode.length === 1 && submode[0] === mode))
  const bits = (readonly ? 1 : 0) | (codegen ? 2 : 0) | (lazy ? 4 : 0) | (isPlain ? 0 : 8)
  if (isPlain)
    return (plainTraits[bits] ??= { mode, submode: [mode], readonly, codegen, lazy, bits })
  return { mode, submode: submode ? [...submode] : [mode], readonly, codegen, lazy, bits }
}

export const toList = (value: unknown): unknown => (isTypedArray(value) ? [...value] : value)

/** A checked copy of a layout, which must stay inside a buffer of `length` elements. */
export function checkLayout(
  fn: string,
  length: number,
  given: { readonly [K in keyof Layout]: unknown },
): Layout {
  const shape = checkShape(fn, toList(given.shape))
  const strides = [...check(fn, 'strides', toList(given.strides), INTEGERS)]
  const offset = check(fn, 'offset', given.offset, COUNT)
  const isPoint = shape.length === 0 && strides.length === 1 && strides[0] === 0
  if (strides.length !== shape.length && !isPoint) {
    const expected = shape.length === 0 ? '[0]' : 'one for each dimension'
    throw new RangeError(
      `${fn}: strides for shape ${show(shape)} must be ${expected}, got ${show(strides)}`,
    )
  }
  const [low, high] = extentOf({ shape, strides, offset })
  if (sizeOf(shape) > 0 && (low < 0 || high >= length)) {
    throw new RangeError(
      `${fn}: shape ${show(shape)}, strides ${show(strides)} and offset ${offset} ` +
        `reach indices ${low} to ${high}, outside a buffer of length ${length}`,
    )
  }
  return { shape, strides, offset }
}
