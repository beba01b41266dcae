// Every terminal ends here: in one fused loop where that is possible and pays, else item by item.

import { intact } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { shouldGenerate } from '../engine/codegen.js'
import { runFused } from '../engine/js/pipeline/fuse.js'
import { readingElements, type Route } from '../engine/js/pipeline/readings.js'
import type { Store } from '../engine/js/pipeline/sinks.js'
import { givenBy, type Stage } from '../engine/js/pipeline/stages.js'
import { MAX_FUSED_STAGES, MIN_FUSED_ITEMS, MIN_SPECIALISED } from '../engine/limits.js'
import { sameList, sizeOf } from '../layout/shape.js'
import { areAllOurs, batchesOf } from './batches.js'
import { blocksOf } from './blocks.js'
import { feedList, startRun, runPlainly, type PlainRun } from './plainRun.js'
import { hasLongRegions } from './regions.js'
import { toStream } from './sources.js'
import type { Recipe, Source } from './stream.js'

/** What a terminal of ours can add to its callback. */
export interface Terminal extends Partial<Store> {
  /** It runs no code of a caller's, so nobody can tell how far ahead its items are computed. */
  readonly isPure?: boolean
  /** It is pure, and joins its items along their first dimension. */
  readonly joinsBlocks?: boolean
  /** Its callback does not look at the items, so they need not be made. */
  readonly ignoresItems?: boolean
  /** It is told first how many items there will be, or how many at most, if that is known. */
  expect?(items: number, isExact: boolean): void
  /** Takes many items at once, along the first dimension. False if it would rather not take such items. */
  addAll?(items: NdArray): boolean
}

/** Fewer items repay a loop of their own if they are long views. */
const workOf = ({ size, views }: Source): number =>
  views && size >= 16 ? Math.max(size, (size * sizeOf(views.inner.shape)) / 64) : size

/** The size of the elements of blocks counts the last ones as whole. */
const isSizeExact = ({ elements, views }: Source): boolean =>
  !elements || !views?.last || sameList(views.last, views.inner.shape)

/** Tells a terminal how many items the stages will make of `size`, if it can be known. */
function foretell(terminal: Terminal, size: number, stages: readonly Stage[]): void {
  let isExact = true
  for (const { kind, initial } of stages) {
    if (kind === 'flatMap') return
    if (kind === 'take') size = Math.min(size, initial as number)
    else if (kind === 'drop') size = Math.max(size - (initial as number), 0)
    else isExact &&= kind === 'map' || kind === 'tap' || kind === 'scan' || kind === 'enumerate'
  }
  terminal.expect!(size, isExact)
}

/** The work of all runs that were long enough for a loop. */
let repeated = 0

function repaysLoop(source: Source, stages: readonly Stage[]): boolean {
  const work = workOf(source)
  if (work < MIN_FUSED_ITEMS || stages.length > MAX_FUSED_STAGES) return false
  // Short runs add up, as on the blocks of a signal.
  if (!shouldGenerate(Math.max(work, (repeated += work) / 64), source.arrays)) return false
  // A loop would have to make every view, which plain calls need not.
  return !source.views || hasLongRegions(source.views)
}

const mayStop = ({ kind }: Stage): boolean => kind === 'take' || kind === 'takeWhile'

/** Takes the items of `head` through a run. False if it wants no more. */
function runOver(
  run: PlainRun,
  head: Recipe<unknown>,
  terminal: Terminal,
  isOnly: boolean,
): boolean {
  const { source, runs } = head
  const { stages } = run
  if (runs) {
    for (const own of runs(stages.length === 0 && terminal.joinsBlocks)) {
      const more = Array.isArray(own)
        ? feedList(run, own)
        : runOver(run, own.recipe, terminal, false)
      if (!more) return false
    }
    return true
  }
  if (!source || !repaysLoop(source, stages)) return runPlainly(run, head, Infinity)
  const stops = stages.some(mayStop)
  // A pipeline that may stop early gets a loop only once it has come some way. But to skip elements
  // of views, the loop might have to read them again.
  const tried = stops && !(source.elements && source.views) ? MIN_FUSED_ITEMS : 0
  if (tried === 0) for (const x of source.arrays) intact(source.name, x)
  else if (!runPlainly(run, head, tried)) return false
  else if (tried >= source.size) return true
  const isPure = terminal.isPure === true && !source.elements && areAllOurs(stages)
  const route: Route = {
    fn: run.fn,
    stages,
    given: givenBy(stages),
    from: 0,
    wants: terminal.ignoresItems ? 'nothing' : terminal.sinkFor ? 'elements' : 'items',
    areFixed: isPure,
    readsAhead: !stops,
    isLong: source.size >= MIN_SPECIALISED.form,
  }
  const batches = isPure ? batchesOf(run.fn, source, stages) : undefined
  if (batches?.areScalars) {
    const rest = { ...route, from: batches.done, areFixed: false }
    return runFused(
      run,
      (visit) => batches.forEach((y) => visit(readingElements([y], 'value', [0], rest))),
      source.size,
      0,
    )
  }
  if (isOnly && terminal.addAll && batches?.forEach((items) => terminal.addAll!(items))) return true
  return runFused(run, blocksOf(source, route), source.size, tried)
}

export function fold<A, B>(
  fn: string,
  items: Iterable<A>,
  initial: B,
  f: (total: B, item: A) => B,
  terminal: Terminal = {},
): B {
  const last: Recipe<unknown> = toStream(fn, items).recipe
  let head = last
  let count = 0
  for (; head.stage; head = head.upstream!) count++
  // A list that grew by `push` would be much of the cost of a short run.
  const stages = new Array<Stage>(count)
  for (let link = last; link.stage; link = link.upstream!) stages[--count] = link.stage
  const { source } = head
  if (source && terminal.expect && isSizeExact(source)) foretell(terminal, source.size, stages)
  const run = startRun(fn, stages, initial, f as PlainRun['f'], terminal)
  runOver(run, head, terminal, true)
  // A view tells that its buffer was lost midway, and an element that was read from there does not.
  if (source && (source.elements ?? !source.views))
    for (const x of source.arrays) intact(source.name, x)
  return run.total as B
}
