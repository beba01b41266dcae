// The items of a traversal go through one fused loop where that is possible and pays, else one by one.

import { intact } from '../array/record.js'
import { shouldGenerate } from '../engine/codegen.js'
import { runFused } from '../engine/js/pipeline/fuse.js'
import { readingElements, type Route } from '../engine/js/pipeline/readings.js'
import { givenBy, type Stage } from '../engine/js/pipeline/stages.js'
import { MAX_FUSED_STAGES, MIN_FUSED_ITEMS, MIN_SPECIALISED } from '../engine/limits.js'
import { sizeOf } from '../layout/shape.js'
import { areAllOurs, batchesOf } from './batches.js'
import { blocksOf } from './blocks.js'
import { runPlainly, type PlainRun } from './plainRun.js'
import { hasLongRegions } from './regions.js'
import type { Recipe, Source } from './stream.js'

/** Fewer items repay a loop of their own if they are long views. */
const workOf = ({ size, views }: Source): number =>
  views && size >= 16 ? Math.max(size, (size * sizeOf(views.inner.shape)) / 64) : size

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

/** Takes the items of `head`, which is the traversal `source`, through a run. False if it wants no more. */
export function runTraversal(run: PlainRun, head: Recipe<unknown>, source: Source): boolean {
  const { stages, store: terminal } = run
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
  if (terminal.addAll && batches?.forEach((items) => terminal.addAll!(items))) return true
  return runFused(run, blocksOf(source, route), source.size, tried)
}
