// Ways to build a reducer.

import type { Indexed } from '../../dtype/buffer.js'
import { ComplexBuffer, type Complex } from '../../dtype/packed.js'
import { infoOf, type DType } from '../../dtype/table.js'
import type { Fold, Reducer } from '../../engine/reducer.js'

/** The reducer of an associative and commutative operation, whose state is the result so far. */
export function combining<T>(
  reads: DType,
  gives: DType | undefined,
  start: T,
  combine: (a: T, b: T) => T,
): Reducer<T, T> {
  return {
    reads,
    gives,
    start: [start],
    add: (state, slot, value) => void (state[slot] = combine(state[slot], value)),
    merge: (state, slot, other, from) => void (state[slot] = combine(state[slot], other[from])),
    finish: (state, slot) => state[slot],
  }
}

/** Far beyond 64 bits. No sum gets here, and a product that does stays too large unless it meets 0. */
const SATURATED = 1n << 126n

const wideAt = (state: Indexed<bigint>, slot: number): bigint =>
  state[slot + 1] === 0n ? state[slot] : state[slot] + (state[slot + 1] << 64n)

function putWide(state: Indexed<bigint>, slot: number, value: bigint): void {
  const low = BigInt.asIntN(64, value)
  const isHuge = low !== value && (value > SATURATED || value < -SATURATED)
  state[slot] = isHuge ? 0n : low
  state[slot + 1] = low === value ? 0n : (isHuge ? SATURATED : value - low) >> 64n
}

/** Like {@link combining}, with no bigint on the heap. State: the low and the high half of 128 bits. */
const combiningWide = (
  start: bigint,
  combine: (a: bigint, b: bigint) => bigint,
): Reducer<bigint, bigint> => ({
  reads: 'int64',
  holds: 'int64',
  start: [start, 0n],
  add: (state, slot, value) => putWide(state, slot, combine(wideAt(state, slot), value)),
  merge: (state, slot, other, from) =>
    putWide(state, slot, combine(wideAt(state, slot), wideAt(other, from))),
  finish: wideAt,
  toPlain: wideAt,
  fromPlain(plain, state, slot) {
    if (typeof plain === 'bigint') putWide(state, slot, plain)
    return typeof plain === 'bigint'
  },
})

/**
 * A sum or a product of bigints. Alone it is exact, and in an array it must fit. But one that is
 * `asked` for as floats has room for any result, so there `real` takes over.
 */
export function ofBigints(
  start: bigint,
  combine: (a: bigint, b: bigint) => bigint,
  real: Reducer,
  asked: DType | undefined,
): Reducer {
  const exact = combining('int64', undefined, start, combine)
  const isFloat = asked !== undefined && ['float', 'complex'].includes(infoOf(asked).kind)
  return { ...exact, flat: () => (isFloat ? real : combiningWide(start, combine)) }
}

/** Reduces the real and the imaginary parts apart, and finishes from the slots of both. */
export function byParts(
  real: Required<Pick<Reducer<number, number>, 'add' | 'fold'>> & Reducer<number, number>,
  gives: DType,
  finish: (state: Indexed<number>, re: number, im: number) => unknown,
): Reducer<Complex, number> {
  const width = real.start.length
  return {
    reads: 'complex128',
    gives,
    start: [...real.start, ...real.start],
    add(state, slot, { re, im }) {
      real.add(state, slot, re, 0)
      real.add(state, slot + width, im, 0)
    },
    fold(subject, elements): Fold<Complex, number> {
      const foldPart = real.fold(subject, elements)
      const [singles, doubles] = (['float32', 'float64'] as const).map((dtype) =>
        real.fold({ dtype, codegen: subject.codegen }, elements),
      )
      return (state, slot, x, i, step, count) => {
        if (x instanceof ComplexBuffer) {
          const { storage } = x
          const fold = x.dtype === 'complex64' ? singles : doubles
          fold(state, slot, storage, 2 * i, 2 * step, count, 0, 0)
          return fold(state, slot + width, storage, 2 * i + 1, 2 * step, count, 0, 0)
        }
        const parts = new Array<number>(count)
        for (let n = 0; n < count; n++) parts[n] = x[i + n * step].re
        foldPart(state, slot, parts, 0, 1, count, 0, 0)
        for (let n = 0; n < count; n++) parts[n] = x[i + n * step].im
        foldPart(state, slot + width, parts, 0, 1, count, 0, 0)
      }
    },
    foldsPacked: true,
    merge(state, slot, other, from) {
      real.merge(state, slot, other, from, 0)
      real.merge(state, slot + width, other, from + width, 0)
    },
    finish: (state, slot) => finish(state, slot, slot + width),
  }
}
