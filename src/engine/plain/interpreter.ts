// The reference back end: each term in turn, for one element after another.

import { allocate } from '../../dtype/buffer.js'
import { accessOf, readAt, writeAt } from '../access.js'
import { isOperand, type Application, type Term } from '../expression.js'
import type { Buffered } from '../operand.js'
import type { PanelLoop } from '../panels.js'

/** Gives the value of a call, from those of the terms before it. */
export type Evaluator = (values: readonly unknown[]) => unknown

function calling({ call, args }: Application): Evaluator {
  const f = call.f as (...elements: unknown[]) => unknown
  const [a, b, c] = args
  if (args.length === 1) return (v) => f(v[a])
  if (args.length === 2) return (v) => f(v[a], v[b])
  return args.length === 3 ? (v) => f(v[a], v[b], v[c]) : (v) => f(...args.map((arg) => v[arg]))
}

/** A result is rounded or wrapped by a trip through a buffer of its dtype. */
export function evaluatorOf(term: Application): Evaluator {
  const { dtype, store, isFormal } = term.call
  const call = calling(term)
  const stored: Evaluator = store ? (values) => store(call(values)) : call
  if (isFormal || dtype === 'float64' || dtype === 'generic') return stored
  const cell = allocate('', dtype, 1)
  const access = accessOf(dtype, cell)
  return (values) => {
    writeAt(access, cell, 0, stored(values))
    return readAt(access, cell, 0)
  }
}

/** Writes the value of the terms to the last of `buffers`. The others are those of the operands. */
export function interpreter(terms: readonly Term[], buffers: readonly Buffered[]): PanelLoop {
  const evaluators = terms.map((term) => (isOperand(term) ? undefined : evaluatorOf(term)))
  const accesses = buffers.map(({ dtype, data }) => accessOf(dtype, data))
  // In scratch, a bool is 0 or 1.
  const areBools = buffers.map(({ dtype }) => dtype === 'bool')
  return (rows, count, tracks) => {
    const values = new Array<unknown>(evaluators.length)
    for (let row = 0; row < rows; row++) {
      for (let n = 0; n < count; n++) {
        let k = 0
        for (let t = 0; t < evaluators.length; t++) {
          const evaluate = evaluators[t]
          if (evaluate) values[t] = evaluate(values)
          else {
            const { data, start, rowStep, step } = tracks[k]
            const element = readAt(accesses[k], data, start + row * rowStep + n * step)
            values[t] = areBools[k++] ? !!element : element
          }
        }
        const { data, start, rowStep, step } = tracks[k]
        writeAt(accesses[k], data, start + row * rowStep + n * step, values[values.length - 1])
      }
    }
  }
}
