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
import { NONE } from './expanding.js'
import { stageOf } from './operator.js'
import { feedList, startRun, runPlainly, type PlainRun } from './plainRun.js'
import { hasLongRegions } from './regions.js'
import { toStream } from './sources.js'
import { Stream, type Downstream, type Items, type Recipe, type Source } from './stream.js'

/** What a terminal of ours can add to its callback. */
export interface Terminal extends Partial<Store>, Downstream {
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

/** Whether the links before `link` are stages on a traversal, whose items are too small to make long ones. */
function hasSmallItems({ upstream }: Recipe<unknown>): boolean {
  while (upstream!.stage) upstream = upstream!.upstream
  const { source } = upstream!
  if (!source?.views || source.elements) return source !== undefined
  return sizeOf(source.views.inner.shape) < MIN_FUSED_ITEMS
}

const ignore = (): undefined => undefined

/**
 * An operator that expands splits a pipeline in two. The first part ends by handing it each item, and
 * what it makes of them goes through `run`, as a loop of its own if that is a long traversal.
 */
function runExpanding(run: PlainRun, head: Recipe<unknown>, terminal: Terminal): boolean {
  const { fn, stages } = run
  const expansion = head.expand!({
    isPure: terminal.isPure && areAllOurs(stages),
    joinsBlocks: terminal.joinsBlocks && stages.length === 0,
  })
  const take = (items: Items): boolean =>
    items === NONE ||
    (items instanceof Stream ? runOver(run, items.recipe, terminal, false) : feedList(run, items))
  let more = true
  const goesOn = stages.some((stage) => mayStop(stage) || stage.kind === 'zip')
  const stage = stageOf(
    goesOn ? 'takeWhile' : 'tap',
    (item: unknown) => (more = take(expansion.add(item))),
  )
  foldLinks(fn, { ...head, expand: undefined, stage }, undefined, ignore, { ignoresItems: true })
  return more && take(expansion.end())
}

/** Takes the items of `head` through a run. False if it wants no more. */
function runOver(
  run: PlainRun,
  head: Recipe<unknown>,
  terminal: Terminal,
  isOnly: boolean,
): boolean {
  const { source } = head
  if (!source)
    return head.expand ? runExpanding(run, head, terminal) : runPlainly(run, head, Infinity)
  const more = runTraversal(run, head, source, terminal, isOnly)
  // A view tells that its buffer was lost midway, and an element that was read from there does not.
  if (source.elements ?? !source.views) for (const x of source.arrays) intact(source.name, x)
  return more
}

function runTraversal(
  run: PlainRun,
  head: Recipe<unknown>,
  source: Source,
  terminal: Terminal,
  isOnly: boolean,
): boolean {
  const { stages } = run
  if (!repaysLoop(source, stages)) return runPlainly(run, head, Infinity)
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

function foldLinks(
  fn: string,
  last: Recipe<unknown>,
  initial: unknown,
  f: PlainRun['f'],
  terminal: Terminal,
): unknown {
  let head = last
  let count = 0
  for (; head.stage && (!head.expand || hasSmallItems(head)); head = head.upstream!) count++
  // A list that grew by `push` would be much of the cost of a short run.
  const stages = new Array<Stage>(count)
  for (let link = last; count > 0; link = link.upstream!) stages[--count] = link.stage!
  const { source } = head
  if (source && terminal.expect && isSizeExact(source)) foretell(terminal, source.size, stages)
  const run = startRun(fn, stages, initial, f, terminal)
  runOver(run, head, terminal, true)
  return run.total
}

export const fold = <A, B>(
  fn: string,
  items: Iterable<A>,
  initial: B,
  f: (total: B, item: A) => B,
  terminal: Terminal = {},
): B => foldLinks(fn, toStream(fn, items).recipe, initial, f as PlainRun['f'], terminal) as B
