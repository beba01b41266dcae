// How the products of each dtype are added up, and the plain loop that does it.

import type { Complex } from '../dtype/packed.js'
import { infoOf, type DType } from '../dtype/table.js'
import { copyFor, shouldGenerate, template, type Subject } from '../engine/codegen.js'
import type { DirectTrack } from '../engine/panels.js'
import { RUN, type BlockProduct, type Sizes } from '../engine/wasm/product.js'

export interface Arithmetic<T = unknown> {
  /** The dtype of factors and sums. */
  readonly dtype: DType
  readonly zero: T
  add(this: void, a: T, b: T): T
  multiply(this: void, a: T, b: T): T
}

const FLOAT64: Arithmetic<number> = {
  dtype: 'float64',
  zero: 0,
  add: (a, b) => a + b,
  multiply: (a, b) => a * b,
}

const FLOAT32: Arithmetic<number> = {
  dtype: 'float32',
  zero: 0,
  add: (a, b) => Math.fround(a + b),
  multiply: (a, b) => Math.fround(a * b),
}

const INT32: Arithmetic<number> = {
  dtype: 'int32',
  zero: 0,
  add: (a, b) => (a + b) | 0,
  multiply: (a, b) => Math.imul(a, b),
}

const INT64: Arithmetic<bigint> = {
  dtype: 'int64',
  zero: 0n,
  add: (a, b) => BigInt.asIntN(64, a + b),
  multiply: (a, b) => BigInt.asIntN(64, a * b),
}

const COMPLEX: Arithmetic<Complex> = {
  dtype: 'complex128',
  zero: { re: 0, im: 0 },
  add: (a, b) => ({ re: a.re + b.re, im: a.im + b.im }),
  multiply: (a, b) => ({ re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re }),
}

/**
 * That for a result of `dtype`. A narrower integer wraps to the low bits of a wider one. Sums of
 * bools and of clamped bytes must not wrap, and those of float16 are rounded once, as in NumPy.
 */
export function arithmeticFor(dtype: DType): Arithmetic {
  const { kind, family } = infoOf(dtype)
  if (family === 'complex') return COMPLEX
  if (family === 'bigint') return INT64
  if (dtype === 'float64') return FLOAT64
  return kind === 'float' || kind === 'bool' || dtype === 'uint8c' ? FLOAT32 : INT32
}

function multiplyPlainly(
  { zero, add, multiply }: Arithmetic,
  run: number,
  { rows, depth, columns }: Sizes,
  out: DirectTrack,
  a: DirectTrack,
  b: DirectTrack,
  isBegun: boolean,
  isUpper: boolean,
): void {
  const left = a.data
  const right = b.data
  const sums = out.data
  const di = Math.trunc(a.step)
  const dj = Math.trunc(b.rowStep)
  for (let done = 0; done < depth; done += run) {
    const length = Math.min(depth - done, run)
    for (let row = 0; row < rows; row++) {
      for (let column = isUpper ? row : 0; column < columns; column++) {
        let i = Math.trunc(a.start + row * a.rowStep + done * di)
        let j = Math.trunc(b.start + column * b.step + done * dj)
        let sum = add(zero, multiply(left[i], right[j]))
        for (let n = 1; n < length; n++) sum = add(sum, multiply(left[(i += di)], right[(j += dj)]))
        const k = Math.trunc(out.start + row * out.rowStep + column * out.step)
        sums[k] = isBegun || done > 0 ? add(sums[k], sum) : sum
      }
    }
  }
}

const MULTIPLY_PLAINLY = /*#__PURE__*/ template(multiplyPlainly)

/** The product of blocks of these operands in JavaScript, of which there are `products` in all. */
export function plainProduct(
  arithmetic: Arithmetic,
  operands: readonly Subject[],
  products: number,
): BlockProduct {
  const loop = shouldGenerate(products, operands)
    ? copyFor(`product ${operands.map((x) => x.dtype).join()}`, MULTIPLY_PLAINLY)
    : multiplyPlainly
  return {
    multiply: (sizes, out, a, b, isBegun, isUpper) =>
      loop(arithmetic, RUN, sizes, out, a, b, isBegun, isUpper),
  }
}
