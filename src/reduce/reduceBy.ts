import { adopt, isArrayInput, ownArray } from '../array/adopt.js'
import { blank } from '../array/record.js'
import type { ArrayInput, NdArray } from '../array/types.js'
import { mustBe } from '../check/rules.js'
import { show } from '../check/show.js'
import { forEachBlock, slowestFirst, stager } from '../copy/staging.js'
import { isAccessor, isBulk } from '../dtype/buffer.js'
import { elements } from '../engine/iterators.js'
import { relaid, type Operand } from '../engine/operand.js'
import { allDims, narrow, packedLayout, type Layout } from '../layout/shape.js'
import { array } from '../make/array.js'
import { gatherInto } from '../select/gather.js'
import { Accumulator, inputOf } from './accumulator.js'
import { reductionOf } from './define.js'
import type { Reduction } from './reduction.js'
import type { Grouping } from './types.js'

const FN = 'reduceBy'

/** The bytes of a block, which is sorted into its groups while it is in cache. */
const BLOCK_BYTES = 2 ** 22
const LABELS_AT_ONCE = 2 ** 16

type Label = number | bigint | string | boolean

interface Group {
  size: number
  accumulator?: Accumulator
  /** Its rows in the block at hand, and the number of those before it. */
  rows: number[]
  before: number
}

function checkLabels(given: unknown): NdArray {
  const labels =
    ownArray(FN, given) ?? (Array.isArray(given) ? array(given, { flatten: false }) : undefined)
  if (labels?.ndims === 1) return labels
  throw new TypeError(mustBe(FN, 'labels', 'a list or a 1-D array', given))
}

/** Gives the labels from `start` on, a block at a time if they are in a file or lazy. */
function labelReader(labels: NdArray): (start: number, count: number) => Iterable<Label> {
  const stage = isAccessor(labels.data)
    ? stager(FN, labels)
    : (part: Layout) => relaid(labels, part)
  return (start, count) => elements(stage(narrow(labels, 0, start, count)), 'row-major')
}

const isLabel = (value: unknown): boolean => /^(number|bigint|string|boolean)$/.test(typeof value)

/** The groups in ascending order of their labels, with NaN last. */
function groupsOf(labels: NdArray): Map<Label, Group> {
  const groups = new Map<Label, Group>()
  const read = labelReader(labels)
  for (let start = 0; start < labels.length; start += LABELS_AT_ONCE) {
    for (const label of read(start, Math.min(LABELS_AT_ONCE, labels.length - start))) {
      const group = groups.get(label)
      if (group) group.size++
      else if (isLabel(label) && typeof label === typeof labels.iget(0))
        groups.set(label, { size: 1, rows: [], before: 0 })
      else
        throw new TypeError(
          mustBe(FN, 'each label', 'a number, bigint, string or boolean, like the first', label),
        )
    }
  }
  return new Map([...groups].sort(([a], [b]) => (a < b || b !== b ? -1 : 1)))
}

function run(reduction: Reduction, given: NdArray, labels: NdArray): Map<Label, unknown> {
  if (given.shape[0] !== labels.length) {
    throw new RangeError(
      `${FN}: labels must have one for each item along dimension 0 of shape ${show(given.shape)}, got ${labels.length}`,
    )
  }
  const x = inputOf(reduction, given)
  const { dtype, shape, codegen } = x
  const groups = groupsOf(labels)
  for (const group of groups.values()) {
    group.accumulator = new Accumulator(reduction, dtype, shape.with(0, group.size), codegen)
  }

  const read = labelReader(labels)
  let present: Group[] = []
  let sorted = -1
  /** Blocks may come back to the first rows, for other columns. */
  function sortRows(start: number, count: number): void {
    for (const group of present) [group.before, group.rows] = [group.before + group.rows.length, []]
    if (start === 0) for (const group of groups.values()) group.before = 0
    present = []
    let row = 0
    for (const label of read((sorted = start), count)) {
      const group = groups.get(label)!
      if (group.rows.push(row++) === 1) present.push(group)
    }
  }

  const limit = Math.min(BLOCK_BYTES / (x.BYTES_PER_ELEMENT ?? 8), x.length)
  const room = blank(FN, dtype, [limit], 'row-major', { codegen })
  const stage = isBulk(x.data) ? stager(FN, x) : (block: Layout): Operand => relaid(x, block)
  // Each of these has the subscript of a block along one dimension as its offset.
  const subscripts = allDims(x.ndims).map((dim) => ({
    shape,
    strides: shape.map((_, d) => +(d === dim)),
    offset: 0,
  }))
  forEachBlock([x, ...subscripts], slowestFirst(x), limit, ([layout, ...origins]) => {
    if (x.length === 0) return
    const [start, ...rest] = origins.map(({ offset }) => offset)
    if (start !== sorted) sortRows(start, layout.shape[0])
    const block = stage(layout)
    for (const { accumulator, rows, before } of present) {
      const items = relaid(room, packedLayout(block.shape.with(0, rows.length), 'row-major'))
      gatherInto(FN, items, block, rows, 0)
      accumulator!.add(items, [before, ...rest])
    }
  })
  return new Map(
    [...groups].map(([label, { accumulator }]) => [
      label,
      reduction.assemble(accumulator!.results()),
    ]),
  )
}

/**
 * A Map from each label, in ascending order, to the reduction of the items along dimension 0 that
 * have it. It reads the array once, and holds no group.
 *
 * @example
 * const means = reduceBy(array([[1, 2], [5, 5], [3, 4]]), ['b', 'a', 'b'], mean({ dims: [0] }))
 * Array.from(means, ([label, row]) => [label, toNested(row)]) // => [['a', [5, 5]], ['b', [2, 3]]]
 */
export const reduceBy = ((...args: unknown[]): unknown => {
  const isPiped = args.length < 3 && (typeof args[1] === 'function' || !isArrayInput(args[0]))
  const [given, r] = isPiped ? args : args.slice(1)
  const labels = checkLabels(given)
  const reduction = reductionOf(FN, 'r', r)
  const apply = (x: ArrayInput): unknown => run(reduction, ownArray(FN, x) ?? adopt(FN, x), labels)
  return isPiped ? apply : apply(args[0] as ArrayInput)
}) as Grouping
