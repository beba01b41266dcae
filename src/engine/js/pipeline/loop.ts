// The text of a fused loop. What it does with each item comes from readings.ts and sinks.ts.

import { sizeOf } from '../../../layout/shape.js'
import { cached } from '../../cache.js'
import { areTiny, compile, repeat, wholeCode } from '../../codegen.js'
import type { Track } from '../../panels.js'
import { refusalsOf, type Block } from './readings.js'
import { sinkSource, type LastItem, type Sink } from './sinks.js'
import { hasSmallExtent } from '../scope.js'
import { LOOP_RESTART, MAX_LITERAL_STEP, UNROLLED_ITEMS } from '../../limits.js'

/**
 * Runs the items of a panel from number `done` on. It returns how many are done by then, or
 * `STOPPED` if the pipeline wants no more. `out` is the terminal's callback, or its buffer. After the
 * states of the stages, `state` has the total, and then whatever the loop could not take.
 */
export type Loop = (
  state: unknown[],
  captured: readonly unknown[],
  out: unknown,
  limit: number,
  tracks: readonly Track[],
  rows: number,
  count: number,
  done: number,
) => number

export const STOPPED = -1

/**
 * How the loop ends for each item. A variable that only ever holds numbers stays in a register, and
 * a loop that calls nothing keeps its buffers at hand. So all but `any` return early with the first
 * value that they cannot take.
 */
export type Ending = Sink | 'number' | 'any'

function endingSource(ending: Ending, item: LastItem): string | undefined {
  if (typeof ending === 'object') return sinkSource(ending, item)
  // With a `limit` of 0, it returns after one item.
  if (ending === 'any') return `total = out(total, ${item.made}); paused = limit === 0;`
  return `r = out(total, ${item.made});
    if (typeof r === 'number') total = r; else { state.push(r); paused = true; }`
}

/** All that the text of a loop depends on, but for how far it is unrolled. */
interface Outline {
  readonly stages: number
  readonly captured: number
  /** How far each track moves from item to item: a number, or its variable. */
  readonly steps: readonly (number | string)[]
  /** Its indices have 32 bits. */
  readonly is32Bit: boolean
  /** What it says of its total, so that V8 keeps that unboxed. */
  readonly total: string
  readonly setUp: string
  readonly body: string
  /** What follows the loop if a guard has ended it. */
  readonly refusals: string
}

function loopSource(outline: Outline, unroll: number): string {
  const { stages, captured, steps, is32Bit, total, body, refusals } = outline
  const tracks = (text: (k: number) => string): string => repeat(steps.length, text)
  const index = wholeCode(is32Bit)
  const starts = tracks((k) => `const start${k} = ${index(`first${k} + row * rowStep${k}`)};`)
  const indices = tracks((k) => `const i${k} = ${index(`start${k} + n * ${steps[k]}`)};`)
  const item = `{ ${indices} let v, r; ${body} n = n + 1 | 0; if (paused) break run; }`
  return `(state, c, out, limit, t, rows, count, done) => {
    ${repeat(stages, (k) => `let s${k} = state[${k}];`)}
    ${repeat(captured, (n) => `const c${n} = c[${n}];`)}
    ${tracks((k) => `const d${k} = t[${k}].data, step${k} = ${index(`t[${k}].step`)};`)}
    ${tracks((k) => `const first${k} = ${index(`t[${k}].start`)}, rowStep${k} = ${index(`t[${k}].rowStep`)};`)}
    ${outline.setUp}
    let total = state[${stages}], paused = false, stopped = false, lost = 0;
    let n = done % count | 0, row = (done - n) / count | 0;
    total = ${total}; limit |= 0; rows |= 0; count |= 0;
    run: do {
      total = ${total};
      const end = Math.min(n + ${LOOP_RESTART}, count) | 0; ${starts}
      ${unroll > 1 ? `while ((end - n) % ${unroll} > 0) ${item}` : ''}
      while (n < end) { ${repeat(unroll, () => item)} }
      row += +(n === count);
      if (n === count) n = 0;
    } while (row < rows);
    if (lost) { ${starts} ${indices} ${refusals} }
    ${repeat(stages, (k) => `state[${k}] = s${k};`)}
    state[${stages}] = total;
    return stopped ? ${STOPPED} : row * count + n;
  }`
}

/** What a loop has of the run that it serves. */
export interface Setting {
  readonly stages: number
  /** The functions that it calls for each item. */
  readonly callbacks: readonly unknown[]
  /** Tells apart runs whose loops have one text, but should not be one function. */
  readonly key: string
}

const keyOfEnding = (ending: Ending): string =>
  typeof ending === 'string'
    ? ending
    : `${ending.dtype} ${ending.fits} ${ending.limit === undefined} ${ending.kind?.type} ${ending.kind?.dtype} ${ending.kind?.shape.join()} ${ending.kind?.form?.id}`

const isSameEnding = (a: Ending, b: Ending): boolean =>
  typeof a === 'string' || typeof b === 'string'
    ? a === b
    : a.dtype === b.dtype && a.kind === b.kind

/** {@link loopFor} for one block, which may have many small panels. */
export function loopsFor(
  setting: Setting,
  block: Block,
  steps: readonly number[],
): (ending: Ending) => Loop | null {
  let last: [Ending, Loop | null] | undefined
  return (ending) => {
    if (!last || !isSameEnding(last[0], ending))
      last = [ending, loopFor(setting, block, steps, ending)]
    return last[1]
  }
}

/** The loop for a block whose layouts move by `steps`, unless its items never suit the ending. */
function loopFor(
  setting: Setting,
  { reading, captured, layouts }: Block,
  given: readonly number[],
  ending: Ending,
): Loop | null {
  const steps = given.map((step, k) => (Math.abs(step) <= MAX_LITERAL_STEP ? step : `step${k}`))
  const is32Bit = layouts.every(hasSmallExtent)
  return cached(
    `${reading.id} ${setting.key} ${steps.join()} ${is32Bit} ${keyOfEnding(ending)}`,
    () => {
      const end = endingSource(ending, reading.item)
      if (end === undefined) return null
      const outline: Outline = {
        stages: setting.stages,
        captured: captured.length,
        steps,
        is32Bit,
        total: ending === 'any' ? 'total' : ending === 'number' ? '+total' : 'total | 0',
        setUp: reading.setUp,
        body: `${reading.before} ${end} ${reading.after}`,
        refusals: refusalsOf(reading),
      }
      const stored = typeof ending === 'object' ? sizeOf(ending.kind?.shape ?? []) : 1
      const isShort =
        stored <= UNROLLED_ITEMS.widest && reading.before.length <= UNROLLED_ITEMS.longest
      // Copies of a call on an accessor, an iterator or a view would be too much for V8 to inline.
      const calls = /\.(get|next)\(|new |k\d\(/.test(
        reading.before + (ending === 'number' ? end : ''),
      )
      const unrolls = ending !== 'any' && isShort && !calls && areTiny(setting.callbacks)
      const constants = repeat(reading.baked.length, (n) => `const b${n} = b[${n}];`)
      const source = `(b) => { ${constants} return ${loopSource(outline, unrolls ? UNROLLED_ITEMS.times : 1)} }`
      return compile<(baked: readonly unknown[]) => Loop>(source)(reading.baked)
    },
  )
}
