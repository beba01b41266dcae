import { blank } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { check, checkOptions, oneOf } from '../check/rules.js'
import { show } from '../check/show.js'
import { infoOf, type DType } from '../dtype/table.js'
import { INDEX } from '../layout/indexing.js'
import { checkShape, type Shape } from '../layout/shape.js'
import { drawn } from './drawn.js'
import { SEED_RULES, twisterFor, type Twister } from './twister.js'

const FN = 'randomIntegers'

type Whole = Exclude<DType, 'complex128' | 'complex64' | 'generic' | 'binary'>

// prettier-ignore
const DTYPES: Whole[] = [
  'float64', 'float32', 'float16', 'int64', 'int32', 'int16', 'int8',
  'uint64', 'uint32', 'uint16', 'uint8', 'uint8c', 'bool',
]

const RULES = { ...SEED_RULES, dtype: oneOf(DTYPES), low: INDEX, high: INDEX }

/** A float holds every integer only up to the end of its digits. */
function checkRange(dtype: Whole, low: number | bigint, high: number | bigint): void {
  if (low >= high) throw new RangeError(`${FN}: low ${show(low)} must be below high ${show(high)}`)
  const { kind, digits } = infoOf(dtype)
  const limit = 2 ** digits
  const isSigned = kind === 'int' || kind === 'float'
  if (low >= (isSigned ? -limit : 0) && high <= limit) return
  throw new RangeError(
    `${FN}: from low ${show(low)} up to high ${show(high)} does not fit ${dtype}`,
  )
}

/** The bits of one draw. As in NumPy, a narrow integer dtype cuts each word into several. */
function widthOf(dtype: Whole): number {
  const { kind, bytes } = infoOf(dtype)
  return kind === 'bool' ? 1 : kind === 'float' ? 32 : Math.min(8 * bytes, 32)
}

/** Fills blocks with integers from `low` to `low + range`. A draw that is too large is rejected. */
function narrowDraws(
  twister: Twister,
  low: number,
  range: number,
  width: number,
): (out: Float64Array) => void {
  const mask = -1 >>> Math.clz32(range)
  // What is left of a word goes on to the next block.
  const spare = { word: 0, bits: 0 }
  return (out) => {
    if (range === 0) return void out.fill(low)
    let { word, bits } = spare
    // Each draw is written, and only a good one is kept: a branch would be guessed wrong.
    for (let i = 0; i < out.length; word >>= width, bits -= width) {
      if (bits === 0) {
        word = twister.word()
        bits = 32
      }
      const value = (word & mask) >>> 0
      out[i] = low + value
      i += +(value <= range)
    }
    Object.assign(spare, { word, bits })
  }
}

/** The same, for a range of 2^32 or more: a draw is two words, the high one first. */
function wideDraws(twister: Twister, low: bigint, range: bigint): () => bigint {
  const [top, bottom] = [Number(range >> 32n), Number(BigInt.asUintN(32, range))]
  const mask = -1 >>> Math.clz32(top)
  return () => {
    for (;;) {
      const upper = (twister.word() & mask) >>> 0
      const lower = twister.word() >>> 0
      if (upper < top || (upper === top && lower <= bottom)) {
        return low + ((BigInt(upper) << 32n) | BigInt(lower))
      }
    }
  }
}

function integers(
  shape: Shape,
  dtype: Whole,
  twister: Twister,
  low: bigint,
  range: bigint,
): NdArray {
  const isBig = infoOf(dtype).family === 'bigint'
  const next = range >= 2 ** 32 && wideDraws(twister, low, range)
  if (!isBig) {
    const fill = next
      ? (block: Float64Array) => block.forEach((_, i) => (block[i] = Number(next())))
      : narrowDraws(twister, Number(low), Number(range), widthOf(dtype))
    return drawn(FN, shape, dtype, fill)
  }
  const out = blank(FN, dtype, checkShape(FN, shape), 'row-major')
  const data = out.data as BigInt64Array
  if (next) data.forEach((_, i) => (data[i] = next()))
  else {
    const offsets = new Float64Array(data.buffer)
    narrowDraws(twister, 0, Number(range), 32)(offsets)
    // Each offset is replaced, in the same memory, by its sum with `low`.
    for (let i = 0; i < data.length; i++) data[i] = BigInt.asIntN(64, low + BigInt(offsets[i]))
  }
  return out
}

/**
 * Integers from `low` (default 0) up to but not including `high`, each as likely as any other. They
 * are `float64` by default, as indices are. One `seed` gives the same on every host and in every
 * release: those of NumPy's `RandomState(seed).randint`, with that `dtype` if it is an integer one.
 *
 * @example
 * toNested(randomIntegers([5], { seed: 42, high: 10 })) // => [6, 3, 7, 4, 6]
 */
export function randomIntegers<D extends Whole = 'float64'>(
  shape: Shape,
  options: {
    readonly low?: number | bigint
    readonly high: number | bigint
    readonly seed?: number
    readonly dtype?: D
  },
): NdArray<NoInfer<D>> {
  const { seed, dtype = 'float64', low = 0, high: given } = checkOptions(FN, options, RULES)
  const high = check(FN, 'high', given, INDEX)
  checkRange(dtype, low, high)
  const range = BigInt(high) - BigInt(low) - 1n
  return integers(shape, dtype, twisterFor(seed), BigInt(low), range) as NdArray<D>
}
