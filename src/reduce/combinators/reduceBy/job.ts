// A call of `reduceBy` that lacks only its input: an array, or blocks that are handed to it.

import { isArrayInput, isArrayOrList, ownArray } from '../../../array/adopt.js'
import { packed, view } from '../../../array/record.js'
import type { NdArray } from '../../../array/types.js'
import { mustBe } from '../../../check/rules.js'
import { show } from '../../../check/show.js'
import { narrow, sizeOf, type Shape } from '../../../layout/shape.js'
import { gathered } from '../../../select/gather.js'
import type { Link } from '../../../stream/stream.js'
import { Backlog } from '../../../traverse/joined/backlog.js'
import { Joiner } from '../../../traverse/joined/joiner.js'
import { checkArity } from '../../machinery/define.js'
import { checkInParts } from '../../machinery/inParts.js'
import { reductionOf } from '../../machinery/reductionOf.js'
import { inMemory, reduceArray } from '../../machinery/ofArray.js'
import { isSmall } from '../../machinery/ofRun.js'
import { inputOf, isPlain, type Reduction } from '../../machinery/reduction.js'
import { blockSizeOf, Grouper } from './grouper.js'
import { checkLabel, compareLabels, type Label } from './numbering.js'

const FN = 'reduceBy'

type Results = Map<Label, unknown>

export interface GroupingJob {
  ofArray(x: NdArray): Results
  /** One run over the pipeline that ends in `last`. */
  ofBlocks(last: Link): { add(item: unknown): void; result(): Results }
}

function checkLabels(given: unknown): NdArray {
  const labels = Array.isArray(given)
    ? packed('generic', given.slice(), [given.length], 'row-major')
    : ownArray(FN, given)
  if (labels?.ndims === 1) return labels
  throw new TypeError(mustBe(FN, 'labels', 'a list or a 1-D array', given))
}

/** A list of arrays or of lists is several keys. */
function checkKeys(given: unknown): NdArray[] {
  if (!Array.isArray(given) || !isArrayOrList(given[0])) return [checkLabels(given)]
  const keys = Array.from(given, checkLabels)
  const lengths = keys.map(({ length }) => length)
  if (new Set(lengths).size === 1) return keys
  throw new RangeError(`${FN}: the keys must have one length, got ${show(lengths)}`)
}

const misfit = (shape: Shape, labels: number): RangeError =>
  new RangeError(
    `${FN}: labels must have one for each item along dimension 0 of shape ${show(shape)}, got ${labels}`,
  )

/** Few rows are copied out group by group sooner than a `Grouper` is set up. */
function ofSmall(reduction: Reduction, labels: NdArray, x: NdArray): Results {
  const groups = new Map<Label, number[]>()
  for (let row = 0, first: Label | undefined; row < labels.length; row++) {
    const given = labels.iget(row)
    const label = checkLabel(given, (first ??= given as Label))
    if (!groups.get(label)?.push(row)) groups.set(label, [row])
  }
  const results: Results = new Map()
  for (const label of [...groups.keys()].sort(compareLabels)) {
    const group = gathered(FN, x, new Int32Array(groups.get(label)!), 0, 'row-major')
    results.set(label, reduceArray(reduction, group))
  }
  return results
}

function ofArray(r: unknown, keys: readonly NdArray[], given: NdArray): Results {
  if (given.shape[0] !== keys[0].length) throw misfit(given.shape, keys[0].length)
  if (keys[0].length === 0) return new Map()
  const reduction = reductionOf(FN, 'r', r)
  const x = inputOf(reduction, given)
  const areScalars = keys.length === 1 && typeof keys[0].iget(0) !== 'object'
  if (areScalars && isSmall(x) && isPlain(reduction)) {
    return ofSmall(reduction, inMemory(FN, keys[0]), inMemory(FN, x))
  }
  const grouper = new Grouper(reduction, keys, x)
  grouper.add(x, 0)
  return grouper.result(x)
}

/** It cuts the rows anew, as the joined array would be cut, so that the bits are those of that. */
class BlockGrouper {
  private readonly joiner: Joiner
  private backlog: Backlog | undefined
  private grouper: Grouper | undefined
  /** The rows that the grouper has had. */
  private done = 0
  private rowsAtOnce = 0

  constructor(
    private readonly r: unknown,
    private readonly keys: readonly NdArray[],
    last: Link,
  ) {
    checkInParts(FN, reductionOf(FN, 'r', r))
    this.joiner = new Joiner(FN, last)
  }

  add(item: unknown): void {
    const block = this.joiner.accept(item)
    if (!block) return
    const backlog = (this.backlog ??= this.open())
    const [rows] = block.shape
    const total = this.done + backlog.rows + rows
    if (total > this.keys[0].length) {
      throw new RangeError(
        `${FN}: labels must have one for each item, but there are ${this.keys[0].length}, and ${total} items or more; the blocks of a stream are joined, not stacked`,
      )
    }
    for (let start = 0, count: number; start < rows; start += count) {
      if (backlog.rows === this.rowsAtOnce) this.flush(backlog)
      count = Math.min(rows - start, this.rowsAtOnce - backlog.rows)
      backlog.append(count === rows ? block : view(block, narrow(block, 0, start, count)))
    }
  }

  result(): Results {
    const { backlog, keys } = this
    const [{ length }] = keys
    const total = this.done + (backlog?.rows ?? 0)
    if (total < length) throw misfit(this.joiner.joined?.shape.with(0, total) ?? [0], length)
    if (!backlog) return new Map()
    if (!this.grouper) return ofArray(this.r, keys, backlog.view())
    this.flush(backlog)
    return this.grouper.result()
  }

  private open(): Backlog {
    const joined = this.joiner.joined!
    const rowSize = Math.max(sizeOf(joined.shape.slice(1)), 1)
    this.rowsAtOnce = Math.max(Math.floor(blockSizeOf(joined) / rowSize), 1)
    return new Backlog(FN, joined, true)
  }

  private flush(backlog: Backlog): void {
    const { keys } = this
    const reduction = reductionOf(FN, 'r', this.r)
    const rows = inputOf(reduction, backlog.view())
    const { dtype, shape, codegen } = rows
    this.grouper ??= new Grouper(reduction, keys, {
      dtype,
      shape: shape.with(0, keys[0].length),
      codegen,
    })
    if (dtype !== this.grouper.whole.dtype) {
      throw new TypeError(
        `${FN}: generic blocks hold both ${this.grouper.whole.dtype} and ${dtype}`,
      )
    }
    this.grouper.add(rows, this.done)
    this.done += shape[0]
    backlog.drop(shape[0])
  }
}

/** Both forms of a function that does `run` with a job and its input. `F` comes from the declaration. */
export const groupingWith = <F>(run: (job: GroupingJob, input: unknown) => unknown): F =>
  ((...args: unknown[]): unknown => {
    const isPiped = args.length < 3 && (typeof args[1] === 'function' || !isArrayInput(args[0]))
    const [given, r] = checkArity(FN, isPiped ? args : args.slice(1), 2)
    const keys = checkKeys(given)
    reductionOf(FN, 'r', r)
    const job: GroupingJob = {
      ofArray: (x) => ofArray(r, keys, x),
      ofBlocks: (last) => new BlockGrouper(r, keys, last),
    }
    return isPiped ? (input: unknown) => run(job, input) : run(job, args[0])
  }) as F
