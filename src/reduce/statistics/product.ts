import type { Indexed } from '../../dtype/buffer.js'
import { isComplex } from '../../dtype/convert.js'
import type { Complex } from '../../dtype/packed.js'
import { perDType } from '../../engine/codegen.js'
import type { Fold, Reducer } from '../../engine/reducer.js'
import { multiply } from '../../math/complex.js'
import { define } from '../machinery/define.js'
import { combining, ofBigints } from '../machinery/reducers.js'
import { onReals } from '../machinery/reduction.js'
import type { Reducing } from '../machinery/signatures.js'

const productOfRun = /*#__PURE__*/ perDType<Fold<number, number>>(
  (state, slot, x, i, step, count) => {
    let product = state[slot]
    for (let n = 0; n < count; n++, i += step) product *= x[i]
    state[slot] = product
  },
)

const realProduct: Reducer<number, number> = {
  ...combining<number>('float64', 'float64', 1, (a, b) => a * b),
  fold: productOfRun,
  formula: 'product',
}

const complexAt = (state: Indexed<number>, slot: number): Complex => ({
  re: state[slot],
  im: state[slot + 1],
})

function put(state: Indexed<number>, slot: number, { re, im }: Complex): void {
  state[slot] = re
  state[slot + 1] = im
}

/** State: the two parts. */
const complexProduct: Reducer<Complex, number> = {
  reads: 'complex128',
  gives: 'complex128',
  start: [1, 0],
  add: (state, slot, value) => put(state, slot, multiply(complexAt(state, slot), value)),
  merge: (state, slot, other, from) =>
    put(state, slot, multiply(complexAt(state, slot), complexAt(other, from))),
  finish: complexAt,
  toPlain: complexAt,
  fromPlain(plain, state, slot) {
    if (isComplex(plain)) put(state, slot, plain)
    return isComplex(plain)
  },
}

/**
 * The product; 1 for no elements.
 *
 * @example
 * product([2, 3, 4]) // => 24
 */
export const product: Reducing<'total'> = define('product', ({ dtype }) => ({
  ...onReals(realProduct),
  bigint: ofBigints(1n, (a, b) => a * b, realProduct, dtype),
  complex: complexProduct,
}))
