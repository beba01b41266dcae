import { isMapCall } from '../call/dual.js'
import { abs as ourAbs } from '../math/unaryFunctions.js'
import { withDefaults, type Loose } from './arguments.js'

/** The output dtypes that stdlib lists for each input, apart from `generic`, which ends each list. */
const OUTPUTS = {
  float64: ['float64'],
  float32: ['float32', 'float64'],
  generic: [],
  complex128: ['float64'],
  complex64: ['float32', 'float64'],
  int32: ['int32', 'uint32', 'float64'],
  int16: ['int16', 'int32', 'uint16', 'uint32', 'float32', 'float64'],
  int8: ['int8', 'int16', 'int32', 'uint8', 'uint8c', 'uint16', 'uint32', 'float32', 'float64'],
  uint32: ['uint32', 'float64'],
  uint16: ['int32', 'uint16', 'uint32', 'float32', 'float64'],
  uint8: ['int16', 'int32', 'uint8', 'uint8c', 'uint16', 'uint32', 'float32', 'float64'],
  uint8c: ['int16', 'int32', 'uint8', 'uint8c', 'uint16', 'uint32', 'float32', 'float64'],
}

/** What stdlib says of a function's arguments, which include the output. */
interface Described {
  readonly nargs: number
  readonly nin: number
  readonly nout: number
  readonly types: readonly string[]
}

const DESCRIPTION: Described = {
  nargs: 2,
  nin: 1,
  nout: 1,
  types: Object.freeze(
    Object.entries(OUTPUTS).flatMap(([input, outputs]) =>
      [...outputs, 'generic'].map((output) => `(${input}) => (${output})`),
    ),
  ),
}

/**
 * stdlib's `abs`: ours, with the dtype also as one of stdlib's objects. `complex64` gives `float32`,
 * where stdlib gives `float64`. `abs.types` is stdlib's list, though it takes more.
 *
 * @example
 * ndarray2array(abs(array([-1.5]), { dtype: 'generic' })) // => [1.5]
 * abs.types[0] // => '(float64) => (float64)'
 */
export const abs = Object.assign(
  (x: unknown, options?: unknown, ...rest: unknown[]) =>
    isMapCall([x, options, ...rest])
      ? ourAbs(x as number)
      : (ourAbs as unknown as Loose)(x, withDefaults(options)),
  DESCRIPTION,
  { assign: Object.assign((...args: unknown[]) => (ourAbs.assign as Loose)(...args), DESCRIPTION) },
) as typeof ourAbs & Described & { readonly assign: Described }
