// A kernel over one panel. Its parameters are the rows, the count, and then for each track the address
// of its first element and the bytes from row to row. The last track is the output.

import type { DType } from '../../dtype/table.js'
import { cached } from '../cache.js'
import { isOperand, type Term } from '../expression.js'
import type { Writer } from '../staging.js'
import { access, Assembler, int, op, type Code, type Variable } from './assembler.js'
import { BLOCK, blockAt, bytesOf, converted, keyOfTerms, type Block } from './block.js'
import { NoVectorForm } from './lanes.js'
import type { Machine } from './machine.js'

/** An expression, and whether each of its operands moves along a run or stays on one element. */
export interface Input {
  readonly terms: readonly Term[]
  readonly moves: readonly boolean[]
}

/** The place in a panel that a kernel has reached. */
export class Cursor {
  /** The bytes from element to element, and from row to row, of each operand. */
  readonly steps: readonly Code[]
  readonly rowSteps: readonly Code[]
  private readonly addresses: readonly Variable[]

  constructor(
    private readonly assembler: Assembler,
    private readonly input: Input,
    from?: Cursor,
  ) {
    const operands = input.terms.filter(isOperand)
    const addressOf = (k: number): Code => from?.addresses[k] ?? assembler.parameter(2 + 2 * k)
    this.addresses = operands.map((_, k) => assembler.let(addressOf(k), 'i32'))
    this.steps = operands.map(({ dtype }, k) => int(input.moves[k] ? bytesOf(dtype) : 0))
    this.rowSteps = operands.map((_, k) => assembler.parameter(3 + 2 * k))
  }

  copy(): Cursor {
    return new Cursor(this.assembler, this.input, this)
  }

  /** The values from here on. They must be used before the cursor moves. */
  block(): Block {
    return blockAt(this.assembler, this.input.terms, this.input.moves, this.addresses)
  }

  advance(steps: readonly Code[], times: Code): void {
    this.addresses.forEach((at, k) => this.assembler.advance(at, op('i32.mul', steps[k], times)))
  }
}

/** Emits `turn` for each `size` of `left` while there are at least `least`, and counts `left` down. */
export function countDown(
  assembler: Assembler,
  left: Variable,
  [size, least]: readonly [size: number, least: number],
  turn: () => void,
): void {
  assembler.while(op('i32.ge_s', left, int(least)), () => {
    turn()
    assembler.advance(left, int(-size))
  })
}

/**
 * The kernel that `emit` writes, unless the input has no vector form. It takes tracks in the kernels'
 * memory. `name` tells emitters apart.
 */
export function kernelFor(
  machine: Machine,
  name: string,
  input: Input,
  outDType: DType,
  emit: (assembler: Assembler, cursor: Cursor, out: Variable, outRowStep: Code) => void,
): Writer | null {
  return cached(`${name}${keyOfTerms(input.terms, input.moves)}`, () => {
    const bytes = [...input.terms.filter(isOperand), { dtype: outDType }].map((x) =>
      bytesOf(x.dtype),
    )
    const last = 2 * bytes.length
    const assembler = new Assembler(last + 2)
    try {
      emit(
        assembler,
        new Cursor(assembler, input),
        assembler.parameter(last),
        assembler.parameter(last + 1),
      )
    } catch (error) {
      if (error instanceof NoVectorForm) return null
      throw error
    }
    return calling(machine.compile(assembler), bytes)
  })
}

function calling(kernel: (...args: number[]) => void, bytes: readonly number[]): Writer {
  const args = new Array<number>(2 + 2 * bytes.length).fill(0)
  return (rows, count, tracks, out) => {
    args[0] = rows | 0
    args[1] = count | 0
    for (let k = 0; k < bytes.length; k++) {
      const { start, rowStep } = k < bytes.length - 1 ? tracks[k] : out
      args[2 + 2 * k] = (start * bytes[k]) | 0
      args[3 + 2 * k] = (rowStep * bytes[k]) | 0
    }
    kernel(...args)
  }
}

/** The kernel that writes the values of an expression. It writes whole blocks, so rows go in order. */
export function writeKernel(machine: Machine, input: Input): Writer | null {
  const { dtype } = input.terms.at(-1)!
  return kernelFor(machine, 'write', input, dtype, (a, row, out, outRowStep) =>
    countDown(a, a.parameter(0), [1, 1], () => {
      const [cursor, to] = [row.copy(), a.let(out, 'i32')]
      countDown(a, a.let(a.parameter(1), 'i32'), [BLOCK, 1], () => {
        const values = cursor.block()
        const { lanes, vector } = values.isMask ? converted(values, 'uint8') : values
        for (let n = 0; n < lanes.bytes; n++) a.do(access('v128.store', to, 16 * n, vector(n)))
        cursor.advance(cursor.steps, int(BLOCK))
        a.advance(to, int(BLOCK * lanes.bytes))
      })
      row.advance(row.rowSteps, int(1))
      a.advance(out, outRowStep)
    }),
  )
}
