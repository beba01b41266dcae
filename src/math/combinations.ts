import { times } from '../engine/expression.js'
import * as complex from './complex.js'
import type { Operation } from './operation.js'

export type Combination = 'add' | 'multiply' | 'minimum' | 'maximum'

/** The operations that can merge any number of values into one, which `scatter` also needs. */
export const COMBINATIONS: Readonly<Record<Combination, Operation>> = {
  add: {
    vector: (v, a, b) => v.op('add', a, b),
    isCheap: true,
    number: (a, b) => a + b,
    bigint: (a, b) => a + b,
    boolean: (a, b) => a || b,
    complex: complex.add,
  },
  multiply: {
    vector: (v, a, b) => v.op('mul', a, b),
    isCheap: true,
    // Loops are shared by the text of their functions, and a twin of this one would slow them.
    number: times,
    wrapping: Math.imul,
    bigint: (a, b) => a * b,
    boolean: (a, b) => a && b,
    complex: complex.multiply,
  },
  minimum: {
    vector: (v, a, b) => v.op('min', a, b),
    number: (a, b) => Math.min(a, b),
    bigint: (a, b) => (a < b ? a : b),
    boolean: (a, b) => a && b,
  },
  maximum: {
    vector: (v, a, b) => v.op('max', a, b),
    number: (a, b) => Math.max(a, b),
    bigint: (a, b) => (a > b ? a : b),
    boolean: (a, b) => a || b,
  },
}
