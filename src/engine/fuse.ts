// A whole pipeline as one loop. The generators in stream/operators.ts define what it must do.

import { isAccessor } from '../dtype/buffer.js'
import { axesOf, mergeAxes } from '../layout/axes.js'
import type { Order } from '../layout/shape.js'
import { callSite } from './callSite.js'
import { areTiny, generate, keyOf, repeat, shouldGenerate } from './codegen.js'
import type { Operand } from './operand.js'
import { forEachPanel, PANEL_SIZE, type Track } from './panels.js'

/** Each gives the code for an item `v`, from its callback, its state and the code downstream. */
const STAGES = {
  map: (f, _, next) => `v = ${f}(v); ${next}`,
  filter: (f, _, next) => `if (${f}(v)) { ${next} }`,
  tap: (f, _, next) => `${f}(v); ${next}`,
  scan: (f, total, next) => `v = ${total} = ${f}(${total}, v); ${next}`,
  enumerate: (_, index, next) => `v = [${index}++, v]; ${next}`,
  take: (_, left, next) => `${next} if (--${left} === 0) { done = Infinity; break run; }`,
  drop: (_, left, next) => `if (${left} > 0) ${left}--; else { ${next} }`,
  takeWhile: (f, _, next) => `if (!${f}(v)) { done = Infinity; break run; } ${next}`,
  dropWhile: (f, dropping, next) => `if (!(${dropping} &&= ${f}(v))) { ${next} }`,
} satisfies Record<string, (callback: string, state: string, next: string) => string>

/** An operator, as the fused loop sees it. */
export interface Stage {
  readonly kind: keyof typeof STAGES
  readonly callback?: object
  readonly initial?: unknown
}

/** A traversal, as the fused loop sees it. It holds nothing that needs closing. */
export interface Source {
  readonly name: string
  readonly size: number
  readonly arrays: readonly Operand[]
  /** Set if the items are the elements of `arrays[0]` in this order. Else an iterator gives them. */
  readonly elementsIn?: Order
}

const MAX_STAGES = 32
const UNROLL = 4

/**
 * Runs the items of a panel, or as many from an iterator, from number `done` on. It returns how
 * many are done by then, or Infinity if the pipeline wants no more.
 */
type Loop = (
  callbacks: readonly unknown[],
  state: unknown[],
  input: Track | Iterator<unknown>,
  rows: number,
  count: number,
  done: number,
) => number

const FETCH = {
  indexed: 'let v = data[i]; i += step;',
  accessor: 'let v = data.get(i); i += step;',
  iterator:
    'const item = input.next(); if (item.done) { done = Infinity; break run; } let v = item.value;',
}

/**
 * A variable that only ever holds numbers stays in a register. So a `numeric` loop returns early,
 * for the other kind to take over, as soon as the accumulator turns into something else.
 */
function loopSource(
  stages: readonly Stage[],
  fetch: string,
  numeric: boolean,
  unroll: number,
): string {
  const last = stages.length
  const reduce = numeric
    ? `const result = reducer(total, v);
       if (typeof result === 'number') total = result; else { state[${last}] = result; turned = true; }`
    : 'total = reducer(total, v);'
  const body = stages.reduceRight(
    (next, { kind }, k) => STAGES[kind](`f${k}`, `s${k}`, next),
    reduce,
  )
  const item = `{ ${fetch} ${body} n++; if (turned) { done = row * count + n; break run; } }`
  return `(callbacks, state, input, rows, count, done) => {
    ${repeat(last, (k) => `const f${k} = callbacks[${k}]; let s${k} = state[${k}];`)}
    const reducer = callbacks[${last}], { data, start = 0, step = 0, rowStep = 0 } = input;
    let total = ${numeric ? '+' : ''}state[${last}], turned = false;
    run: {
      for (let n = done % count, row = (done - n) / count; row < rows; row++, n = 0) {
        let i = start + row * rowStep + n * step;
        while (n < count) { ${repeat(unroll, () => item, 'if (n === count) break;')} }
      }
      done = rows * count;
    }
    ${repeat(last, (k) => `state[${k}] = s${k};`)}
    if (!turned) state[${last}] = total;
    return done;
  }`
}

export const shouldFuse = (source: Source, stages: readonly Stage[]): boolean =>
  stages.length <= MAX_STAGES && shouldGenerate(source.size, source.arrays)

/** Reduces a traversal through `stages`. `open` starts the traversal, if the loop cannot read it. */
export function reduceFused<B>(
  { name, size, arrays: [x], elementsIn }: Source,
  open: () => Iterator<unknown>,
  stages: readonly Stage[],
  initial: B,
  reducer: object,
): B {
  const callbacks = [...stages.map((stage) => stage.callback), reducer]
  const state = [...stages.map((stage) => stage.initial), initial]
  const fetch = !elementsIn ? 'iterator' : isAccessor(x.data) ? 'accessor' : 'indexed'
  const key = [
    name,
    x?.dtype,
    fetch,
    stages.map((stage) => stage.kind),
    keyOf(callbacks),
    callSite(size),
  ].join()
  const loopFor = (numeric: boolean): Loop =>
    generate(`${numeric} ${key}`, () => {
      const unroll = fetch === 'indexed' && areTiny(callbacks) ? UNROLL : 1
      return loopSource(stages, FETCH[fetch], numeric, unroll)
    })

  let numeric = typeof initial === 'number'
  let loop = loopFor(numeric)
  const run = (input: Track | Iterator<unknown>, rows: number, count: number): boolean => {
    let done = loop(callbacks, state, input, rows, count, 0)
    if (numeric && done !== Infinity && typeof state.at(-1) !== 'number') {
      loop = loopFor((numeric = false))
      done = loop(callbacks, state, input, rows, count, done)
    }
    return done !== Infinity
  }
  if (elementsIn) {
    const axes = mergeAxes(axesOf([x], elementsIn))
    forEachPanel([x], { axes }, (rows, count, tracks) => run(tracks[0], rows, count))
  } else for (const input = open(); run(input, 1, PANEL_SIZE););
  return state.at(-1) as B
}
