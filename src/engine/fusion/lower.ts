// Turns work on one small item into JavaScript, for the plan of a small call and for the loop of
// a pipeline. The code finds operand `k` at index `i{k}` of buffer `d{k}`, and whatever else it
// needs in `c0`, `c1` and so on. Nothing in it but numbers comes from a caller.

import { allocate, isAccessor, read } from '../../dtype/buffer.js'
import { coerce } from '../../dtype/convert.js'
import { infoOf, isIntegral, type DType } from '../../dtype/table.js'
import { axesOf, mergeAxes } from '../../layout/axes.js'
import {
  allDims,
  extentOf,
  packedLayout,
  pickDims,
  sizeOf,
  type Layout,
} from '../../layout/shape.js'
import { keyOf, repeat } from '../codegen.js'
import { castTo, isOperand, operandsOf, type Expression } from '../elementwise/expression.js'
import { itemFold } from '../folding/itemFold.js'
import { FORMULAS } from './formulas.js'
import { relaid, type Operand } from '../operand.js'
import type { Reducer } from '../folding/reducer.js'
import { carrierOf } from '../scratch.js'
import { Walker } from '../walker.js'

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

/** Where operand `k` has an element: so far from `i{k}`, or at the index in this variable. */
type Place = (k: number) => number | string

function indexAt(k: number, place: Place): string {
  const at = place(k)
  return typeof at === 'number' ? `i${k} + ${at}` : at
}

/** Code under way, and what it refers to. */
export class Lowering {
  /** Their first `outer` dimensions run over the items, and the rest over one item. */
  readonly operands: Operand[] = []
  readonly captured: unknown[] = []
  private variables = 0

  constructor(
    private readonly fn: string,
    private readonly outer: number,
    /** Nothing can write to the operands while the code runs. */
    private readonly areFixed: boolean = false,
  ) {}

  /** With the code, this tells apart all that V8 should not see in one function. */
  get key(): string {
    return `${this.operands.map((x) => x.dtype).join()} ${keyOf(this.captured)}`
  }

  /** Declares the captured values, from the list `c`. */
  get prelude(): string {
    return repeat(this.captured.length, (n) => `const c${n} = c[${n}];`)
  }

  /** True if a buffer has lost part of this item. */
  get isLost(): string {
    const tests = this.operands.map(
      (x, k) => `i${k} + ${extentOf(this.item(x))[1]} >= d${k}.length`,
    )
    return tests.join(' || ')
  }

  capture(value: unknown): string {
    const known = this.captured.indexOf(value)
    return `c${known < 0 ? this.captured.push(value) - 1 : known}`
  }

  /** Numbers operands, and gives the first number. */
  use(operands: readonly Operand[]): number {
    return this.operands.push(...operands) - operands.length
  }

  /** Sets a variable to the value of an expression whose items are single elements. */
  element(expression: Expression): [code: string, variable: string] {
    return this.terms(expression, this.use(operandsOf(expression)), (k) => `i${k}`)
  }

  /** Writes the elements of an item to `out`, which has the dtype of the expression. */
  write(expression: Expression, out: Operand): string {
    const first = this.use(operandsOf(expression))
    const k = this.use([out])
    return this.eachElement(expression.terms.length, (place) => {
      const [code, value] = this.terms(expression, first, place, true)
      const at = indexAt(k, place)
      return (
        code + (isAccessor(out.data) ? `d${k}.set(${value}, ${at});` : `d${k}[${at}] = ${value};`)
      )
    })
  }

  /** Sets `v` to the reduction of an item, of which there will be `times`. */
  reduce({ expression, weights }: Work, reducer: Reducer, times: number): string | undefined {
    const [x] = operandsOf(expression)
    const { shape } = this.item(x)
    const first = this.use(operandsOf(expression))
    const second = weights && this.use([weights])
    const formula = reducer.formula && !reducer.skips && FORMULAS[reducer.formula]
    const { dtype, terms } = expression
    const isReal = [dtype, weights?.dtype ?? dtype].every(
      (each) => infoOf(each).family === 'number' || each === 'bool',
    )
    if (formula && isReal && this.unrolls(terms.length)) {
      const items: string[] = []
      const numbers = dtype === 'bool' ? castTo(this.fn, expression, 'uint8') : expression
      const code = this.eachElement(terms.length, (place) => {
        const [own, value] = this.terms(numbers, first, place)
        items.push(second === undefined ? value : `${value} * ${this.read(second, place)}`)
        return own
      })
      return `${code} { ${formula(items, !weights && isIntegral(numbers.dtype))} }`
    }

    const extra = second === undefined ? '' : `, d${second}, i${second}`
    const foldOf = (input: Operand): unknown =>
      itemFold(this.fn, reducer, input, weights && this.item(weights), times)
    const direct = terms.length === 1 && foldOf(this.item(x))
    if (direct) return `v = ${this.capture(direct)}(d${first}, i${first}${extra});`
    const carrier = carrierOf(dtype)
    const data = allocate(this.fn, carrier, sizeOf(shape))
    const fold = foldOf(relaid({ ...expression, data }, packedLayout([sizeOf(shape)], 'row-major')))
    if (!fold) return undefined
    const room = this.capture(data)
    const gather = this.eachElement(terms.length, (place) => {
      const [code, value] = this.terms(expression, first, place)
      return `${code} ${room}[filled++] = ${value};`
    })
    return `{ let filled = 0; ${gather} } v = ${this.capture(fold)}(${room}, 0${extra});`
  }

  private item(x: Operand): Operand {
    return relaid(x, { ...pickDims(x, allDims(x.shape.length).slice(this.outer)), offset: 0 })
  }

  private unrolls(terms: number): boolean {
    const size = sizeOf(this.item(this.operands[0]).shape)
    return size <= UNROLLED.elements && size * terms <= UNROLLED.terms
  }

  /** `body` for each element of an item, in row-major order. */
  private eachElement(terms: number, body: (place: Place) => string): string {
    const layouts: Layout[] = this.operands.map((x) => this.item(x))
    const axes = mergeAxes(axesOf(layouts, 'row-major'))
    if (this.unrolls(terms)) {
      let code = ''
      for (const walker = new Walker(axes, layouts); walker.advance();) {
        code += body((k) => walker.offsets[k])
      }
      return code
    }
    const name = (a: number, k: number): string => (a === axes.length ? `i${k}` : `i${k}_${a}`)
    return axes.reduce(
      (inner, { size, strides }, a) => {
        const starts = repeat(layouts.length, (k) => `, ${name(a, k)} = ${name(a + 1, k)}`, '')
        const moves = repeat(layouts.length, (k) => `, ${name(a, k)} += ${strides[k]}`, '')
        return `for (let left = ${size}${starts}; left > 0; left--${moves}) { ${inner} }`
      },
      body((k) => name(0, k)),
    )
  }

  private read(k: number, place: Place): string {
    const { data, offset, strides } = this.operands[k]
    const at = place(k)
    const isShared = strides.slice(0, this.outer).every((stride) => stride === 0)
    // What is the same for every item, such as the weights of a stencil, is read once.
    if (this.areFixed && isShared && typeof at === 'number') {
      return `c${this.captured.push(read(data, offset + at)) - 1}`
    }
    return isAccessor(data) ? `d${k}.get(${indexAt(k, place)})` : `d${k}[${indexAt(k, place)}]`
  }

  /** A value that `isStored` is left for its buffer to round. */
  private terms(
    { terms }: Expression,
    first: number,
    place: Place,
    isStored: boolean = false,
  ): [code: string, variable: string] {
    const base = this.variables
    this.variables += terms.length
    let k = first
    const values = terms.map((term, n) => {
      if (isOperand(term)) return this.read(k++, place)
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
