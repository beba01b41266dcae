// The vocabulary in which an operation states its vector form.

import { op, shuffle, vector, type Assembler, type Code } from './assembler.js'
import { opcodeOf } from './opcodes.js'

export type { Code }

/** An operation on vectors of one type. A bool is a mask: a lane of all ones, or of zeros. */
export type VectorForm = (v: Lanes, a: Code, b: Code, c: Code) => Code

/** Thrown while a kernel is emitted, if WebAssembly lacks an instruction for it. */
export class NoVectorForm extends Error {}

export type LaneKind = 'float' | 'int' | 'uint'

const INTEGER_ARRAYS = { 1: Int8Array, 2: Int16Array, 4: Int32Array }

/** A type of vector. Each method emits an instruction, and gives the variable that has its result. */
export class Lanes {
  /** As in the names of instructions: `f32x4`, say. */
  readonly shape: string

  constructor(
    readonly assembler: Assembler,
    readonly kind: LaneKind,
    readonly bytes: number,
  ) {
    this.shape = `${kind === 'float' ? 'f' : 'i'}${8 * bytes}x${16 / bytes}`
  }

  as(kind: LaneKind, bytes: number = this.bytes): Lanes {
    return new Lanes(this.assembler, kind, bytes)
  }

  /** For a form that suits floats alone. */
  get floats(): Lanes {
    if (this.kind !== 'float') throw new NoVectorForm()
    return this
  }

  get singles(): Lanes {
    if (this.bytes !== 4) throw new NoVectorForm()
    return this.floats
  }

  /** The instruction of this name for these lanes, with their sign, or for any vector. */
  op(name: string, ...values: Code[]): Code {
    const own = `${this.shape}.${name}`
    const found = [own, `${own}_${this.kind === 'int' ? 's' : 'u'}`, `v128.${name}`].find(opcodeOf)
    if (!found) throw new NoVectorForm()
    return this.assembler.let(op(found, ...values))
  }

  constant(value: number): Code {
    const floats = this.bytes === 8 ? Float64Array : Float32Array
    const Numbers = this.kind === 'float' ? floats : INTEGER_ARRAYS[this.bytes as 4]
    return vector(new Numbers(16 / this.bytes).fill(value))
  }

  /** The lanes with these numbers, where those of `b` follow those of `a`. */
  pick(a: Code, b: Code, lane: (n: number) => number): Code {
    const lanes = Array.from({ length: 16 / this.bytes }, (_, n) => lane(n))
    return this.assembler.let(shuffle(a, b, this.bytes, lanes))
  }

  /** The lower or the upper two of four lanes, as float64. */
  half(four: Code, half: number): Code {
    const doubles = this.as('float', 8)
    const two = half === 0 ? four : doubles.pick(four, four, () => 1)
    const sign = this.kind === 'int' ? 's' : 'u'
    return doubles.op(
      this.kind === 'float' ? 'promote_low_f32x4' : `convert_low_i32x4_${sign}`,
      two,
    )
  }

  /** Two vectors of float64 as one of float32. */
  demoted(low: Code, high: Code): Code {
    const [a, b] = [low, high].map((two) => this.as('float', 4).op('demote_f64x2_zero', two))
    return this.as('float', 8).pick(a, b, (n) => 2 * n)
  }

  /** `f` of floats, worked in float64 and rounded once. `half` tells which two of four it has. */
  inFloat64(x: Code, f: (doubles: Lanes, x: Code, half: number) => Code): Code {
    if (this.floats.bytes === 8) return f(this, x, 0)
    const [low, high] = [0, 1].map((half) => f(this.as('float', 8), this.half(x, half), half))
    return this.demoted(low, high)
  }
}
