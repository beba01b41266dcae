// A whole pipeline as one loop. The generators in stream/operators.ts define what it must do.

import type { Indexed } from '../../dtype/buffer.js'
import type { DType } from '../../dtype/table.js'
import { axesOf, mergeAxes } from '../../layout/axes.js'
import { callSite } from '../callSite.js'
import { areTiny, generate, keyOf, repeat } from '../codegen.js'
import { forEachPanel, type Track } from '../panels.js'
import type { Block, Blocks, Reading } from './readings.js'

const STOP = '{ done = Infinity; break run; }'

/** Each gives the code for an item `v`, from its callback, its state and the code downstream. */
const STAGES = {
  map: (f, _, next) => `v = ${f}(v); ${next}`,
  // A known step: the callback is its function on numbers, and the state has the rest.
  arithmetic: (f, step, next) =>
    `v = typeof v === 'number' ? ${f}(v, ${step}.b, ${step}.c) : (0, ${step}.whole)(v); ${next}`,
  filter: (f, _, next) => `if (${f}(v)) { ${next} }`,
  tap: (f, _, next) => `${f}(v); ${next}`,
  scan: (f, total, next) => `v = ${total} = ${f}(${total}, v); ${next}`,
  enumerate: (_, index, next) => `v = [${index}++, v]; ${next}`,
  take: (_, left, next) => `${next} if (--${left} === 0) ${STOP}`,
  drop: (_, left, next) => `if (${left} > 0) ${left}--; else { ${next} }`,
  takeWhile: (f, _, next) => `if (!${f}(v)) ${STOP} ${next}`,
  dropWhile: (f, dropping, next) => `if (!(${dropping} &&= ${f}(v))) { ${next} }`,
  // The callback opens the partners, which hold nothing that needs closing.
  zip: (open, partners, next) =>
    `{ const partner = (${partners} ??= ${open}()).next(); if (partner.done) ${STOP} v = [v, partner.value]; } ${next}`,
} satisfies Record<string, (callback: string, state: string, next: string) => string>

/** An operator, as the fused loop sees it. */
export interface Stage {
  readonly kind: keyof typeof STAGES
  readonly callback?: object
  readonly initial?: unknown
  /** Tells apart stages whose callbacks have one text. */
  readonly key?: string
}

/** When a buffer holds a scalar as the terminal would. */
const FITS = {
  always: 'true',
  exactly: 'out[total] === v',
  finitely: 'Math.abs(out[total]) !== Infinity',
}

/** Room in a terminal's buffer, from `held` on, for scalars of one type. */
export interface Room {
  readonly buffer: Indexed<unknown>
  readonly dtype: DType
  readonly held: number
  readonly fits: keyof typeof FITS
}

/** A terminal that keeps scalars in a buffer, to which the loop may then write by itself. */
export interface Store {
  roomFor(count: number): Room | undefined
  /** The loop has filled the room up to `held`. */
  filled(held: number): void
}

/** A terminal, as the fused loop sees it. */
export interface Sink<B> {
  readonly initial: B
  readonly f: (total: B, item: never) => B
  readonly store: Partial<Store>
}

/**
 * How the loop ends for each item. A variable that only ever holds numbers stays in a register, and
 * a loop that calls nothing keeps its buffers at hand. So all but `any` return early with the first
 * value that they cannot take, for `any` to carry on.
 */
type Ending = 'any' | 'number' | Room

function endingSource(ending: Ending): string {
  const leave = (value: string): string => `{ state.push(${value}); turned = true; }`
  if (ending === 'any') return 'total = out(total, v);'
  if (ending === 'number') {
    return `const result = out(total, v); if (typeof result === 'number') total = result; else ${leave('result')}`
  }
  const type = ending.dtype === 'bool' ? 'boolean' : 'number'
  return `if (typeof v === '${type}' && (out[total] = v, ${FITS[ending.fits]})) total++; else ${leave('v')}`
}

/**
 * Runs the items of a panel from number `done` on. It returns how many are done by then, or
 * Infinity if the pipeline wants no more. `out` is the terminal's callback, or its buffer.
 */
type Loop = (
  callbacks: readonly unknown[],
  state: unknown[],
  captured: readonly unknown[],
  out: unknown,
  tracks: readonly Track[],
  rows: number,
  count: number,
  done: number,
) => number

const UNROLL = 4
/**
 * V8 may go on for ever with code that it entered in mid-loop, in which the total is boxed until the
 * inner loop starts afresh. So that starts afresh this often.
 */
const STRETCH = 1024

function loopSource(
  stages: readonly Stage[],
  { reading, layouts }: Block,
  ending: Ending,
  unroll: number,
): string {
  const last = stages.length
  const tracks = (text: (k: number) => string): string => repeat(layouts.length, text)
  const body = stages.reduceRight(
    (next, { kind }, k) => STAGES[kind](`f${k}`, `s${k}`, next),
    endingSource(ending),
  )
  const item = `{ let v; { ${reading.code} } ${tracks((k) => `i${k} += step${k};`)} ${body}
    n++; if (turned) { done = row * count + n; break run; } }`
  return `(callbacks, state, c, out, t, rows, count, done) => {
    ${repeat(last, (k) => `const f${k} = callbacks[${k}]; let s${k} = state[${k}];`)}
    ${repeat(reading.captured.length, (n) => `const c${n} = c[${n}];`)}
    ${tracks((k) => `const d${k} = t[${k}].data, step${k} = Math.trunc(t[${k}].step);`)}
    let total = ${ending === 'any' ? '' : '+'}state[${last}], turned = false;
    run: {
      for (let n = done % count, row = (done - n) / count; row < rows; ) {
        ${ending === 'any' ? '' : 'total = +total;'} const end = Math.min(n + ${STRETCH}, count);
        ${tracks((k) => `let i${k} = Math.trunc(t[${k}].start + row * t[${k}].rowStep + n * step${k});`)}
        while (n < end) { ${repeat(unroll, () => item, 'if (n === end) break;')} }
        if (n === count) { row++; n = 0; }
      }
      done = rows * count;
    }
    ${repeat(last, (k) => `state[${k}] = s${k};`)}
    state[${last}] = total;
    return done;
  }`
}

/** Runs `size` items through `stages` into a terminal. */
export function runFused<B>(
  blocks: Blocks,
  size: number,
  stages: readonly Stage[],
  sink: Sink<B>,
): B {
  const last = stages.length
  // What `map` gives changes its kind once V8 has optimised this, which would undo the loop's code.
  const callbacks = [...stages.map((stage) => stage.callback)]
  const state = [...stages.map((stage) => stage.initial), undefined]
  const kinds = stages.map(({ kind, key = '' }) => kind + key).join()
  const key = `${kinds} ${keyOf([...callbacks, sink.f])} ${callSite(size)}`
  const loops = new Map<Reading, Record<string, Loop>>()
  let total = sink.initial
  let staysNumber = typeof total === 'number'

  function loopFor(block: Block, ending: Ending): Loop {
    const { reading, layouts } = block
    const name = typeof ending === 'string' ? ending : ending.dtype + ending.fits
    if (!loops.has(reading)) loops.set(reading, {})
    return (loops.get(reading)![name] ??= generate(
      `${name} ${layouts.length} ${reading.key} ${reading.code} ${key}`,
      () => {
        const unroll = reading.isSimple && areTiny([...callbacks, sink.f]) ? UNROLL : 1
        return loopSource(stages, block, ending, unroll)
      },
    ))
  }

  function runPanel(block: Block, tracks: readonly Track[], rows: number, count: number): boolean {
    const run = (ending: Ending, out: unknown, from: unknown, done: number): number => {
      state[last] = from
      return loopFor(block, ending)(
        callbacks,
        state,
        block.reading.captured,
        out,
        tracks,
        rows,
        count,
        done,
      )
    }
    const room = sink.store.roomFor?.(rows * count)
    let done = 0
    if (room) {
      done = run(room, room.buffer, room.held, 0)
      sink.store.filled!(state[last] as number)
      if (state.length > last + 1) total = sink.f(total, state.pop() as never)
    } else if (staysNumber) {
      done = run('number', sink.f, total, 0)
      staysNumber = state.length === last + 1
      total = (staysNumber ? state[last] : state.pop()) as B
    }
    if (done < rows * count) {
      done = run('any', sink.f, total, done)
      total = state[last] as B
    }
    return done !== Infinity
  }

  blocks((block) => {
    let more = true
    const axes = mergeAxes(axesOf(block.layouts, 'row-major'))
    forEachPanel(
      block.layouts,
      { axes },
      (rows, count, tracks) => (more = runPanel(block, tracks, rows, count)),
    )
    return more
  })
  return total
}
