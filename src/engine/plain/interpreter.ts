// The reference back end: each term in turn, for one element after another.

import { allocate, type DataBuffer } from '../../dtype/buffer.js'
import type { DType } from '../../dtype/table.js'
import { accessOf, readAt, writeAt, type Access } from '../access.js'
import { isOperand, times, type Application, type Call, type Term } from '../expression.js'
import type { Buffered } from '../operand.js'
import { rowOf, type Track } from '../panels.js'
import { rounds } from '../scratch.js'
import type { Writer } from '../staging.js'
import { multiplyFor } from '../summation.js'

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
      else if (args.length === 3) value = f(values[args[0]], values[args[1]], values[args[2]])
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
function oneCall({ f, store }: Call, args: readonly number[], accesses: Access[]): Writer {
  const [i, j = i, k = i] = args
  const [toA, toB, toC, toOut] = [accesses[i], accesses[j], accesses[k], accesses.at(-1)!]
  const call = f as (...elements: unknown[]) => unknown
  return (rows, count, tracks, out) => {
    const [a, b, c] = [tracks[i], tracks[j], tracks[k]]
    for (let row = 0; row < rows; row++) {
      let p = Math.trunc(a.start + row * a.rowStep)
      let q = Math.trunc(b.start + row * b.rowStep)
      let r = Math.trunc(c.start + row * c.rowStep)
      let s = Math.trunc(out.start + row * out.rowStep)
      for (let n = 0; n < count; n++, p += a.step, q += b.step, r += c.step, s += out.step) {
        const first = readAt(toA, a.data, p)
        const value =
          args.length === 1
            ? call(first)
            : args.length === 2
              ? call(first, readAt(toB, b.data, q))
              : call(first, readAt(toB, b.data, q), readAt(toC, c.data, r))
        writeAt(toOut, out.data, s, store ? store(value) : value)
      }
    }
  }
}

/** The products of a dot product, where a call for each would be nearly all of its time. */
function products([i, j]: readonly number[]): Writer {
  const multiply = multiplyFor({ dtype: 'float64', codegen: false }, 0)
  return (rows, count, tracks, out) => {
    for (let row = 0; row < rows; row++)
      multiply(count, rowOf(tracks[i], row), rowOf(tracks[j], row), rowOf(out, row))
  }
}

const indexIn = ({ start, rowStep, step }: Track, row: number, n: number): number =>
  Math.trunc(start + row * rowStep + n * step)

/** Writes the value of the terms to the last of `buffers`. The others are those of the operands. */
export function interpreter(terms: readonly Term[], buffers: readonly Buffered[]): Writer {
  const places = terms.map((_, t) => t).filter((t) => isOperand(terms[t]))
  const accesses = buffers.map(({ dtype, data }) => accessOf(dtype, data))
  // In scratch, a bool is 0 or 1.
  const areBools = buffers.map(({ dtype, data }) => dtype === 'bool' && ArrayBuffer.isView(data))
  const last = places.length
  const { call, args } = terms.at(-1) as Application
  const trackOf = (t: number): number => {
    const term = terms[t]
    return isOperand(term) ? places.indexOf(t) : term.call.isFormal ? trackOf(term.args[0]) : -1
  }
  const inputs = args.map(trackOf)
  const isDirect = (k: number): boolean => k >= 0 && !areBools[k]
  if (inputs.length <= 3 && inputs.every(isDirect) && rounds(buffers[last])) {
    const isProduct =
      call.f === times &&
      call.dtype === 'float64' &&
      buffers.every(({ data }) => ArrayBuffer.isView(data))
    return isProduct ? products(inputs) : oneCall(call, inputs, accesses)
  }
  const evaluate = evaluatorOf(terms)
  return (rows, count, tracks, out) => {
    const values = new Array<unknown>(terms.length).fill(null)
    for (let row = 0; row < rows; row++) {
      for (let n = 0; n < count; n++) {
        for (let k = 0; k < last; k++) {
          const element = readAt(accesses[k], tracks[k].data, indexIn(tracks[k], row, n))
          values[places[k]] = areBools[k] ? !!element : element
        }
        writeAt(accesses[last], out.data, indexIn(out, row, n), evaluate(values))
      }
    }
  }
}
