// What `gather` and `compress` share: an argument that may itself be an array.

import { adopt, isArrayInput, ownArray } from '../array/adopt.js'
import type { ArrayInput, AsNdArray, NdArray } from '../array/types.js'
import type { Explaining } from '../call/explaining.js'
import { checkOptions, INTEGER, mustBe } from '../check/rules.js'
import { isPlainObject, show, showArray } from '../check/show.js'
import { checkDim } from '../layout/shape.js'

/** Whole numbers. They are kept in 32 bits where they fit, which index a buffer much faster. */
export type Positions = Int32Array | Float64Array

export const MAX_INT32 = 2 ** 31 - 1

interface Options {
  readonly dim?: number
}

export type Selector<Choice> = Explaining<[choice: Choice], Options> & {
  <X extends ArrayInput>(x: X, choice: Choice, options?: Options): AsNdArray<X>
  (choice: Choice, options?: Options): <X extends ArrayInput>(x: X) => AsNdArray<X>
}

/** A plain list as it is, and the record of a typed array or a 1-D ndarray. */
export function listOrVector(fn: string, name: string, given: unknown): unknown[] | NdArray {
  if (Array.isArray(given)) return given as unknown[]
  const vector = ownArray(fn, given)
  if (!vector) throw new TypeError(mustBe(fn, name, 'a list or a 1-D array', given))
  if (vector.ndims === 1) return vector
  throw new RangeError(`${fn}: ${name} must have one dimension, got ${showArray(vector)}`)
}

/** Builds both forms. The first argument is the subject unless only options follow it. */
export const selector = <F>(
  fn: string,
  prepare: (choice: unknown) => (x: NdArray, dim: number) => NdArray,
): F =>
  ((...args: unknown[]): unknown => {
    const isPiped = args[1] === undefined || (isPlainObject(args[1]) && !isArrayInput(args[1]))
    const subject = isPiped ? undefined : adopt(fn, args[0])
    const [choice, options, ...extras] = isPiped ? args : args.slice(1)
    const { dim = 0 } = checkOptions(fn, options, { dim: INTEGER })
    const select = prepare(choice)
    if (extras.some((extra) => extra !== undefined)) {
      throw new TypeError(`${fn}: too many arguments, got ${args.map((a) => show(a)).join(', ')}`)
    }
    const run = (x: NdArray): NdArray => select(x, checkDim(fn, dim, x.shape))
    return subject ? run(subject) : (x: unknown) => run(adopt(fn, x))
  }) as F
