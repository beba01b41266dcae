// Generated code finds operand `k` at index `i{k}` of buffer `d{k}`, and whatever else it needs in
// `c0`, `c1` and so on. Nothing in it but numbers comes from a caller.

import { isObject } from '../../check/rules.js'
import { read } from '../../dtype/buffer.js'
import { allDims, extentOf, pickDims, sameList, sizeOf, type Layout } from '../../layout/shape.js'
import { accessOf, isFile } from '../access.js'
import { keyOf, numberOf } from '../cache.js'
import { repeat } from '../codegen.js'
import { MAX_SMALL_INDEX, READ_AHEAD } from '../limits.js'
import { relaid, type Operand } from '../operand.js'
import { repaysReadingAhead, type Stretch } from './pipeline/readAhead.js'
import { lacksCode, readCode, writeCode } from './terms.js'

/** Where operand `k` has an element: so far from `i{k}`, or at the index in this variable. */
export type At = number | string

export const hasSmallExtent = (x: Layout): boolean => extentOf(x)[1] < MAX_SMALL_INDEX

/** What a loop may take for granted. */
export interface Premises {
  /** The first captured values, which are its callbacks. */
  readonly given?: readonly unknown[]
  /** Nothing can write to the operands while the code runs. */
  readonly areFixed?: boolean
  /** Every item will be wanted, so a file may be read ahead. */
  readonly readsAhead?: boolean
  /** There are items enough to repay a loop for their form alone. */
  readonly isLong?: boolean
}

/** What some code refers to, and how it reaches an element. */
export class Scope {
  /** Their first `outer` dimensions run over the items, and the rest over one item. */
  readonly operands: Operand[] = []
  readonly captured: unknown[]
  /** The values of `b0`, `b1` and so on. */
  readonly baked: unknown[] = []
  readonly stretches: Stretch[] = []
  /** The plain call for each guard. */
  readonly refusals: string[] = []
  /** It has captured only constants, and so serves other callbacks and buffers too. */
  isReusable = true
  /** Statements that go before the loop. */
  setUp = ''
  protected variables = 0

  constructor(
    protected readonly fn: string,
    readonly outer: number,
    readonly premises: Premises = {},
  ) {
    this.captured = [...(premises.given ?? [])]
  }

  /** With the code, this tells apart all that V8 should not see in one function. */
  get key(): string {
    const kinds = this.operands.map(({ dtype, data }) => dtype + accessOf(dtype, data))
    const baked = this.baked.map((value) =>
      isObject(value) || typeof value === 'function' ? numberOf(value) : value,
    )
    return `${kinds.join()} ${keyOf(this.captured)} ${baked.join()}`
  }

  /** Declares the captured values, from the list `c`. */
  get prelude(): string {
    return repeat(this.captured.length, (n) => `const c${n} = c[${n}];`)
  }

  /** The variable for one of the given values. */
  given(value: unknown): string {
    return `c${this.captured.indexOf(value)}`
  }

  /** The variable for a value that follows from the forms of the operands alone. */
  constant(value: unknown): string {
    // Numbers are not shared, or the code would depend on which of them are equal.
    const from = this.premises.given?.length
    const known = typeof value === 'number' ? -1 : this.captured.indexOf(value, from)
    return `c${known < 0 ? this.captured.push(value) - 1 : known}`
  }

  /** The variable for any other value. */
  capture(value: unknown): string {
    this.isReusable = false
    return this.constant(value)
  }

  /**
   * The variable for a constant that is part of the compiled code, so that V8 need not check it. Such
   * code serves no other value, which only a long run repays.
   */
  fixed(value: unknown): string {
    return this.premises.isLong ? `b${this.baked.push(value) - 1}` : this.constant(value)
  }

  /** The same for a record, whose fields V8 then takes for constants too. */
  fixedFields(record: object): string {
    if (!this.premises.isLong) return this.constant(record)
    const fields = Object.entries(record).map(
      ([name, value]) => `${name}: ${typeof value === 'number' ? value : this.fixed(value)}`,
    )
    const [code, variable] = this.declare(`{ ${fields.join()} }`)
    this.setUp += code
    return variable
  }

  /** Code that gives `value` a name, and the name. */
  declare(value: string): [code: string, variable: string] {
    const name = `t${this.variables++}`
    return [`const ${name} = ${value};`, name]
  }

  /** The variables for the buffer of `x`, and for the index of an item there. */
  locate(x: Operand): [data: string, index: string] {
    const k = this.use(x)
    return [`d${k}`, `i${k}`]
  }

  /**
   * Code that leaves the loop if a buffer has lost part of this item. `plainly` then makes the call
   * that says so. Inside the loop, that call would slow it even if it never ran.
   */
  guard(operands: readonly Operand[], plainly: string): string {
    const tests = operands
      .filter(({ dtype, data }) => !isFile(accessOf(dtype, data)))
      .map((x) => {
        const k = this.use(x)
        return lacksCode(x, `d${k}`, this.indexAt(k, extentOf(this.item(x))[1]))
      })
    if (tests.length === 0 || this.premises.areFixed) return ''
    return `if (${tests.join(' || ')}) { lost = ${this.refusals.push(plainly)}; break run; }`
  }

  /** The number of an operand. */
  protected use(x: Operand): number {
    const known = this.operands.findIndex(
      (y) =>
        y.data === x.data &&
        y.dtype === x.dtype &&
        y.offset === x.offset &&
        sameList(y.shape, x.shape) &&
        sameList(y.strides, x.strides),
    )
    return known < 0 ? this.operands.push(x) - 1 : known
  }

  protected item(x: Operand): Operand {
    const { outer } = this
    return relaid(x, { shape: x.shape.slice(outer), strides: x.strides.slice(outer), offset: 0 })
  }

  /** The operands of a plan have no outer dimensions, and stand for others that may lie anywhere. */
  private indexAt(k: number, at: At): string {
    if (typeof at === 'string' || at === 0) return at || `i${k}`
    return this.outer > 0 && hasSmallExtent(this.operands[k])
      ? `(i${k} + ${at} | 0)`
      : `i${k} + ${at}`
  }

  protected read(k: number, at: At): string {
    const x = this.operands[k]
    const { dtype, data, offset, strides } = x
    if (typeof at === 'number') {
      const { areFixed, readsAhead } = this.premises
      const isShared = strides.every((stride, dim) => dim >= this.outer || stride === 0)
      // What is the same for every item, such as the weights of a stencil, is read once.
      if (areFixed && isShared) return this.capture(read(data, offset + at))
      if (readsAhead && isFile(accessOf(dtype, data))) k = this.stretchFor(x, at)?.track ?? k
    }
    const index = this.indexAt(k, at)
    const isAhead = this.stretches.some(({ track }) => track === k)
    return isAhead ? `d${k}[${index}]` : readCode(x, `d${k}`, index)
  }

  protected assign(k: number, at: At, value: string): string {
    return writeCode(this.operands[k], `d${k}`, this.indexAt(k, at), value)
  }

  /** The stretch of a file that takes in the element `at`. Each has a track of its own. */
  private stretchFor(x: Operand, at: number): Stretch | undefined {
    const isNear = ({ track, low, high }: Stretch): boolean =>
      this.operands[track] === x && Math.max(high, at) - Math.min(low, at) <= READ_AHEAD.gap
    const near = this.stretches.find(isNear)
    if (near)
      return Object.assign(near, { low: Math.min(near.low, at), high: Math.max(near.high, at) })
    const origins = pickDims(x, allDims(this.outer))
    if (!repaysReadingAhead(x.dtype, origins, sizeOf(this.item(x).shape))) return undefined
    const stretch = { track: this.operands.push(x) - 1, dtype: x.dtype, low: at, high: at }
    this.stretches.push(stretch)
    return stretch
  }
}
