// The reference back end: each term in turn, for one element after another.

import { allocate, type DataBuffer } from '../../dtype/buffer.js'
import type { DType } from '../../dtype/table.js'
import { accessOf, readAt, takesNumbers, writeAt, type Access } from '../access.js'
import { isOperand, type Application, type Term } from '../expression.js'
import type { Buffered } from '../operand.js'
import type { PanelLoop } from '../panels.js'

/** A call, with the buffer of one element through which its result is rounded or wrapped. */
interface Instruction extends Application {
  /** The position of its term. */
  readonly t: number
  readonly cell: DataBuffer | undefined
  readonly access: Access
}

const CELLS: Partial<Record<DType, DataBuffer>> = {}

/** Computes the calls among `terms`, once `values` has the elements of the operands in their places. */
export type Evaluator = (values: unknown[]) => unknown

export function evaluatorOf(terms: readonly Term[]): Evaluator {
  const instructions: Instruction[] = []
  terms.forEach((term, t) => {
    if (isOperand(term)) return
    const { call, dtype, args } = term
    const isExact = call.isFormal || dtype === 'float64' || dtype === 'generic'
    const cell = isExact ? undefined : (CELLS[dtype] ??= allocate('', dtype, 1))
    instructions.push({ call, dtype, args, t, cell, access: cell ? accessOf(dtype, cell) : 0 })
  })
  return (values) => {
    let value = values[0]
    for (let n = 0; n < instructions.length; n++) {
      const { call, args, t, cell, access } = instructions[n]
      const { store } = call
      const f = call.f as (...elements: unknown[]) => unknown
      if (args.length === 1) value = f(values[args[0]])
      else if (args.length === 2) value = f(values[args[0]], values[args[1]])
      else value = f(...args.map((arg) => values[arg]))
      if (store) value = store(value)
      if (cell) {
        writeAt(access, cell, 0, value)
        value = readAt(access, cell, 0)
      }
      values[t] = value
    }
    return value
  }
}

/** The common case needs no list of values: the output itself rounds or wraps the result. */
function oneCall(
  call: Application['call'],
  i: number,
  j: number | undefined,
  accesses: Access[],
): PanelLoop {
  const [f, store] = [call.f as (a: unknown, b?: unknown) => unknown, call.store]
  const [toA, toB, toOut] = [accesses[i], accesses[j ?? i], accesses.at(-1)!]
  return (rows, count, tracks) => {
    const [a, b, out] = [tracks[i], tracks[j ?? i], tracks[tracks.length - 1]]
    for (let row = 0; row < rows; row++) {
      let p = Math.trunc(a.start + row * a.rowStep)
      let q = Math.trunc(b.start + row * b.rowStep)
      let r = Math.trunc(out.start + row * out.rowStep)
      for (let n = 0; n < count; n++, p += a.step, q += b.step, r += out.step) {
        const first = readAt(toA, a.data, p)
        const value = j === undefined ? f(first) : f(first, readAt(toB, b.data, q))
        writeAt(toOut, out.data, r, store ? store(value) : value)
      }
    }
  }
}

/** Writes the value of the terms to the last of `buffers`. The others are those of the operands. */
export function interpreter(terms: readonly Term[], buffers: readonly Buffered[]): PanelLoop {
  const places = terms.map((_, t) => t).filter((t) => isOperand(terms[t]))
  const accesses = buffers.map(({ dtype, data }) => accessOf(dtype, data))
  // In scratch, a bool is 0 or 1.
  const areBools = buffers.map(({ dtype }) => dtype === 'bool')
  const last = places.length
  const { call, dtype, args } = terms.at(-1) as Application
  const isOneCall = terms.length === last + 1 && args.length <= 2 && !areBools.includes(true)
  if (isOneCall && dtype === buffers[last].dtype && takesNumbers(accesses[last])) {
    return oneCall(call, args[0], args[1], accesses)
  }
  const evaluate = evaluatorOf(terms)
  return (rows, count, tracks) => {
    const values = new Array<unknown>(terms.length).fill(null)
    for (let row = 0; row < rows; row++) {
      for (let n = 0; n < count; n++) {
        for (let k = 0; k <= last; k++) {
          const { data, start, rowStep, step } = tracks[k]
          const index = Math.trunc(start + row * rowStep + n * step)
          if (k === last) writeAt(accesses[k], data, index, evaluate(values))
          else {
            const element = readAt(accesses[k], data, index)
            values[places[k]] = areBools[k] ? !!element : element
          }
        }
      }
    }
  }
}
