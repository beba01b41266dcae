// Turns work on one small item into JavaScript, for the plan of a small call and for the loop of
// a pipeline.

import { allocate } from '../../dtype/buffer.js'
import { coerce } from '../../dtype/convert.js'
import { infoOf, isIntegral, type DType } from '../../dtype/table.js'
import { axesOf, mergeAxes } from '../../layout/axes.js'
import { packedLayout, sizeOf } from '../../layout/shape.js'
import { castTo, isOperand, operandsOf, type Expression } from '../expression.js'
import { itemFold } from '../folding/itemFold.js'
import type { Reducer } from '../reducer.js'
import { relaid, type Operand } from '../operand.js'
import { carrierOf } from '../scratch.js'
import { Walker } from '../walker.js'
import { FORMULAS } from './formulas.js'
import { Scope, type At } from './scope.js'

/** An expression, with an optional reduction. */
export interface Work {
  readonly expression: Expression
  readonly reducer?: Reducer
  readonly weights?: Operand
}

/** The most elements, and the most terms in all, that are written out rather than looped over. */
const UNROLLED = { elements: 64, terms: 256 }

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
  generic: (v) => v,
}

/** Where each operand has an element. */
type Place = (k: number) => At

/** The elements of an item in row-major order: the variables that `code` declares. */
export interface Elements {
  readonly code: string
  readonly values: readonly string[]
}

/** Writes expressions and reductions on one item as code. */
export class Lowering extends Scope {
  /** Computes the elements of an item, which is small. */
  elements(expression: Expression): Elements {
    const ks = this.useAll(expression)
    const values: string[] = []
    const code = this.unrolled(ks, (place) => {
      const [own, value] = this.terms(expression, ks, place)
      values.push(value)
      return own
    })
    return { code, values }
  }

  /** Writes the elements of an item to `out`, which has the dtype of the expression. */
  write(expression: Expression, out: Operand): string {
    const ks = this.useAll(expression)
    const k = this.use(out)
    return this.eachElement(expression, [...ks, k], (place) => {
      const [code, value] = this.terms(expression, ks, place, true)
      return code + this.assign(k, place(k), value)
    })
  }

  /** Sets `v` to the reduction of an item, of which there will be `times`. */
  reduce({ expression, weights }: Work, reducer: Reducer, times: number): string | undefined {
    const ks = this.useAll(expression)
    const [first] = ks
    const x = this.item(this.operands[first])
    const second = weights && this.use(weights)
    // They belong to the step, even if they lie in the buffer of the items.
    if (weights) this.isReusable = false
    const formula = reducer.formula && !reducer.skips && FORMULAS[reducer.formula]
    const { dtype, terms } = expression
    const isReal = [dtype, weights?.dtype ?? dtype].every(
      (each) => infoOf(each).family === 'number' || each === 'bool',
    )
    if (formula && isReal && this.unrolls(expression)) {
      const items: string[] = []
      const numbers = dtype === 'bool' ? castTo(this.fn, expression, 'uint8') : expression
      const code = this.unrolled(second === undefined ? ks : [...ks, second], (place) => {
        const [own, value] = this.terms(numbers, ks, place)
        items.push(second === undefined ? value : `${value} * ${this.read(second, place(second))}`)
        return own
      })
      return `${code} { ${formula(items, !weights && isIntegral(numbers.dtype))} }`
    }

    const extra = second === undefined ? '' : `, d${second}, i${second}`
    const foldOf = (input: Operand): unknown =>
      itemFold(this.fn, reducer, input, weights && this.item(weights), times)
    const direct = terms.length === 1 && foldOf(x)
    if (direct) return `v = ${this.capture(direct)}(d${first}, i${first}${extra});`
    const size = sizeOf(x.shape)
    const data = allocate(this.fn, carrierOf(dtype), size)
    const fold = foldOf(relaid({ ...expression, data }, packedLayout([size], 'row-major')))
    if (!fold) return undefined
    const room = this.capture(data)
    const gather = this.eachElement(expression, ks, (place) => {
      const [code, value] = this.terms(expression, ks, place)
      return `${code} ${room}[filled++] = ${value};`
    })
    return `{ let filled = 0; ${gather} } v = ${this.capture(fold)}(${room}, 0${extra});`
  }

  private useAll(expression: Expression): number[] {
    return operandsOf(expression).map((x) => this.use(x))
  }

  private unrolls({ shape, terms }: Expression): boolean {
    const size = sizeOf(shape.slice(this.outer))
    return size <= UNROLLED.elements && size * terms.length <= UNROLLED.terms
  }

  /** `body` written out for each element of an item of the operands `ks`, in row-major order. */
  private unrolled(ks: readonly number[], body: (place: Place) => string): string {
    const layouts = ks.map((k) => this.item(this.operands[k]))
    const walker = new Walker(axesOf(layouts, 'row-major'), layouts)
    let code = ''
    while (walker.advance()) code += body((k) => walker.offsets[ks.indexOf(k)])
    return code
  }

  /** The same, but in loops if that would be long. */
  private eachElement(
    expression: Expression,
    operands: readonly number[],
    body: (place: Place) => string,
  ): string {
    const ks = [...new Set(operands)]
    if (this.unrolls(expression)) return this.unrolled(ks, body)
    const layouts = ks.map((k) => this.item(this.operands[k]))
    const axes = mergeAxes(axesOf(layouts, 'row-major'))
    const name = (a: number, k: number): string => (a === axes.length ? `i${k}` : `i${k}_${a}`)
    return axes.reduce(
      (inner, { size, strides }, a) => {
        const starts = ks.map((k) => `, ${name(a, k)} = ${name(a + 1, k)}`).join('')
        const moves = ks.map((k, n) => `, ${name(a, k)} += ${strides[n]}`).join('')
        return `for (let left = ${size}${starts}; left > 0; left--${moves}) { ${inner} }`
      },
      body((k) => name(0, k)),
    )
  }

  /** A value that `isStored` is left for its buffer to round. */
  private terms(
    { terms }: Expression,
    ks: readonly number[],
    place: Place,
    isStored: boolean = false,
  ): [code: string, variable: string] {
    const base = this.variables
    this.variables += terms.length
    let used = 0
    const values = terms.map((term, n) => {
      if (isOperand(term)) return this.read(ks[used], place(ks[used++]))
      const { f, store, dtype, isFormal } = term.call
      const args = term.args.map((arg) => `t${base + arg}`).join(', ')
      if (isFormal) return args
      const called = `${this.capture(f)}(${args})`
      const value = store ? `${this.capture(store)}(${called})` : called
      if (isStored && n === terms.length - 1) return value
      return ROUNDING[dtype]?.(value) ?? `${this.capture(coerce)}('', '${dtype}', ${value})`
    })
    const code = values.map((value, n) => `const t${base + n} = ${value};`).join(' ')
    return [code, `t${this.variables - 1}`]
  }
}
