// The JavaScript for one element of an expression. Nothing in it but numbers comes from a caller.

import { isAccessor } from '../../dtype/buffer.js'
import { BoolBuffer, ComplexBuffer } from '../../dtype/packed.js'
import type { DType } from '../../dtype/table.js'
import { isOperand, type Term } from '../expression.js'
import type { Buffered } from '../operand.js'

/** Reads element `index` of the buffer of `x`, which is in the variable `d`. */
export function readCode({ dtype, data }: Buffered, d: string, index: string): string {
  if (data instanceof BoolBuffer) return `(${d}.storage[${index}] !== 0)`
  if (data instanceof ComplexBuffer)
    return `({ re: ${d}.storage[2 * (${index})], im: ${d}.storage[2 * (${index}) + 1] })`
  if (isAccessor(data)) return `${d}.get(${index})`
  return dtype === 'bool' && ArrayBuffer.isView(data) ? `(${d}[${index}] !== 0)` : `${d}[${index}]`
}

/** Whether that buffer has lost the element. V8 reads an element of a typed array sooner than its length. */
export function lacksCode({ data }: Buffered, d: string, index: string): string {
  if (data instanceof BoolBuffer) return `${d}.storage[${index}] === undefined`
  return ArrayBuffer.isView(data) ? `${d}[${index}] === undefined` : `${index} >= ${d}.length`
}

export function writeCode(
  { dtype, data }: Buffered,
  d: string,
  index: string,
  value: string,
): string {
  if (data instanceof BoolBuffer) return `${d}.storage[${index}] = +${value};`
  if (data instanceof ComplexBuffer)
    return `${d}.storage[2 * (${index})] = ${value}.re; ${d}.storage[2 * (${index}) + 1] = ${value}.im;`
  if (isAccessor(data)) return `${d}.set(${value}, ${index});`
  // A buffer takes a number sooner than a boolean.
  return `${d}[${index}] = ${dtype === 'bool' ? '+' : ''}${value};`
}

const ROUNDING: Partial<Record<DType, (value: string) => string>> = {
  float64: (v) => v,
  float32: (v) => `Math.fround(${v})`,
  int64: (v) => `BigInt.asIntN(64, ${v})`,
  uint64: (v) => `BigInt.asUintN(64, ${v})`,
  int32: (v) => `${v} | 0`,
  int16: (v) => `${v} << 16 >> 16`,
  int8: (v) => `${v} << 24 >> 24`,
  uint32: (v) => `${v} >>> 0`,
  uint16: (v) => `${v} & 65535`,
  uint8: (v) => `${v} & 255`,
  bool: (v) => v,
  complex128: (v) => v,
  complex64: (v) => `((z) => ({ re: Math.fround(z.re), im: Math.fround(z.im) }))(${v})`,
  generic: (v) => v,
}

/** How code refers to what it does not compute. */
export interface Names {
  /** The element of the operand with this number. */
  read(operand: number): string
  /** A function of the call of term `t`, or `coerce`. */
  callee(name: 'f' | 'store' | 'coerce', t: number): string
}

/**
 * Declares each term as a constant, numbered from `t{first}` on. If the last `isStored`, it is left for
 * its buffer to round.
 */
export function termsCode(
  terms: readonly Term[],
  names: Names,
  first: number,
  isStored: boolean,
): string {
  let operands = 0
  function valueOf(term: Term, t: number): string {
    if (isOperand(term)) return names.read(operands++)
    const { store, dtype, isFormal } = term.call
    const args = term.args.map((arg) => `t${first + arg}`).join(', ')
    if (isFormal) return args
    const called = `${names.callee('f', t)}(${args})`
    const value = store ? `${names.callee('store', t)}(${called})` : called
    if (isStored && t === terms.length - 1) return value
    return ROUNDING[dtype]?.(value) ?? `${names.callee('coerce', t)}('', '${dtype}', ${value})`
  }
  return terms.map((term, t) => `const t${first + t} = ${valueOf(term, t)};`).join(' ')
}
