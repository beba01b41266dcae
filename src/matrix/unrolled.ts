// A small product, with each multiplication written out.

import type { DType } from '../dtype/table.js'
import { generate, repeat, shouldGenerate } from '../engine/codegen.js'
import { workIn } from './matrix.js'
import type { Matrix, Multiplier, Product } from './matrix.js'
import { isAtHand } from './staging.js'

/** The most multiplications that are written out. Kernels take over from here. */
const MAX_WORK = 191

/** `sum` plus `a` times `b`, as text: V8 would not inline so many calls. */
const STEPS: Partial<Record<DType, (sum: string, a: string, b: string) => string>> = {
  float64: (sum, a, b) => `${sum} + ${a} * ${b}`,
  float32: (sum, a, b) => `Math.fround(${sum} + Math.fround(${a} * ${b}))`,
  int32: (sum, a, b) => `(${sum} + Math.imul(${a}, ${b}) | 0)`,
}

const element = (name: string, { rowStep, step }: Matrix, i: number, j: number): string =>
  `${name}[${name}At + ${i * rowStep + j * step}]`

const eachElement = ({ rows, columns }: Matrix, text: (i: number, j: number) => string): string =>
  repeat(rows, (i) => repeat(columns, (j) => text(i, j)))

function sourceOf({ out, a, b, arithmetic }: Product): string {
  const plus = STEPS[arithmetic.dtype]!
  const bind = (name: string): string =>
    `const ${name} = ${name}Place.data, ${name}At = Math.trunc(${name}Place.offset);`
  const load = (name: string, x: Matrix): string =>
    eachElement(x, (i, j) => `const ${name}${i}_${j} = ${element(name, x, i, j)};`)
  const sum = (i: number, j: number, count: number): string =>
    count === 0 ? '0' : plus(sum(i, j, count - 1), `a${i}_${count - 1}`, `b${count - 1}_${j}`)
  return `(outPlace, aPlace, bPlace) => {
    ${['out', 'a', 'b'].map(bind).join(' ')} ${load('a', a)} ${load('b', b)}
    ${eachElement(out, (i, j) => `${element('out', out, i, j)} = ${sum(i, j, a.columns)};`)}
  }`
}

/** It gives the bits of the plain loop. Undefined unless the matrices are small, at hand and many. */
export function unrolled(product: Product): Multiplier | undefined {
  const { out, a, b, arithmetic, times } = product
  const matrices = [out, a, b]
  const suits =
    arithmetic.dtype in STEPS &&
    workIn(product) <= MAX_WORK &&
    matrices.every((x) => isAtHand(x, product))
  if (!suits || !shouldGenerate(times, matrices)) return undefined
  const key = matrices.map((x) => [x.dtype, x.rows, x.columns, x.rowStep, x.step]).join()
  return generate(`product ${key}`, () => sourceOf(product))
}
