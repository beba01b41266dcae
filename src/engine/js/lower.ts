// Turns work on one small item into JavaScript, for the plan of a small call, for the loop of a pipeline,
// and for short lanes.

import { coerce } from '../../dtype/convert.js'
import { infoOf, isIntegral } from '../../dtype/table.js'
import { axesOf, mergeAxes } from '../../layout/axes.js'
import { sizeOf, type Shape } from '../../layout/shape.js'
import {
  castTo,
  isOperand,
  operandsOf,
  type Application,
  type Expression,
  type Term,
} from '../expression.js'
import { UNROLLED } from '../limits.js'
import type { Operand } from '../operand.js'
import { Walker } from '../walker.js'
import type { Lanes } from '../work.js'
import { FORMULAS } from './formulas.js'
import { Scope, type At } from './scope.js'
import { termsCode, type Names } from './terms.js'

/** Whether code for the terms on an item of this shape is no longer than `most`. */
export const isShort = (item: Shape, terms: readonly Term[], most: typeof UNROLLED): boolean =>
  sizeOf(item) <= most.elements &&
  sizeOf(item) * terms.filter((term) => isOperand(term) || !term.call.isFormal).length <= most.terms

/** Whether `reduce` can write out the reduction of a lane, in no more code than `most`. */
export const hasFormula = ({ expression, outer, reducer }: Lanes, most = UNROLLED): boolean =>
  reducer.formula !== undefined &&
  !reducer.skips &&
  (infoOf(expression.dtype).family === 'number' || expression.dtype === 'bool') &&
  isShort(expression.shape.slice(outer), expression.terms, most)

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

  /**
   * Writes the elements of an item to `out`, which has the dtype of the expression. Code for vectors of
   * any length takes that from the variable `length`.
   */
  write(expression: Expression, out: Operand, length?: string): string {
    const ks = this.useAll(expression)
    const k = this.use(out)
    return this.eachElement(expression, [...ks, k], length, (place) => {
      const [code, value] = this.terms(expression, ks, place, true)
      return code + this.assign(k, place(k), value)
    })
  }

  /** Sets `v` to the reduction of an item, by its formula. */
  reduce({ expression, reducer }: Lanes): string {
    const numbers = expression.dtype === 'bool' ? castTo(this.fn, expression, 'uint8') : expression
    const { code, values } = this.elements(numbers)
    const { formula, afterFormula } = reducer
    const after = afterFormula ? `v = ${this.capture(afterFormula)}(v, ${values.length});` : ''
    return `${code} { ${FORMULAS[formula!](values, isIntegral(numbers.dtype))} ${after} }`
  }

  private useAll(expression: Expression): number[] {
    return operandsOf(expression).map((x) => this.use(x))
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
    length: string | undefined,
    body: (place: Place) => string,
  ): string {
    const ks = [...new Set(operands)]
    if (isShort(expression.shape.slice(this.outer), expression.terms, UNROLLED))
      return this.unrolled(ks, body)
    const layouts = ks.map((k) => this.item(this.operands[k]))
    const axes = mergeAxes(axesOf(layouts, 'row-major'))
    const name = (a: number, k: number): string => (a === axes.length ? `i${k}` : `i${k}_${a}`)
    return axes.reduce(
      (inner, { size, strides }, a) => {
        const starts = ks.map((k) => `, ${name(a, k)} = ${name(a + 1, k)}`).join('')
        const moves = ks.map((k, n) => `, ${name(a, k)} += ${strides[n]}`).join('')
        return `for (let left = ${length ?? size}${starts}; left > 0; left--${moves}) { ${inner} }`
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
    const first = this.variables
    this.variables += terms.length
    const names: Names = {
      read: (n) => this.read(ks[n], place(ks[n])),
      callee: (name, t) =>
        this.capture(name === 'coerce' ? coerce : (terms[t] as Application).call[name]),
    }
    return [termsCode(terms, names, first, isStored), `t${this.variables - 1}`]
  }
}
