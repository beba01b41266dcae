// Every terminal ends here: in one fused loop where that is possible and pays, else item by item.

import { intact } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { stepOf } from '../call/steps.js'
import { shouldGenerate } from '../engine/codegen.js'
import { runFused, type Stage, type Store } from '../engine/fusion/fuse.js'
import { iterating, type Blocks } from '../engine/fusion/readings.js'
import { sameList, sizeOf } from '../layout/shape.js'
import { elementBlocks, itemsAsArray, reducedBlocks } from './knownSteps.js'
import { toStream } from './sources.js'
import { Stream, type Recipe, type Source } from './stream.js'

/** What a terminal of ours can add to its callback. */
export interface Terminal extends Partial<Store> {
  /** It runs no code of a caller's, so nobody can tell how far ahead its items are computed. */
  readonly isPure?: boolean
  /** It is told first how many items there will be, if that is known. */
  expect?(items: number): void
  /** Takes all the items at once, along the first dimension. False if it would rather not. */
  addAll?(items: NdArray): boolean
}

const MAX_STAGES = 32

/** Fewer items repay a loop of their own if they are long views. */
const workOf = ({ size, views }: Source): number =>
  views && size >= 16 ? Math.max(size, (size * sizeOf(views.inner.shape)) / 64) : size

/** The size of the elements of blocks counts the last ones as whole. */
const isSizeExact = ({ elements, views }: Source): boolean =>
  !elements || !views?.last || sameList(views.last, views.inner.shape)

function countAfter(size: number, stages: readonly Stage[]): number | undefined {
  for (const { kind, initial } of stages) {
    if (kind === 'take') size = Math.min(size, initial as number)
    else if (kind === 'drop') size = Math.max(size - (initial as number), 0)
    else if (kind !== 'map' && kind !== 'tap' && kind !== 'scan' && kind !== 'enumerate')
      return undefined
  }
  return size
}

function withArithmetic(stage: Stage): Stage {
  const step = stage.kind === 'map' && stepOf(stage.callback)?.onNumbers
  if (!step) return stage
  return {
    kind: 'arithmetic',
    callback: step.f,
    initial: { b: step.b, c: step.c, whole: stage.callback },
  }
}

/** The blocks of a traversal, and how many of the stages they have taken in. */
function blocksOf(
  source: Source,
  open: () => Iterator<unknown>,
  stages: readonly Stage[],
  isPure: boolean,
): [blocks: Blocks, taken: number] {
  const elements = source.elements && elementBlocks(source)
  if (elements) return [elements, 0]
  const reduced = source.elements ? undefined : reducedBlocks(source, stages, isPure)
  const key = `${source.name} ${source.arrays[0]?.dtype}`
  return reduced ?? [(visit) => visit(iterating(key, source.size, open())), 0]
}

const isStateless = ({ kind }: Stage): boolean =>
  kind === 'map' || kind === 'filter' || kind === 'tap'

/** The last stages that keep no state need no generators, which a short run would mostly spend on. */
function foldPlainly<B>(last: Recipe<unknown>, initial: B, f: (total: B, item: never) => B): B {
  const stages: Stage[] = []
  let head = last
  for (; head.stage && isStateless(head.stage); head = head.upstream!) stages.push(head.stage)
  let total = initial
  items: for (let item of new Stream(head)) {
    for (let k = stages.length - 1; k >= 0; k--) {
      const { kind, callback } = stages[k]
      const result = (callback as (item: unknown) => unknown)(item)
      if (kind === 'map') item = result
      else if (kind === 'filter' && !result) continue items
    }
    total = f(total, item as never)
  }
  return total
}

export function fold<A, B>(
  fn: string,
  items: Iterable<A>,
  initial: B,
  f: (total: B, item: A) => B,
  terminal: Terminal = {},
): B {
  const { recipe } = toStream(fn, items)
  const stages: Stage[] = []
  let head: Recipe<unknown> = recipe
  for (; head.stage && head.upstream; head = head.upstream) stages.push(head.stage)
  const { source } = head
  if (!source) return foldPlainly(recipe, initial, f)
  stages.reverse()
  const count = terminal.expect && isSizeExact(source) ? countAfter(source.size, stages) : undefined
  if (count !== undefined) terminal.expect!(count)
  if (stages.length > MAX_STAGES || !shouldGenerate(workOf(source), source.arrays))
    return foldPlainly(recipe, initial, f)

  for (const x of source.arrays) intact(source.name, x)
  const all = terminal.addAll && !source.elements && itemsAsArray(source, stages)
  if (all && terminal.addAll!(all)) return initial
  const [blocks, taken] = blocksOf(source, head.open, stages, terminal.isPure ?? false)
  return runFused(blocks, source.size, stages.slice(taken).map(withArithmetic), {
    initial,
    f,
    store: terminal,
  })
}
