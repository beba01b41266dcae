// A whole pipeline as one loop, which runs a panel of items at a time.

import { axesOf, mergeAxes, unitAxis } from '../../../layout/axes.js'
import { callSite } from '../../callSite.js'
import { MAX_MISSES, MAX_SMALL_INDEX } from '../../limits.js'
import { keyOf, numberOfText } from '../../cache.js'
import { forEachPanel, type Track } from '../../panels.js'
import { loopsFor, STOPPED, type Setting } from './loop.js'
import { areaWith, readingAhead } from './readAhead.js'
import type { Block, Blocks } from './readings.js'
import { freeIn, type Store } from './sinks.js'
import type { Stage } from './stages.js'

/** A pipeline under way. Loops and plain calls may take turns at it. */
export interface PipelineRun<B = unknown> {
  readonly stages: readonly Stage[]
  /** That of each stage. */
  readonly state: unknown[]
  /** The terminal's callback, and what that has last given. */
  readonly f: (total: B, item: never) => B
  total: B
  readonly store: Partial<Store>
}

const callsCaller = ({ callback, known }: Stage): boolean =>
  callback !== undefined && (!known || known.spreads !== undefined)

/** Tells apart runs of `size` items that V8 should not see in one function. */
export const keyOfStages = (stages: readonly Stage[], calls: unknown[], size: number): string =>
  `${stages.length} ${stages.map((stage) => stage.key).join('')} ${keyOf(calls)} ${callSite(size)}`

function settingOf({ stages, f, store }: PipelineRun, size: number): Setting {
  // Only our own terminals have sinks.
  const key = keyOfStages(stages, [f], store.sinkFor && !stages.some(callsCaller) ? 0 : size)
  const callbacks = [...stages.map((stage) => stage.known?.spreads?.f ?? stage.callback), f]
  return { stages: stages.length, callbacks, key: `${numberOfText(key)}` }
}

/** Takes `size` items through a run, but for the first `skipped`. False if it wants no more. */
export function runFused(
  run: PipelineRun,
  blocks: Block | Blocks,
  size: number,
  skipped: number,
): boolean {
  const { stages, store, f } = run
  const last = stages.length
  const state = [...run.state, undefined]
  const setting = settingOf(run, size)
  // The loop cannot return among the items that `flatMap` makes of one.
  const mayTurn = stages.every(({ kind }) => kind !== 'flatMap')

  function runPanel(
    { captured }: Block,
    loopFor: ReturnType<typeof loopsFor>,
    rows: number,
    count: number,
    tracks: readonly Track[],
  ): boolean {
    const size = rows * count
    let done = Math.min(skipped, size)
    skipped -= done
    for (let misses = 0; done < size && done !== STOPPED; misses++) {
      const looks = mayTurn && store.sinkFor !== undefined && misses < MAX_MISSES
      const sink = looks ? store.sinkFor!(size - done) : undefined
      const storing = sink && loopFor(sink)
      if (storing) {
        // The loop counts from the start of the sink, which keeps its indices within 32 bits.
        const { held, limit = Infinity } = sink
        const [out, left] = [freeIn(sink), Math.min(limit - held, MAX_SMALL_INDEX)]
        state[last] = 0
        done = storing(state, captured, out, left, tracks, rows, count, done)
        store.filled!(held + (state[last] as number))
        if (state.length > last + 1) run.total = f(run.total, state.pop() as never)
        else misses--
      } else {
        const isNumeric = mayTurn && !looks && misses === 0 && typeof run.total === 'number'
        const loop = loopFor(isNumeric ? 'number' : 'any')!
        state[last] = run.total
        done = loop(state, captured, f, looks ? 0 : 1, tracks, rows, count, done)
        run.total = state.length > last + 1 ? state.pop() : state[last]
      }
    }
    return done !== STOPPED
  }

  let more = true
  function runBlock(block: Block): boolean {
    const axes = mergeAxes(axesOf(block.layouts, 'row-major'))
    const steps = (axes.at(0) ?? unitAxis(block.layouts)).strides
    const { stretches } = block.reading
    const loopFor = loopsFor(setting, block, steps)
    const visit = readingAhead(
      stretches,
      (rows, count, tracks) => (more = runPanel(block, loopFor, rows, count, tracks)),
    )
    forEachPanel(block.layouts, { axes, area: areaWith(stretches, steps) }, visit)
    return more
  }
  if (typeof blocks === 'function') blocks(runBlock)
  else runBlock(blocks)
  for (let k = 0; k < last; k++) run.state[k] = state[k]
  return more
}
