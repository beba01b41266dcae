// The operators that are stages, under `for…of`. A terminal runs the same stages through fold.ts.

import { intact } from '../array/record.js'
import { identity } from '../dtype/convert.js'
import { shouldGenerate } from '../engine/codegen.js'
import { asIterator } from '../engine/iterators.js'
import { generatedPuller } from '../engine/js/pipeline/pull.js'
import type { Block } from '../engine/js/pipeline/readings.js'
import { givenBy, type Stage } from '../engine/js/pipeline/stages.js'
import { MAX_FUSED_STAGES, MIN_SPECIALISED } from '../engine/limits.js'
import { blocksOf } from './blocks.js'
import { operator, type Operator } from './operator.js'
import { afterStages, NOTHING, startRun, type PlainRun } from './plainRun.js'
import { edgesOf } from './regions.js'
import { FINISHED, type Recipe, type Source } from './stream.js'

/** The plain iterator. It opens and closes its source as a generator would, in two thirds of the time. */
class Puller implements Iterator<unknown> {
  private items: Iterator<unknown> | undefined = undefined

  constructor(
    private readonly head: Recipe<unknown>,
    private readonly run: PlainRun,
  ) {}

  next(): IteratorResult<unknown> {
    const { run } = this
    let value: unknown = NOTHING
    while (value === NOTHING && !run.stopped) {
      const items = (this.items ??= this.head.open())
      // A source that fails, or ends, is not closed.
      this.items = FINISHED
      const item = items.next()
      if (item.done) break
      this.items = items
      try {
        value = afterStages(run, item.value, 0)
      } catch (error) {
        this.fail(error)
      }
    }
    return value === NOTHING ? this.return() : { value, done: false }
  }

  return(value?: unknown): IteratorResult<unknown> {
    const { items } = this
    this.items = FINISHED
    items?.return?.()
    return { value, done: true }
  }

  /** An error in closing does not hide the first. */
  private fail(error: unknown): never {
    try {
      this.return()
    } catch {
      throw error
    }
    throw error
  }
}

/** Undefined unless the traversal is long, and its items are alike. */
function generated(source: Source, stages: readonly Stage[]): Iterator<unknown> | undefined {
  const { name, size, arrays, views } = source
  const suits = stages.length <= MAX_FUSED_STAGES && (!views || edgesOf(views).length === 0)
  if (!suits || !shouldGenerate(size, arrays)) return undefined
  for (const x of arrays) intact(name, x)
  const isLong = size >= MIN_SPECIALISED.form
  const route = {
    fn: name,
    stages,
    given: givenBy(stages),
    from: 0,
    wants: 'items',
    isLong,
  } as const
  return generatedPuller(blocksOf(source, route) as Block, stages, size)
}

function open(head: Recipe<unknown>, last: Stage): Iterator<unknown> {
  const stages = [last]
  // `flatMap` has an iterator of its own.
  for (; head.stage && head.stage.kind !== 'flatMap'; head = head.upstream!) stages.push(head.stage)
  stages.reverse()
  return (
    (head.source && generated(head.source, stages)) ??
    asIterator(new Puller(head, startRun('', stages, undefined, identity, {})))
  )
}

/** The operator that is this stage. If it `selects`, it yields only items that it was given. */
export const staged = <A, B>(label: string, stage: Stage, selects?: boolean): Operator<A, B> =>
  operator(label, ({ recipe }) => open(recipe, stage) as Iterator<B>, stage, selects)
