import { allocate, dtypeOfBuffer, type Indexed } from '../dtype/buffer.js'
import type { DType } from '../dtype/table.js'
import type { Axis } from '../layout/axes.js'
import { extentOf, sameList, sizeOf, type Layout } from '../layout/shape.js'
import { accessOf, readAt } from './access.js'
import { compile } from './compile.js'
import type { Program } from './work.js'
import { evaluateInto, writing } from './write.js'
import { expressionOf, isOperand, operandsOf, withOperands } from './expression.js'
import type { Expressed, Expression } from './expression.js'
import { isComputed, relaid, type Operand } from './operand.js'
import { memoryAxes } from './panels.js'
import { evaluatorOf } from './plain/interpreter.js'

const dot = (subs: readonly number[], axes: readonly Axis[], k: number): number =>
  axes.reduce((sum, axis, a) => sum + subs[a] * axis.strides[k], 0)

const callsIn = ({ terms }: Expression): number =>
  terms.reduce((calls, term) => {
    if (!isOperand(term)) return calls + (term.call.isFormal ? 0 : 1)
    return calls + (isComputed(term.data) ? term.data.calls + 1 : 0)
  }, 0)

interface Writer {
  readonly dtype: DType
  readonly program: Program
}

/** A read-only buffer that holds no values: those of an expression, as if they lay packed in `layout`. */
export class ComputedBuffer implements Expressed {
  readonly calls: number
  /** Private, because a structured clone would fail on its functions with no word of the cause. */
  readonly #expression: Expression
  readonly #layout: Layout
  readonly #operands: readonly Operand[]
  /** The length that the buffer of each operand must have. */
  readonly #needs: readonly number[]
  #known: {
    axes?: readonly Axis[]
    elementAt?: (index: number) => unknown
    writer?: Writer
  } = {}

  constructor(expression: Expression, layout: Layout) {
    this.#expression = expression
    this.#layout = layout
    this.calls = callsIn(expression)
    this.#operands = operandsOf(expression)
    this.#needs = this.#operands.map((x) => extentOf(x)[1] + 1)
  }

  /** Those of the operands, and last those of this buffer. */
  get #axes(): readonly Axis[] {
    return (this.#known.axes ??= memoryAxes(
      [...this.#operands, this.#layout],
      this.#operands.length,
    ))
  }

  get expression(): Expression {
    return this.#expression
  }

  /** It is 0 once an operand has lost elements, as that of a transferred buffer is. */
  get length(): number {
    const [operands, needs] = [this.#operands, this.#needs]
    for (let k = 0; k < operands.length; k++) if (operands[k].data.length < needs[k]) return 0
    return sizeOf(this.#expression.shape)
  }

  get(index: number): unknown {
    return (this.#known.elementAt ??= this.#reader())(index)
  }

  #reader(): (index: number) => unknown {
    const [{ terms }, axes, operands] = [this.#expression, this.#axes, this.#operands]
    const evaluate = evaluatorOf(terms)
    const places = operands.map((x) => terms.indexOf(x))
    const accesses = operands.map(({ dtype, data }) => accessOf(dtype, data))
    return (index) => {
      const values = new Array<unknown>(terms.length)
      for (let k = 0; k < operands.length; k++) {
        let at = operands[k].offset
        for (let a = 0, rest = index; rest > 0; a++) {
          const { size, strides } = axes[a]
          const sub = rest < size ? rest : rest % size
          at += sub * strides[k]
          rest = rest < size ? 0 : (rest - sub) / size
        }
        values[places[k]] = readAt(accesses[k], operands[k].data, at)
      }
      return evaluate(values)
    }
  }

  set(): never {
    throw new TypeError('set: a lazy array is read-only')
  }

  through({ shape, strides, offset }: Layout): Expression | undefined {
    const own = this.#layout
    if (offset === 0 && sameList(shape, own.shape) && sameList(strides, own.strides))
      return this.expression
    const axes = this.#axes
    const isEmpty = sizeOf(shape) === 0
    const origin = isEmpty ? axes.map(() => 0) : this.#subsOf(offset)
    const moves = shape.map((size, dim) =>
      (size === 1 || isEmpty ? origin : this.#subsOf(offset + strides[dim])).map(
        (sub, a) => sub - origin[a],
      ),
    )
    // The first step along each dimension tells the rest, unless one would run off an axis.
    const staysWithin = ({ size }: Axis, a: number): boolean => {
      const [low, high] = extentOf({
        shape,
        strides: moves.map((move) => move[a]),
        offset: origin[a],
      })
      return low >= 0 && high < size
    }
    if (!isEmpty && !axes.every(staysWithin)) return undefined
    return withOperands(this.expression, shape, (x, k) =>
      relaid(x, {
        shape,
        strides: moves.map((move) => dot(move, axes, k)),
        offset: x.offset + dot(origin, axes, k),
      }),
    )
  }

  copyTo(fn: string, out: Operand, source: Operand): void {
    evaluateInto(fn, out, expressionOf(source))
  }

  /** A run is a few boxes, each whole along its faster axes. One program serves for all. */
  readRun(start: number, count: number, target: Indexed<unknown>, at: number): void {
    const axes = this.#axes
    const { program } = this.#writerTo(target)
    const sizes: number[] = []
    for (let done = 0; done < count;) {
      const subs = this.#subsOf(start + done)
      let [size, isWhole] = [1, true]
      for (const [a, axis] of axes.entries()) {
        const taken: number = isWhole
          ? Math.min(axis.size - subs[a], Math.floor((count - done) / size))
          : 1
        size *= sizes[axis.dim] = Math.max(taken, 1)
        isWhole &&= taken === axis.size
      }
      const layouts = this.#operands.map(({ data, offset }, k) => ({
        data,
        offset: offset + dot(subs, axes, k),
      }))
      layouts.push({ data: target, offset: at + done })
      program(layouts, sizes)
      done += size
    }
  }

  #writerTo(target: Indexed<unknown>): Writer {
    const { dtype: own, codegen } = this.expression
    // In scratch, a bool is a byte.
    const held = dtypeOfBuffer(target) ?? 'generic'
    const dtype = own === 'bool' && held === 'uint8' ? own : held
    if (this.#known.writer?.dtype === dtype) return this.#known.writer
    const out = relaid({ dtype, data: allocate('', held, 0), codegen }, this.#layout)
    return (this.#known.writer = { dtype, program: compile(writing('lazy', out, this.expression)) })
  }

  #subsOf(index: number): number[] {
    return this.#axes.map(({ size }) => {
      const sub = index % size
      index = (index - sub) / size
      return sub
    })
  }
}
