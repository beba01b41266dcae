// What each stage means: a pipeline without generated code takes an item through them in turn.

import { formOf, intact } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { passes } from '../check/calls.js'
import { readAt } from '../engine/access.js'
import type { PipelineRun } from '../engine/js/pipeline/fuse.js'
import type { Store } from '../engine/js/pipeline/sinks.js'
import type { Stage } from '../engine/js/pipeline/stages.js'
import { Stream, type Downstream, type Recipe } from './stream.js'

/** What a terminal of ours can add to its callback. */
export interface Terminal extends Partial<Store>, Downstream {
  /** Its callback does not look at the items, so they need not be made. */
  readonly ignoresItems?: boolean
  /** It is told first how many items there will be, or how many at most, if that is known. */
  expect?(items: number, isExact: boolean): void
  /** Takes many items at once, along the first dimension. False if it would rather not take such items. */
  addAll?(items: NdArray): boolean
}

export interface PlainRun extends PipelineRun {
  /** The name of the terminal. */
  readonly fn: string
  readonly store: Terminal
  /** No more items are wanted. */
  stopped: boolean
}

/** A run that has had no item yet. */
export function startRun(
  fn: string,
  stages: readonly Stage[],
  total: unknown,
  f: PlainRun['f'],
  store: Terminal,
): PlainRun {
  const state = new Array<unknown>(stages.length)
  for (let k = 0; k < stages.length; k++) state[k] = stages[k].initial
  return { fn, stages, state, f, total, store, stopped: false }
}

export const NOTHING = Symbol()

/** What the stages from `from` on make of an item. A `flatMap` feeds the terminal by itself. */
export function afterStages(run: PlainRun, item: unknown, from: number): unknown {
  const { stages, state } = run
  for (let k = from; k < stages.length; k++) {
    const { kind, callback } = stages[k]
    switch (kind) {
      case 'map':
        item = callback!(item)
        break
      case 'filter':
        if (!passes(callback!(item))) return NOTHING
        break
      case 'tap':
        callback!(item)
        break
      case 'take':
        if (--(state[k] as number) === 0) run.stopped = true
        break
      case 'drop':
        if ((state[k] as number)-- > 0) return NOTHING
        break
      case 'takeWhile':
        if (!passes(callback!(item))) return stop(run)
        break
      case 'dropWhile':
        if ((state[k] &&= passes(callback!(item)))) return NOTHING
        break
      case 'flatMap':
        return feedAll(run, callback!(item), k)
      case 'scan':
        item = state[k] = callback!(state[k], item)
        break
      case 'enumerate':
        item = [(state[k] as number)++, item]
        break
      case 'zip': {
        const partner = ((state[k] ??= callback!()) as Iterator<unknown>).next()
        if (partner.done) return stop(run)
        item = [item, partner.value]
      }
    }
  }
  return item
}

function stop(run: PlainRun): typeof NOTHING {
  run.stopped = true
  return NOTHING
}

/** Takes an item on to the terminal. False if no more are wanted. */
function feed(run: PlainRun, given: unknown, from: number): boolean {
  const { f } = run
  const item = afterStages(run, given, from)
  if (item !== NOTHING) run.total = f(run.total, item as never)
  return !run.stopped
}

/** The items that the `flatMap` of stage `k` has got. They all pass, even if they are of the last item. */
function feedAll(run: PlainRun, items: unknown, k: number): typeof NOTHING {
  const toStream = run.state[k] as (items: unknown) => Iterable<unknown>
  const isLast = run.stopped
  run.stopped = false
  for (const item of Array.isArray(items) ? items : toStream(items)) {
    if (!feed(run, item, k + 1)) break
  }
  return isLast ? stop(run) : NOTHING
}

export function feedList(run: PlainRun, items: readonly unknown[]): boolean {
  for (const item of items) if (!feed(run, item, 0)) return false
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
    const { step, order, shape } = formOf(intact(name, x))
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
