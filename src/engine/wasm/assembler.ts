// Writes a WebAssembly module of one function, which takes 32-bit integers and works in one memory.

import { leb, opcodeOf } from './opcodes.js'

/** Bytes, nested for cheap joining. Code for a value leaves that on the stack. */
export type Code = readonly (number | Code)[]

/** Code that reads a local variable, which `set` also takes for the variable itself. */
export type Variable = readonly [get: number, index: number[]]

const TYPES = { i32: 0x7f, v128: 0x7b }
// prettier-ignore
const [BLOCK, LOOP, IF, END, BR_IF, GET, SET, CONST, VOID] =
  [0x02, 0x03, 0x04, 0x0b, 0x0d, 0x20, 0x21, 0x41, 0x40]

/** An instruction on some values, as in `op('f64x2.add', a, b)`. */
export function op(name: string, ...values: Code[]): Code {
  const opcode = opcodeOf(name)
  if (!opcode) throw new Error(`no instruction ${name}`)
  return [values, opcode]
}

export const int = (n: number): Code => [CONST, leb(n, true)]

/** A load or a store at `address` plus `offset`, which is not negative. */
export const access = (name: string, address: Code, offset: number, ...value: Code[]): Code => [
  op(name, address, ...value),
  0,
  leb(offset),
]

/** The vector of the 16 bytes of a typed array. */
export const vector = ({ buffer }: ArrayBufferView): Code => [
  op('v128.const'),
  [...new Uint8Array(buffer)],
]

/** Picks lanes of `bytes` bytes by their numbers. Those of `b` follow those of `a`. */
export const shuffle = (a: Code, b: Code, bytes: number, lanes: readonly number[]): Code => [
  op('i8x16.shuffle', a, b),
  lanes.map((lane) => Array.from({ length: bytes }, (_, n) => lane * bytes + n)),
]

/** By the host's own loop, which is quick in a first call. */
const flatten = (code: Code): number[] => (code as unknown[]).flat(Infinity) as number[]

function sized(...parts: Code): Code {
  const bytes = flatten(parts)
  return [leb(bytes.length), bytes]
}

/** The statements of the function, in the order in which its methods are called. */
export class Assembler {
  private readonly locals: number[] = []
  private readonly body: Code[] = []

  constructor(private readonly arity: number) {}

  parameter(n: number): Variable {
    return [GET, leb(n)]
  }

  /** A new variable that starts as `value`. */
  let(value: Code, type: keyof typeof TYPES = 'v128'): Variable {
    const variable = this.parameter(this.arity + this.locals.push(TYPES[type]) - 1)
    this.set(variable, value)
    return variable
  }

  set([, index]: Variable, value: Code): void {
    this.do([value, SET, index])
  }

  /** Adds to an integer variable. */
  advance(variable: Variable, by: Code): void {
    this.set(variable, op('i32.add', variable, by))
  }

  do(statement: Code): void {
    this.body.push(statement)
  }

  if(condition: Code, then: () => void): void {
    this.do([condition, IF, VOID])
    then()
    this.do([END])
  }

  while(condition: Code, turn: () => void): void {
    this.do([BLOCK, VOID, op('i32.eqz', condition), BR_IF, 0, LOOP, VOID])
    turn()
    this.do([condition, BR_IF, 0, END, END])
  }

  /** The module, which imports its memory as `m.m` and exports the function as `f`. */
  bytes(): Uint8Array<ArrayBuffer> {
    const { arity, locals, body } = this
    const [m, f] = [sized(0x6d), sized(0x66)]
    return new Uint8Array(
      flatten([
        [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
        [1, sized(1, 0x60, sized(new Array<number>(arity).fill(TYPES.i32)), 0)],
        [2, sized(1, m, m, 2, 0, 0)],
        [3, sized(1, 0)],
        [7, sized(1, f, 0, 0)],
        [
          10,
          sized(
            1,
            sized(
              leb(locals.length),
              locals.map((type) => [1, type]),
              body,
              END,
            ),
          ),
        ],
      ]),
    )
  }
}
