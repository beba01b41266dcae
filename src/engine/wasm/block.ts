// An expression on a block of 16 neighbouring elements: one vector of bytes, or eight of float64.

import { infoOf, type DType } from '../../dtype/table.js'
import { numberOf } from '../cache.js'
import { isOperand, type Application, type Term } from '../expression.js'
import { carrierOf } from '../scratch.js'
import { access, op, type Assembler, type Code } from './assembler.js'
import { Lanes, NoVectorForm } from './lanes.js'

export const BLOCK = 16

/** The values of a block. The code for a vector is emitted when that is first asked for. */
export interface Block {
  readonly lanes: Lanes
  /** They are bools, in lanes as wide as those that they came from. */
  readonly isMask: boolean
  /** There are as many vectors as a lane has bytes. */
  readonly vector: (n: number) => Code
}

export function blockOf(lanes: Lanes, emit: (n: number) => Code, isMask: boolean = false): Block {
  const vectors: Code[] = []
  return { lanes, isMask, vector: (n) => (vectors[n] ??= emit(n)) }
}

export const vectorsOf = ({ lanes, vector }: Block): Code[] =>
  Array.from({ length: lanes.bytes }, (_, n) => vector(n))

/** The bytes of an element in the kernels' memory. */
export const bytesOf = (dtype: DType): number => infoOf(carrierOf(dtype)).bytes

function lanesOf(assembler: Assembler, dtype: DType): Lanes {
  const { kind, family, bytes } = infoOf(carrierOf(dtype))
  if (family !== 'number') throw new NoVectorForm()
  return new Lanes(assembler, kind === 'float' || kind === 'int' ? kind : 'uint', bytes)
}

/** Integers or masks in lanes of another width. Integers that are narrowed wrap. */
export function resized(x: Block, bytes: number): Block {
  const { lanes: from, vector, isMask } = x
  if (from.bytes === bytes) return x
  const to = from.as(from.kind, from.bytes < bytes ? 2 * from.bytes : from.bytes / 2)
  const widen = (n: number): Code =>
    isMask
      ? from.pick(
          vector(n >> 1),
          vector(n >> 1),
          (lane) => (lane >> 1) + ((n % 2) * 8) / from.bytes,
        )
      : to.op(`extend_${n % 2 ? 'high' : 'low'}_${from.shape}`, vector(n >> 1))
  const narrow = (n: number): Code =>
    isMask && from.bytes < 8
      ? to.op(`narrow_${from.shape}_s`, vector(2 * n), vector(2 * n + 1))
      : to.pick(vector(2 * n), vector(2 * n + 1), (lane) => 2 * lane)
  return resized(blockOf(to, from.bytes < bytes ? widen : narrow, isMask), bytes)
}

/** Floats as int32, cut off and wrapped as a typed array does it. The instruction would saturate. */
function wrapped(x: Block): Block {
  const { assembler, bytes } = x.lanes
  const [ints, v] = [x.lanes.as('int', 4), x.lanes.as('float', 8)]
  function lowBits(two: Code): Code {
    const whole = v.op('trunc', two)
    const turns = v.op('nearest', v.op('mul', whole, v.constant(2 ** -32)))
    const rest = v.op('sub', whole, v.op('mul', turns, v.constant(2 ** 32)))
    return v.op('and', v.op('add', rest, v.constant(1.5 * 2 ** 52)), v.op('eq', rest, rest))
  }
  const joined = (low: Code, high: Code): Code =>
    ints.pick(lowBits(low), lowBits(high), (n) => 2 * n)
  return blockOf(ints, (n) => {
    if (bytes === 8) return joined(x.vector(2 * n), x.vector(2 * n + 1))
    const [f, four] = [x.lanes, x.vector(n)]
    const result = assembler.let(op('i32x4.trunc_sat_f32x4_s', four))
    assembler.if(op('v128.any_true', f.op('ge', f.op('abs', four), f.constant(2 ** 31))), () =>
      assembler.set(result, joined(f.half(four, 0), f.half(four, 1))),
    )
    return result
  })
}

/** The values converted to `dtype`, as typed arrays do it. */
export function converted(x: Block, dtype: DType): Block {
  const { lanes: from, vector } = x
  const to = lanesOf(from.assembler, dtype)
  if (dtype === 'bool') {
    const isTrue = (n: number): Code => from.op('ne', vector(n), from.constant(0))
    return x.isMask ? x : blockOf(from.as('uint'), isTrue, true)
  }
  if (x.isMask) {
    const mask = resized(x, to.bytes)
    return blockOf(to, (n) => to.op('and', mask.vector(n), to.constant(1)))
  }
  if (from.kind === 'float' && to.kind === 'float') {
    if (from.bytes === to.bytes) return x
    if (to.bytes === 8) return blockOf(to, (n) => from.half(vector(n >> 1), n % 2))
    return blockOf(to, (n) => to.demoted(vector(2 * n), vector(2 * n + 1)))
  }
  if (to.kind === 'float') {
    // A narrower integer fits int32, which converts faster than uint32.
    const [ints, kind] = [resized(x, 4), from.bytes < 4 ? 'int' : from.kind]
    if (to.bytes === 8) return blockOf(to, (n) => from.as(kind, 4).half(ints.vector(n >> 1), n % 2))
    return blockOf(to, (n) => to.op(`convert_i32x4_${kind === 'int' ? 's' : 'u'}`, ints.vector(n)))
  }
  if (dtype === 'uint8c') {
    const { floats: v } = from
    const clamp = (n: number): Code =>
      v.op('nearest', v.op('pmin', v.op('pmax', vector(n), v.constant(0)), v.constant(255)))
    return converted(blockOf(v, clamp), 'uint8')
  }
  return blockOf(to, resized(from.kind === 'float' ? wrapped(x) : x, to.bytes).vector)
}

function applied({ call: { vector, dtype, store } }: Application, args: readonly Block[]): Block {
  // Lanes neither round to half precision nor clamp by themselves.
  const rounds = dtype === 'float16' || (dtype === 'uint8c' && vector !== 'cast')
  if (!vector || store || rounds) throw new NoVectorForm()
  if (vector === 'cast') return converted(args[0], dtype)
  const { lanes } = args.at(-1)!
  const all = args.map((arg) => (arg.isMask ? resized(arg, lanes.bytes) : arg))
  const emit = (n: number): Code =>
    vector(lanes, ...(all.map((arg) => arg.vector(n)) as [[], [], []]))
  return dtype === 'bool'
    ? blockOf(lanes.as('uint'), emit, true)
    : blockOf(lanesOf(lanes.assembler, dtype), emit)
}

/** The value of the terms. An operand that `moves` has its block at its address, and any other one element. */
export function blockAt(
  assembler: Assembler,
  terms: readonly Term[],
  moves: readonly boolean[],
  addresses: readonly Code[],
): Block {
  function loaded(dtype: DType, k: number): Block {
    const lanes = lanesOf(assembler, dtype)
    const name = moves[k] ? 'v128.load' : `v128.load${8 * lanes.bytes}_splat`
    const own = blockOf(lanes, (n) => assembler.let(access(name, addresses[k], 16 * n)))
    const block = moves[k] ? own : blockOf(lanes, () => own.vector(0))
    return dtype === 'bool' ? converted(block, dtype) : block
  }
  const blocks: Block[] = []
  let operands = 0
  for (const term of terms) {
    blocks.push(
      isOperand(term)
        ? loaded(term.dtype, operands++)
        : applied(
            term,
            term.args.map((arg) => blocks[arg]),
          ),
    )
  }
  return blocks.at(-1)!
}

/** All that `blockAt` depends on, as part of a key. */
export function keyOfTerms(terms: readonly Term[], moves: readonly boolean[]): string {
  let [key, operands] = ['', 0]
  for (const term of terms) {
    if (isOperand(term)) key += ` ${term.dtype}${+moves[operands++]}`
    else {
      const { vector, dtype, store } = term.call
      const form = store ? 'store' : typeof vector === 'function' ? numberOf(vector) : vector
      key += ` ${dtype}:${form}:${term.args.join()}`
    }
  }
  return key
}
