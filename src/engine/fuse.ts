// A whole pipeline as one loop. The generators in stream/operators.ts define what it must do.

import { isAccessor } from '../dtype/buffer.js'
import { axesOf, mergeAxes } from '../layout/axes.js'
import type { Order } from '../layout/shape.js'
import { generate, keyOf, shouldGenerate } from './codegen.js'
import type { Operand } from './operand.js'
import { forEachPanel, PANEL_SIZE, type Track } from './panels.js'

/** Each gives the code for an item `v`, from its callback, its state and the code downstream. */
const STAGES = {
  map: (f, _, next) => `v = ${f}(v); ${next}`,
  filter: (f, _, next) => `if (${f}(v)) { ${next} }`,
  tap: (f, _, next) => `${f}(v); ${next}`,
  scan: (f, total, next) => `v = ${total} = ${f}(${total}, v); ${next}`,
  enumerate: (_, index, next) => `v = [${index}++, v]; ${next}`,
  take: (_, left, next) => `${next} if (--${left} === 0) break run;`,
  drop: (_, left, next) => `if (${left} > 0) ${left}--; else { ${next} }`,
  takeWhile: (f, _, next) => `if (!${f}(v)) break run; ${next}`,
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

/** Runs one panel, or as many items from an iterator. False once the pipeline wants no more. */
type Loop = (
  callbacks: readonly unknown[],
  state: unknown[],
  rows: number,
  count: number,
  input: Track | Iterator<unknown>,
) => boolean

const overPanel = (element: string, body: string): string => `
  for (let row = 0, data = input.data, step = input.step; row < rows; row++) {
    for (let n = 0, i = input.start + row * input.rowStep; n < count; n++, i += step) {
      let v = ${element}; ${body}
    }
  }`

const overIterator = (body: string): string => `
  for (let n = 0; n < count; n++) {
    const item = input.next();
    if (item.done) break run;
    let v = item.value; ${body}
  }`

// A variable that only ever holds numbers stays in a register. So the accumulator lives in
// `number` for as long as it is one, and in `other` from then on.
const REDUCE = `
  if (numeric) {
    const result = reducer(number, v);
    if (typeof result === 'number') number = result;
    else { numeric = false; other = result; }
  } else other = reducer(other, v);`

function loopSource(stages: readonly Stage[], element: string | undefined): string {
  const forStages = (text: (k: number) => string): string => stages.map((_, k) => text(k)).join('')
  const body = stages.reduceRight(
    (next, { kind }, k) => STAGES[kind](`f${k}`, `s${k}`, next),
    REDUCE,
  )
  return `(callbacks, state, rows, count, input) => {
    ${forStages((k) => `const f${k} = callbacks[${k}]; let s${k} = state[${k}];`)}
    const reducer = callbacks[${stages.length}];
    let other = state[${stages.length}], numeric = typeof other === 'number';
    let number = numeric ? +other : 0, more = false;
    run: {
      ${element === undefined ? overIterator(body) : overPanel(element, body)}
      more = true;
    }
    ${forStages((k) => `state[${k}] = s${k};`)}
    state[${stages.length}] = numeric ? number : other;
    return more;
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
  const element = elementsIn && (isAccessor(x.data) ? 'data.get(i)' : 'data[i]')
  const kinds = stages.map((stage) => stage.kind)
  const key = [name, x?.dtype, element, kinds, ...callbacks.map((f) => f && keyOf(f, size))]
  const loop = generate<Loop>(key.join('\n'), () => loopSource(stages, element))
  if (elementsIn === undefined) {
    for (const input = open(); loop(callbacks, state, 1, PANEL_SIZE, input););
  } else {
    const axes = mergeAxes(axesOf(x.shape, [x], elementsIn))
    forEachPanel([x], { axes }, (rows, count, [track]) =>
      loop(callbacks, state, rows, count, track),
    )
  }
  return state[stages.length] as B
}
