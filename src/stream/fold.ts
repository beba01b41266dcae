// Every terminal ends here. A run takes items through some stages to the terminal. They come from a
// traversal, from any iterable, or bit by bit from an operator that is no stage.

import { intact } from '../array/record.js'
import { stepOf } from '../call/steps.js'
import type { Stage } from '../engine/js/pipeline/stages.js'
import { MIN_FUSED_ITEMS } from '../engine/limits.js'
import { sameList, sizeOf } from '../layout/shape.js'
import { areAllOurs } from './batches.js'
import { NONE, streamsIn } from './expanding.js'
import { stageOf } from './operator.js'
import { feedList, startRun, runPlainly, type PlainRun, type Terminal } from './plainRun.js'
import { runTraversal } from './runTraversal.js'
import { toStream } from './sources.js'
import { Stream, type Items, type Recipe, type Source } from './stream.js'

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

/** A `flatMap` is a stage only on a traversal of items that are too small to make long ones. */
function isStage({ stage, expand, upstream }: Recipe<unknown>): boolean {
  if (!stage || !expand) return stage !== undefined
  while (upstream!.stage) upstream = upstream!.upstream
  const { source } = upstream!
  if (!source?.views || source.elements) return source !== undefined
  return sizeOf(source.views.inner.shape) < MIN_FUSED_ITEMS
}

/** The stages at the end of a pipeline, and the link before them. */
function split(last: Recipe<unknown>): [head: Recipe<unknown>, stages: Stage[]] {
  let [head, count] = [last, 0]
  for (; isStage(head); head = head.upstream!) count++
  // A list that grew by `push` would be much of the cost of a short run.
  const stages = new Array<Stage>(count)
  for (let link = last; count > 0; link = link.upstream!) stages[--count] = link.stage!
  return [head, stages]
}

const mayEnd = ({ kind }: Stage): boolean =>
  kind === 'take' || kind === 'takeWhile' || kind === 'zip'

// Each of these takes some items through a run, and gives false if that wants no more.

/** The stages of a stream go before those of the run, so that one loop can have them all. */
function runItems(run: PlainRun, items: Items): boolean {
  if (!(items instanceof Stream)) return feedList(run, items)
  const [head, own] = split(items.recipe)
  if (own.length === 0 || own.some(mayEnd)) return runOver(run, items.recipe)
  const longer = startRun(run.fn, [...own, ...run.stages], run.total, run.f, run.store)
  longer.state.splice(own.length, run.state.length, ...run.state)
  const more = runOver(longer, head)
  run.state.splice(0, run.state.length, ...longer.state.slice(own.length))
  run.total = longer.total
  return more
}

/** A callback upstream could write to that, and so see when the stage runs. */
function hasOperand({ callback }: Stage): boolean {
  const { operands = [], hasWeights = false } = stepOf(callback) ?? {}
  return hasWeights || operands.length > 0
}

/** The links before `head` are a pipeline of their own, which ends by handing each item to it. */
function runExpanding(run: PlainRun, head: Recipe<unknown>): boolean {
  const { fn, stages, store } = run
  const isPure = store.isPure && areAllOurs(stages) && !stages.some(hasOperand)
  const expansion = head.expand!({ isPure, joinsBlocks: store.joinsBlocks && stages.length === 0 })
  let more = true
  function handOn(item: unknown): boolean {
    const items = expansion.add(item)
    return items === NONE || (more = runItems(run, items))
  }
  const [source, before] = split(head.upstream!)
  if (stages.some(mayEnd)) {
    before.push(stageOf('takeWhile', handOn))
    runOver(
      startRun(fn, before, true, () => true, { ignoresItems: true }),
      source,
    )
  } else {
    // `flatMap(values)` joins its blocks too.
    const values = stepOf(head.stage?.callback)?.yieldsIn
    const joinsBlocks = isPure && values && values.order !== 'column-major'
    runOver(
      startRun(fn, before, true, (_, item) => handOn(item), { joinsBlocks }),
      source,
    )
  }
  return more && runItems(run, expansion.end())
}

function runOver(run: PlainRun, head: Recipe<unknown>): boolean {
  const { source, halves, expand } = head
  if (source) {
    const more = runTraversal(run, head, source)
    // A view tells that its buffer was lost midway, and an element that was read from there does not.
    if (source.elements ?? !source.views) for (const x of source.arrays) intact(source.name, x)
    return more
  }
  if (!halves) return expand ? runExpanding(run, head) : runPlainly(run, head, Infinity)
  for (const part of streamsIn(halves)) if (!runItems(run, part)) return false
  return true
}

export function fold<A, B>(
  fn: string,
  items: Iterable<A>,
  initial: B,
  f: (total: B, item: A) => B,
  terminal: Terminal = {},
): B {
  const [head, stages] = split(toStream(fn, items).recipe)
  const { source } = head
  if (source && terminal.expect && isSizeExact(source)) foretell(terminal, source.size, stages)
  const run = startRun(fn, stages, initial, f as PlainRun['f'], terminal)
  runOver(run, head)
  return run.total as B
}
