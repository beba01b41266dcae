// The scalars of a stream, a batch at a time.

import { adopt, isArrayInput } from '../../array/adopt.js'
import { packed } from '../../array/record.js'
import type { NdArray } from '../../array/types.js'
import { show } from '../../check/show.js'
import { dtypeOfValue, familyOf, isComplex } from '../../dtype/convert.js'
import { BoolBuffer } from '../../dtype/packed.js'
import type { DType, Family } from '../../dtype/table.js'
import type { Sink } from '../../engine/js/pipeline/sinks.js'
import { FUSED_PANEL, STREAM_BATCH } from '../../engine/limits.js'
import { takesAnything, type Reduction, type Statistic } from './reduction.js'

/** A batch of numbers, and the panel that a fused loop may write beyond it. */
let spare: Float64Array | undefined

function borrow(): Float64Array {
  const numbers = spare ?? new Float64Array(STREAM_BATCH + FUSED_PANEL)
  spare = undefined
  return numbers
}

/** Refuses a reduction that cannot take scalars like `first`. */
function checkFirst(reduction: Reduction, first: unknown, family: Family): void {
  const { fn, statistics } = reduction
  if (family === 'unknown' && !takesAnything(reduction)) {
    throw new TypeError(`${fn}: item 0 is ${show(first)}, not a number`)
  }
  for (const { options } of statistics) {
    if (!options.concatenate && !options.keepdims && options.dims === undefined) continue
    const reason = options.concatenate
      ? 'concatenate needs'
      : 'dims and keepdims need an ndarray or'
    throw new TypeError(`${fn}: ${reason} a stream of arrays, but item 0 is ${show(first)}`)
  }
}

const isSum = ({ reducers, weights }: Statistic): boolean =>
  reducers.number?.vector === 'sum' && !weights

/** Holds scalars of the family of the first. If that is none of ours, it holds anything. */
export class Scalars {
  readonly family: Family
  readonly dtype: DType
  /** Numbers, or bools as 0 and 1. Others stay as they are: loose bigints need not fit 64 bits. */
  readonly data: Float64Array | Uint8Array | unknown[]
  /** They are numbers that only go into sums, which a loop adds as fast as a kernel does. */
  readonly areTerms: boolean
  /** How many to reduce at once. */
  readonly batch: number
  held = 0
  /** How many came before those that it holds. */
  private dropped = 0
  private readonly borrowed: Float64Array | undefined

  constructor(
    private readonly reduction: Reduction,
    first: unknown,
  ) {
    const family = (this.family = familyOf(first))
    checkFirst(reduction, first, family)
    this.dtype = dtypeOfValue(first)
    this.areTerms = family === 'number' && reduction.statistics.every(isSum)
    this.batch = this.areTerms ? FUSED_PANEL : STREAM_BATCH
    const numbers = (this.borrowed =
      family === 'number' || family === 'boolean' ? borrow() : undefined)
    this.data = !numbers ? [] : family === 'number' ? numbers : new Uint8Array(numbers.buffer)
  }

  add(item: unknown): void {
    if (typeof item === 'number' && this.family === 'number') this.borrowed![this.held++] = item
    else {
      const element = this.family === 'unknown' ? item : this.check(item)
      // A source may reuse one object.
      this.data[this.held++] = isComplex(element) ? { re: element.re, im: element.im } : element
    }
  }

  /** An array with no dimensions counts as its element. */
  private check(item: unknown): unknown {
    const { family, reduction } = this
    if (familyOf(item) === family) return item
    const x = isArrayInput(item) ? adopt(reduction.fn, item) : undefined
    const element = x?.ndims === 0 ? x.get() : undefined
    if (familyOf(element) === family) return element
    throw new TypeError(
      `${reduction.fn}: item ${this.dropped + this.held} is ${show(item)}, not a ${family} like those before it`,
    )
  }

  /** For a fused loop to write to. */
  sink(): Sink | undefined {
    const { borrowed, data, dtype, held } = this
    return borrowed && { buffer: data as Float64Array | Uint8Array, dtype, held, fits: 'always' }
  }

  /** The first `count`, which are valid until it drops them. */
  first(count: number, codegen: boolean): NdArray {
    const { dtype, data } = this
    const buffer = dtype === 'bool' ? new BoolBuffer(data as Uint8Array, dtype) : data
    return packed(dtype, buffer, [count], 'row-major', { codegen })
  }

  drop(count: number): void {
    this.data.copyWithin(0, count, this.held)
    this.held -= count
    this.dropped += count
  }

  /** Lets the next stream have its memory. */
  close(): void {
    spare = this.borrowed ?? spare
  }
}
