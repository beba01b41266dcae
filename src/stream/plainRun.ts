// A pipeline without generated code: one loop takes each item through the stages in turn. Generators
// would do the same, but a short run would spend most of its time on starting them.

import { formOf, intact, viewsOf } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { passes } from '../check/calls.js'
import { readAt } from '../engine/access.js'
import type { Run } from '../engine/js/pipeline/fuse.js'
import type { Stage } from '../engine/js/pipeline/stages.js'
import { positions } from '../engine/iterators.js'
import { edgesOf, shapeAt } from './regions.js'
import { Stream, type Recipe, type Views } from './stream.js'
import { takesUnmade, UnmadeView } from './unmadeView.js'

export interface PlainRun extends Run {
  /** The terminal, and whether its callback has no use for the items. */
  readonly fn: string
  readonly ignoresItems: boolean
}

function call(stage: Stage, item: unknown, view: UnmadeView | undefined): unknown {
  const { callback } = stage
  return view ? view.call(stage) : callback!(item)
}

/**
 * Takes an item, or else a view, through the stages from `from` on to the terminal. False if no more
 * are wanted.
 */
function feed(run: PlainRun, item: unknown, from: number, view?: UnmadeView): boolean {
  const { stages, state, f } = run
  let more = true
  for (let k = from; k < stages.length; k++) {
    const stage = stages[k]
    if (view && !takesUnmade(stage)) {
      item = view.make()
      view = undefined
    }
    switch (stage.kind) {
      case 'map':
        item = call(stage, item, view)
        view = undefined
        break
      case 'filter':
        if (!passes(call(stage, item, view))) return more
        break
      case 'tap':
        call(stage, item, view)
        break
      case 'take':
        if (--(state[k] as number) === 0) more = false
        break
      case 'drop':
        if ((state[k] as number)-- > 0) return more
        break
      case 'takeWhile':
        if (!passes(call(stage, item, view))) return false
        break
      case 'dropWhile':
        if ((state[k] &&= passes(call(stage, item, view)))) return more
        break
      case 'flatMap':
        return feedAll(run, call(stage, item, view), k) && more
      case 'scan': {
        const { callback } = stage
        item = state[k] = callback!(state[k], item)
        break
      }
      case 'enumerate':
        item = [(state[k] as number)++, item]
        break
      case 'zip': {
        const partner = ((state[k] ??= stage.callback!()) as Iterator<unknown>).next()
        if (partner.done) return false
        item = [item, partner.value]
      }
    }
  }
  run.total = f(run.total, (view && !run.ignoresItems ? view.make() : item) as never)
  return more
}

/** The items that the `flatMap` of stage `k` has got. */
function feedAll(run: PlainRun, items: unknown, k: number): boolean {
  const toStream = run.state[k] as (items: unknown) => Iterable<unknown>
  for (const item of Array.isArray(items) ? items : toStream(items)) {
    if (!feed(run, item, k + 1)) return false
  }
  return true
}

function feedViews(run: PlainRun, x: NdArray, views: Views, count: number): boolean {
  const { origins, order, inner, readonly } = views
  const edges = edgesOf(views)
  /** By the edges that cut them short, each of which is a binary digit. */
  const kinds: UnmadeView[] = []
  function viewAt(offset: number, subs: readonly number[]): UnmadeView {
    let cuts = 0
    for (const dim of edges) cuts = 2 * cuts + +(subs[dim] === origins.shape[dim] - 1)
    kinds[cuts] ??= new UnmadeView(
      viewsOf(x, { shape: shapeAt(views, subs), strides: inner.strides }, readonly)(offset),
    )
    kinds[cuts].offset = offset
    return kinds[cuts]
  }
  for (const view of positions([origins], order, viewAt)) {
    if (!feed(run, undefined, 0, view)) return false
    if (--count === 0) break
  }
  return true
}

/** The elements of `x` lie `step` apart. */
function feedRun(run: PlainRun, x: NdArray, step: number, count: number): boolean {
  const { access, length } = formOf(x)
  const { data } = x
  for (let n = 0, i = x.offset; n < length && n < count; n++, i += step) {
    if (!feed(run, readAt(access, data, i), 0)) return false
  }
  return true
}

/** Takes the first `count` items of `head` through a run. False if it wants no more. */
export function runPlainly(run: PlainRun, head: Recipe<unknown>, count: number): boolean {
  const { source } = head
  if (source?.arrays.length === 1) {
    const { name, elements, views } = source
    const x = source.arrays[0]
    const { step, order, shape, length } = formOf(intact(name, x))
    if (views && !elements && length > 0) return feedViews(run, x, views, count)
    const isRun =
      !views && elements?.making === 'value' && (order === elements.order || shape.length === 1)
    if (isRun && step !== undefined) return feedRun(run, x, step, count)
  }
  for (const item of new Stream(head)) {
    if (!feed(run, item, 0)) return false
    if (--count === 0) break
  }
  return true
}
