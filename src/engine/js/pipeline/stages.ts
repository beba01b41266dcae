// The operators of a pipeline as code. stream/plainRun.ts defines what it must do.

import { passes } from '../../../check/calls.js'
import { asLists, listOf, made, MADE, spreadCall } from './items.js'
import type { Callback, Item, Lowered, Spreading } from './items.js'
import type { Lowering } from '../lower.js'

/** What a loop may know of a callback that is one of our functions. */
export interface Known {
  /** Of a number `a`, it is `f(a, b, c)`. */
  readonly onNumbers?: { readonly f: object; readonly b?: number; readonly c?: number }
  readonly spreads?: Spreading
  /** It gives an array as nested lists. */
  readonly lists?: boolean
}

/** An operator, as a loop sees it. */
export interface Stage {
  // prettier-ignore
  readonly kind:
    | 'map' | 'flatMap' | 'scan' | 'enumerate' | 'zip'
    | 'filter' | 'tap' | 'takeWhile' | 'dropWhile' | 'take' | 'drop'
  readonly callback: Callback | undefined
  readonly known: Known | undefined
  /** What its state starts as. */
  readonly initial: unknown
  /** Tells apart stages whose callbacks have one text. */
  readonly key: string
}

/** The code before and after all that is downstream, and the item that this gets. */
type Written = readonly [before: string, item: Item, after?: string]

/** `state` is the variable for the state of the stage. */
type Writer = (lowering: Lowering, item: Item, stage: Stage, state: string) => Written

const STOP = '{ stopped = true; break run; }'

/** Code that sets `r` to what the callback gives for the item, which is made if it has to be. */
function call(lowering: Lowering, item: Item, { callback, known }: Stage): string {
  if (known?.spreads) return spreadCall(lowering, item, known.spreads, callback!)
  return `r = ${lowering.given(callback)}(${item.made});`
}

/** The item, in a form that stays the same whatever a caller's code does next. */
export const evaluated = (item: Item): Lowered => item.array?.computed() ?? ['', item]

/** A stage that passes on the very item that its callback has had. */
const passing =
  (
    write: (
      call: string,
      passed: string,
      state: string,
    ) => readonly [before: string, after?: string],
  ): Writer =>
  (lowering, given, stage, state) => {
    const [code, item] = stage.known?.spreads ? evaluated(given) : made(given)
    const passed = `(r === true || (r !== false && ${lowering.given(passes)}(r)))`
    const [before, after] = write(call(lowering, item, stage), passed, state)
    return [`${code} ${before}`, item, after]
  }

/** A stage that only counts items. */
const counting =
  (write: (left: string) => readonly [before: string, after: string]): Writer =>
  (_, given, __, left) => {
    const [code, item] = evaluated(given)
    const [before, after] = write(left)
    return [`${code} ${before}`, item, after]
  }

function map(lowering: Lowering, item: Item, stage: Stage): Written {
  const { callback, known } = stage
  const fused = known?.lists
    ? asLists(lowering, item, callback!)
    : known && item.array?.after(callback!)
  if (fused) return fused
  if (!known?.onNumbers || item !== MADE) return [`${call(lowering, item, stage)} v = r;`, MADE]
  const [f, step, whole] = [known.onNumbers.f, known.onNumbers, callback].map((value) =>
    lowering.given(value),
  )
  return [`v = typeof v === 'number' ? ${f}(v, ${step}.b, ${step}.c) : ${whole}(v);`, MADE]
}

const STAGES: Record<Stage['kind'], Writer> = {
  map,
  // The state makes any other iterable a stream.
  flatMap: (lowering, item, stage, toStream) => [
    `${call(lowering, item, stage)} for (v of Array.isArray(r) ? r : ${toStream}(r)) {`,
    MADE,
    '}',
  ],
  filter: passing((call, passed) => [`${call} if (${passed}) {`, '}']),
  tap: passing((call) => [call]),
  takeWhile: passing((call, passed) => [`${call} if (!${passed}) ${STOP}`]),
  dropWhile: passing((call, passed, dropping) => [
    `if (${dropping}) { ${call} ${dropping} = ${passed}; } if (!${dropping}) {`,
    '}',
  ]),
  take: counting((left) => ['', `if (--${left} === 0) ${STOP}`]),
  drop: counting((left) => [`if (${left} > 0) ${left}--; else {`, '}']),
  scan: (lowering, item, { callback }, total) => [
    `v = ${total} = ${lowering.given(callback)}(${total}, ${item.made});`,
    MADE,
  ],
  enumerate: (lowering, item, _, index) => listOf(lowering, [`${index}++`, item.made]),
  // The callback opens the partners, which hold nothing that needs closing.
  zip(lowering, item, { callback }, partners) {
    const [first, own] = lowering.declare(item.made)
    const open = lowering.given(callback)
    const [pull, partner] = lowering.declare(`(${partners} ??= ${open}()).next()`)
    const [code, pair] = listOf(lowering, [own, `${partner}.value`])
    return [`${first} ${pull} if (${partner}.done) ${STOP} ${code}`, pair]
  },
}

/** The values that the code of some stages may refer to. */
export function givenBy(stages: readonly Stage[]): unknown[] {
  const given: unknown[] = [passes]
  for (const { callback, known } of stages) {
    if (callback) given.push(callback)
    if (known?.spreads) given.push(known.spreads.f)
    if (known?.onNumbers) given.push(known.onNumbers.f, known.onNumbers)
  }
  return given
}

/** The stages from number `from` on. Stage `k` keeps its state in `s{k}`. */
export function lowerStages(
  lowering: Lowering,
  first: Item,
  stages: readonly Stage[],
  from: number,
): Required<Written> {
  let [before, item, after] = ['', first, '']
  for (let k = from; k < stages.length; k++) {
    const [opening, next, closing = ''] = STAGES[stages[k].kind](lowering, item, stages[k], `s${k}`)
    before += ` ${opening}`
    after = `${closing} ${after}`
    item = next
  }
  return [before, item, after]
}
