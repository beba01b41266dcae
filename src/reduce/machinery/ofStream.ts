// A reduction of the items of a stream, as if they had been collected. They are gathered in
// batches, and each batch is reduced as further rows of one array.

import { isArrayInput } from '../../array/adopt.js'
import { isRecord, packed, view } from '../../array/record.js'
import type { NdArray } from '../../array/types.js'
import { lazyCast } from '../../copy/cast.js'
import { isTypedArray, type Indexed } from '../../dtype/buffer.js'
import type { DType } from '../../dtype/table.js'
import type { Sink } from '../../engine/js/pipeline/sinks.js'
import { LARGE_ITEM, PANEL_BYTES, STREAM_BATCH } from '../../engine/limits.js'
import { narrow } from '../../layout/shape.js'
import { fold } from '../../stream/fold.js'
import type { Terminal } from '../../stream/plainRun.js'
import { Collector } from '../../stream/collector.js'
import { toStream } from '../../stream/sources.js'
import { allowsCodegen, type Link } from '../../stream/stream.js'
import { expandDims } from '../../view/dimensions.js'
import { checkInParts, rowsFor } from './inParts.js'
import { reduceArray, talliesOf } from './ofArray.js'
import { appended } from './ofBlock.js'
import { foldOfRuns, reduceNumbers } from './ofRun.js'
import { inputOf, isPlain, type Reduction, type Tally } from './reduction.js'
import { resultOf } from './result.js'
import { Scalars } from './scalars.js'
import { grown, tallyOf } from './tally.js'

const isArrayItem = (item: unknown): boolean =>
  typeof item === 'object' && (isArrayInput(item) || Array.isArray(item) || isTypedArray(item))

/** Takes the items one by one. The first decides whether they are arrays, or scalars. */
export class Intake implements Terminal {
  readonly isPure = true
  private tallies: Tally[] | undefined
  private scalars: Scalars | undefined
  private collector: Collector | undefined
  /** The rows that the tallies have had. */
  private rows = 0
  private codegen: boolean
  /** That of the rows, once there have been some. */
  dtype: DType | undefined

  /** A list has no `recipe`. */
  constructor(
    private readonly reduction: Reduction,
    private readonly recipe?: Link,
  ) {
    checkInParts(reduction.fn, reduction)
    this.codegen = !recipe || allowsCodegen(recipe)
  }

  add(item: unknown): this {
    if (!this.scalars && (this.collector || isArrayItem(item))) return this.addArray(item)
    const scalars = (this.scalars ??= new Scalars(this.reduction, item))
    scalars.add(item)
    if (scalars.held === scalars.batch) this.flushScalars(scalars)
    return this
  }

  /** Takes in what it still holds. Undefined if there have been no items. */
  close(): Tally[] | undefined {
    if (this.collector) this.flushCollector()
    else if (this.scalars?.held) this.flushScalars(this.scalars)
    this.scalars?.close()
    return this.tallies
  }

  result(): unknown {
    const { reduction, scalars, codegen } = this
    if (this.collector || this.tallies) return resultOf(reduction, this.close()!)
    if (!scalars) return reduceArray(reduction, this.nothing())
    // Less than a batch of scalars is an array like any other.
    const { dtype, data, held: count } = scalars
    const numbers = { dtype, codegen, data, start: 0, step: 1, count }
    const result =
      (dtype === 'float64' ? reduceNumbers(reduction, numbers) : undefined) ??
      reduceArray(reduction, scalars.first(count, codegen))
    scalars.close()
    return result
  }

  /** What `collect` gives for no items. */
  private nothing(): NdArray {
    const collector = this.openCollector()
    if (this.recipe) collector.settleLike(this.recipe)
    return collector.toArray()
  }

  private get concatenate(): boolean {
    return this.reduction.statistics.some(({ options }) => options.concatenate)
  }

  sinkFor(count: number): Sink | undefined {
    return this.collector ? this.collector.sinkFor(count, STREAM_BATCH) : this.scalars?.sink()
  }

  filled(held: number): void {
    const { collector, scalars } = this
    if (scalars) {
      scalars.held = held
      if (held >= scalars.batch) this.flushScalars(scalars)
    } else {
      collector!.filled(held)
      if (held >= STREAM_BATCH) this.flushCollector()
    }
  }

  /** Batches are of one size however the items came, so that the bits of the result are too. */
  private flushScalars(scalars: Scalars): void {
    const count = Math.min(scalars.held, scalars.batch)
    if (scalars.areTerms) this.addTerms(scalars.data, count)
    else this.take(scalars.first(count, this.codegen))
    scalars.drop(count)
  }

  /** Folds the panels that `take` would cut, while they are in cache and with no set-up. */
  private addTerms(data: Indexed<unknown>, count: number): void {
    const like = { dtype: 'float64', shape: [count], codegen: this.codegen } as const
    this.tallies = this.reduction.statistics.map((statistic, k) => {
      const tally = this.tallies ? grown(this.tallies[k], count) : tallyOf(statistic, like)
      const fold = foldOfRuns(tally.reducer, like, count)
      for (let i = 0, most = PANEL_BYTES.wide / 8; i < count; i += most)
        fold(tally.state, 0, data, i, 1, Math.min(most, count - i), 0, 0)
      return tally
    })
    this.dtype = like.dtype
  }

  private openCollector(): Collector {
    const { reduction, codegen } = this
    return (this.collector ??= new Collector(
      reduction.fn,
      { concatenate: this.concatenate },
      codegen,
    ))
  }

  private addArray(item: unknown): this {
    if (isRecord(item)) this.codegen &&= item.codegen
    const collector = this.openCollector()
    const before = collector.length
    const x = collector.accept(item)
    if (x && x.length >= LARGE_ITEM) {
      this.flushCollector(before)
      const rows = this.concatenate ? x : expandDims(x, 0)
      this.take(
        rows.dtype === collector.dtype ? rows : lazyCast(this.reduction.fn, rows, collector.dtype),
      )
    } else if (x) collector.append(x)
    if (collector.held >= STREAM_BATCH) this.flushCollector()
    return this
  }

  /** In the batches that adding them one by one would make. */
  addAll(items: NdArray): boolean {
    const [count] = items.shape
    const size = items.length / count
    if (size >= LARGE_ITEM || this.scalars) return false
    const collector = this.openCollector()
    for (let start = 0, step: number; start < count; start += step) {
      step = Math.min(Math.ceil((STREAM_BATCH - collector.held) / size), count - start)
      collector.addAll(view(items, narrow(items, 0, start, step)))
      if (collector.held >= STREAM_BATCH) this.flushCollector()
    }
    return true
  }

  /** Reduces what the collector holds, which is its rows up to `end`. */
  private flushCollector(end: number = this.collector!.length): void {
    const collector = this.collector!
    if (end === this.rows && (this.tallies || end < collector.length)) return
    const shape = collector.shape.with(0, end - this.rows)
    this.take(
      packed(collector.dtype, collector.drain().data, shape, 'row-major', {
        codegen: this.codegen,
      }),
    )
  }

  private take(given: NdArray): void {
    const rows = inputOf(this.reduction, given)
    const { tallies, reduction } = this
    const { fn, statistics } = reduction
    this.dtype ??= rows.dtype
    if (rows.length > 0 && rows.dtype !== this.dtype) {
      throw new TypeError(`${fn}: generic items hold both ${this.dtype} and ${rows.dtype}`)
    }
    if (!tallies) this.tallies = talliesOf(reduction, rows)
    else if (isPlain(reduction)) this.tallies = appended(fn, tallies, rows)
    else
      this.tallies = statistics.flatMap((each, k) =>
        appended(fn, [tallies[k]], rowsFor(each, rows)),
      )
    this.rows += rows.shape[0]
  }
}

const feed = (intake: Intake, item: unknown): Intake => intake.add(item)

/** An intake that has had all the items. */
export function intakeOf(reduction: Reduction, items: unknown): Intake {
  if (Array.isArray(items)) {
    const intake = new Intake(reduction)
    for (const item of items) intake.add(item)
    return intake
  }
  const stream = toStream(reduction.fn, items as Iterable<unknown>)
  const intake = new Intake(reduction, stream.recipe)
  return fold(reduction.fn, stream, intake, feed, intake)
}
