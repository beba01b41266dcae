// A call of `reduceBy`, on an array or on blocks that are handed to it.

import { adopt, isArrayInput, isArrayOrList, ownArray } from '../../../array/adopt.js'
import { packed } from '../../../array/record.js'
import type { NdArray } from '../../../array/types.js'
import { checkNoMap } from '../../../check/calls.js'
import { hasMethod, mustBe } from '../../../check/rules.js'
import { show } from '../../../check/show.js'
import { allocate } from '../../../dtype/buffer.js'
import { sizeOf, type Shape } from '../../../layout/shape.js'
import { gathered } from '../../../select/gather.js'
import { toStream } from '../../../stream/sources.js'
import type { Link } from '../../../stream/stream.js'
import { Backlog } from '../../../traverse/joined/backlog.js'
import { Joiner, rowsOf } from '../../../traverse/joined/joiner.js'
import { checkArity } from '../../machinery/define.js'
import { checkInParts } from '../../machinery/inParts.js'
import { isNumberList } from '../../machinery/lists.js'
import { inMemory, reduceArray } from '../../machinery/ofArray.js'
import { isSmall, numbersIn, reduceNumbers, type Numbers } from '../../machinery/ofRun.js'
import { inputOf, isPlain, type Reduction } from '../../machinery/reduction.js'
import { reductionOf } from '../../machinery/reductionOf.js'
import { blockSizeOf, Grouper } from './grouper.js'
import { checkLabel, compareLabels, type Label } from './numbering.js'
import type { Grouping } from './types.js'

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

/** A copy of some rows of `size` numbers. It has no record, which takes longer to make than a result. */
function numbersAt(all: Numbers, rows: readonly number[], size: number): Numbers {
  const { dtype, codegen, start, step } = all
  const data = allocate(FN, dtype, rows.length * size) as Numbers['data']
  let count = 0
  for (const row of rows) {
    for (let k = 0; k < size; k++) data[count++] = all.data[start + (row * size + k) * step]
  }
  return { dtype, codegen, data, start: 0, step: 1, count }
}

/** Few rows are copied out group by group sooner than a `Grouper` is set up. */
function ofSmall(reduction: Reduction, labels: NdArray, x: NdArray): Results {
  const groups = new Map<Label, number[]>()
  for (let row = 0, first: Label | undefined; row < labels.length; row++) {
    const given = labels.iget(row)
    const label = checkLabel(given, (first ??= given as Label))
    if (!groups.get(label)?.push(row)) groups.set(label, [row])
  }
  const [all, size] = [numbersIn(x), x.length / labels.length]
  const results: Results = new Map()
  for (const label of [...groups.keys()].sort(compareLabels)) {
    const rows = groups.get(label)!
    const result =
      (all && reduceNumbers(reduction, numbersAt(all, rows, size), x.ndims)) ??
      reduceArray(reduction, gathered(FN, x, new Int32Array(rows), 0, 'row-major'))
    results.set(label, result)
  }
  return results
}

function ofArray(reduction: Reduction, keys: readonly NdArray[], given: NdArray): Results {
  if (given.shape[0] !== keys[0].length) throw misfit(given.shape, keys[0].length)
  if (keys[0].length === 0) return new Map()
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
    private readonly reduction: Reduction,
    private readonly keys: readonly NdArray[],
    last: Link,
  ) {
    checkInParts(FN, reduction)
    this.joiner = new Joiner(FN, last)
  }

  add(item: unknown): void {
    const block = this.joiner.accept(item)
    if (!block) return
    const backlog = (this.backlog ??= this.open())
    const rows = block.form.shape[0]
    const total = this.done + backlog.rows + rows
    if (total > this.keys[0].length) {
      throw new RangeError(
        `${FN}: labels must have one for each item, but there are ${this.keys[0].length}, and ${total} items or more; the blocks of a stream are joined, not stacked`,
      )
    }
    for (let start = 0, count: number; start < rows; start += count) {
      if (backlog.rows === this.rowsAtOnce) this.flush(backlog)
      count = Math.min(rows - start, this.rowsAtOnce - backlog.rows)
      backlog.append(rowsOf(block, start, count))
    }
  }

  result(): Results {
    const { backlog, keys } = this
    const [{ length }] = keys
    const total = this.done + (backlog?.rows ?? 0)
    if (total < length) throw misfit(this.joiner.joined?.shape.with(0, total) ?? [0], length)
    if (!backlog) return new Map()
    if (!this.grouper) return ofArray(this.reduction, keys, backlog.view())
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
    const { keys, reduction } = this
    const rows = inputOf(reduction, backlog.view())
    const { dtype, shape, codegen } = rows
    const whole = { dtype, shape: shape.with(0, keys[0].length), codegen }
    this.grouper ??= new Grouper(reduction, keys, whole)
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
    const reduction = reductionOf(FN, 'r', r)
    const job: GroupingJob = {
      ofArray: (x) => ofArray(reduction, keys, x),
      ofBlocks: (last) => new BlockGrouper(reduction, keys, last),
    }
    return isPiped ? (input: unknown) => run(job, input) : run(job, args[0])
  }) as F

function run(job: GroupingJob, input: unknown): unknown {
  const x = ownArray(FN, isNumberList(input) ? Float64Array.from(input) : input)
  const isSource = (): boolean =>
    hasMethod(input, Symbol.iterator) || hasMethod(input, Symbol.asyncIterator)
  if (x || !isSource()) return job.ofArray(x ?? adopt(FN, input))
  const blocks = toStream(FN, checkNoMap(FN, input as Iterable<unknown>))
  const grouper = job.ofBlocks(blocks.recipe)
  for (const block of blocks) grouper.add(block)
  return grouper.result()
}

/**
 * Group by: a Map from each label, in ascending order, to the reduction of the items along dimension
 * 0 that have it. It reads an array, or a stream of its blocks, once, and holds no group. A list of
 * arrays is several keys, and gives nested Maps. Of equal dates, the first is the label.
 * Any other function of an array gets a read-only copy of each group, and takes no stream.
 *
 * @example
 * const means = reduceBy(array([[1, 2], [5, 5], [3, 4]]), ['b', 'a', 'b'], mean({ dims: [0] }))
 * Array.from(means, ([label, row]) => [label, toNested(row)]) // => [['a', [5, 5]], ['b', [2, 3]]]
 * reduceBy([1, 2, 4], [array([0, 0, 1]), array([7, 7, 8])], sum).get(0)?.get(7) // => 3
 */
export const reduceBy: Grouping = /*#__PURE__*/ groupingWith(run)
