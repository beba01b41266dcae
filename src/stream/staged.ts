// The operators that are stages, under `for…of`. A terminal runs the same stages through fold.ts.

import { shouldGenerate } from '../engine/codegen.js'
import { generatedPuller } from '../engine/js/pipeline/pull.js'
import type { Stage } from '../engine/js/pipeline/stages.js'
import { MAX_FUSED_STAGES } from '../engine/limits.js'
import { operator, type Operator } from './operator.js'
import { feed, type PlainRun } from './plainRun.js'
import { Stream, type Recipe } from './stream.js'

const NOTHING = Symbol()

function* pulled(head: Recipe<unknown>, stages: readonly Stage[]): Generator<unknown> {
  const state = stages.map((stage) => stage.initial)
  const run: PlainRun = { fn: '', stages, state, f: (_, item) => item, total: NOTHING, store: {} }
  for (const item of new Stream(head)) {
    run.total = NOTHING
    const more = feed(run, item, 0)
    if (run.total !== NOTHING) yield run.total
    if (!more) return
  }
}

/** `flatMap` and `toArrayEach` have iterators of their own. */
const isPulled = (stage: Stage | undefined): stage is Stage =>
  stage !== undefined && stage.kind !== 'flatMap' && !stage.known?.lists

function open(head: Recipe<unknown>, last: Stage): Iterator<unknown> {
  const stages = [last]
  for (; isPulled(head.stage); head = head.upstream!) stages.push(head.stage)
  stages.reverse()
  const { source } = head
  return source && stages.length <= MAX_FUSED_STAGES && shouldGenerate(source.size, source.arrays)
    ? generatedPuller(head.open(), stages, source.size)
    : pulled(head, stages)
}

/** The operator that is this stage. If it `selects`, it yields only items that it was given. */
export const staged = <A, B>(label: string, stage: Stage, selects?: boolean): Operator<A, B> =>
  operator(label, ({ recipe }) => open(recipe, stage) as Iterator<B>, stage, selects)
