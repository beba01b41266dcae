// Each program takes its sizes, and gives three forms of one computation: `first` as a NumPy user
// would first write it, `best` as fast as ndpipe allows, and `loop` by hand on typed arrays.

import { toTypedArray } from 'ndpipe'
import { levinsonDurbin } from './levinsonDurbin.js'
import { mandelbrot } from './mandelbrot.js'
import { nBody } from './nBody.js'
import { recursiveFilter } from './recursiveFilter.js'
import { sparseProduct } from './sparseProduct.js'
import { heat, jacobi } from './stencils.js'

export const PROGRAMS = {
  jacobi,
  heat,
  nBody,
  sparseProduct,
  levinsonDurbin,
  recursiveFilter,
  mandelbrot,
}

/** The forms add in different orders. This is relative to the largest element. */
const TOLERANCE = 1e-10

/** Throws unless each element of the array `result` is that of the loop. */
export function checkAgainstLoop(name, result, expected) {
  const actual = toTypedArray(result)
  const scale = expected.reduce((most, value) => Math.max(most, Math.abs(value)), 0)
  const k = expected.findIndex((value, k) => !(Math.abs(actual[k] - value) < TOLERANCE * scale))
  if (actual.length !== expected.length) throw new Error(`${name}: the lengths differ`)
  if (k >= 0)
    throw new Error(`${name}: element ${k} is ${actual[k]}, and by the loop ${expected[k]}`)
}
