import type { Indexed } from '../../dtype/buffer.js'
import { isComplex } from '../../dtype/convert.js'
import type { Complex } from '../../dtype/packed.js'
import { times } from '../../engine/expression.js'
import type { Reducer } from '../../engine/reducer.js'
import { multiply } from '../../math/complex.js'
import { defineReduction } from '../defineReduction.js'
import { define, definitionOf } from '../machinery/define.js'
import { ofBigints } from '../machinery/reducers.js'
import { onReals } from '../machinery/reduction.js'
import type { Reducing } from '../machinery/signatures.js'

const defined = defineReduction({ name: 'product', start: 1, add: times, merge: times })

/** The order of factors does not matter, and ours call nothing, so it may go wherever the others do. */
const unordered = (reducer: Reducer): Reducer => ({
  ...reducer,
  callers: undefined,
  generated: () => unordered(reducer.generated!()),
})

const realProduct = unordered(definitionOf(defined).prepare().statistics[0].reducers.number!)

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
