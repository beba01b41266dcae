// The ways in which a fused loop comes by its items, and the body of the loop for each.

import {
  allDims,
  pickDims,
  subscriptLayout,
  type Layout,
  type Shape,
} from '../../../layout/shape.js'
import { numberOfText } from '../../cache.js'
import { expressionOf } from '../../expression.js'
import { relaid, type Operand } from '../../operand.js'
import type { Placed } from '../../panels.js'
import { listOf, made, MADE, type Lowered } from './items.js'
import { Lowering } from '../lower.js'
import type { Stretch } from './readAhead.js'
import type { LastItem } from './sinks.js'
import type { Premises } from '../scope.js'
import { lowerStages, evaluated, STOP, type Stage } from './stages.js'

/** What the items of a traversal go through. */
export interface Route extends Premises {
  readonly given: readonly unknown[]
  /** The terminal. */
  readonly fn: string
  readonly stages: readonly Stage[]
  /** The number of the first stage that is still to be done. */
  readonly from: number
  /** What the terminal has a use for. With `elements`, it may also lend a sink. */
  readonly wants: 'nothing' | 'items' | 'elements'
}

/** Code that takes the item at the current position of some layouts, as in scope.ts, to a terminal. */
export interface Reading {
  /** What comes before and after the code of the terminal. */
  readonly setUp: string
  readonly before: string
  readonly after: string
  readonly item: LastItem
  readonly stretches: readonly Stretch[]
  readonly refusals: readonly string[]
  readonly baked: readonly unknown[]
  /** It stands for all of the above. */
  readonly id: number
  readonly isReusable: boolean
  /** It calls nothing but the callbacks: no accessor, iterator or maker of views. */
  readonly isSimple: boolean
}

/** Items that one reading serves, one at each position of the layouts in row-major order. */
export interface Block {
  readonly reading: Reading
  readonly captured: readonly unknown[]
  readonly layouts: readonly Placed[]
}

/** Gives each block of a source in turn, until `visit` returns false. */
export type Blocks = (visit: (block: Block) => boolean) => void

/** The block for the items that `code` comes by. */
export function blockOf(
  lowering: Lowering,
  [code, first]: Lowered,
  route: Route,
  name: string = '',
): Block {
  const [stages, last, after] = lowerStages(lowering, first, route.stages, route.from)
  // A step that nobody wants the result of may still fail.
  const [rest, item] = route.wants === 'nothing' ? evaluated(last) : ['', last]
  const { array } = item
  const elements = route.wants === 'elements' && array?.isOurs ? array.elements() : undefined
  const { operands, captured, baked, setUp, stretches, refusals, key, isReusable, outer } = lowering
  const dims = allDims(outer)
  const before = `${code} ${stages} ${rest}`
  const given: LastItem =
    route.wants === 'nothing'
      ? { made: 'undefined' }
      : { made: item.made, array: array && { dtype: array.dtype, shape: array.shape, elements } }
  return {
    reading: {
      setUp,
      before,
      after,
      item: given,
      stretches,
      refusals,
      baked,
      id: numberOfText(
        [name, key, setUp, before, after, JSON.stringify(given), ...refusals].join(),
      ),
      isReusable,
      isSimple: !/\.(get|next)\(/.test(before) && !(first.array && before.includes(first.made)),
    },
    captured,
    layouts: operands.map((x) => relaid(x, pickDims(x, dims))),
  }
}

/** The buffer of a layout that only counts. */
export const NO_DATA: never[] = []

const counting = (lowering: Lowering, layout: Layout): string =>
  lowering.locate(relaid({ dtype: 'generic', data: NO_DATA, codegen: true }, layout))[1]

/** `size` items of an iterator. Those with one `name` come from like code. */
export function iterating(
  name: string,
  size: number,
  items: Iterator<unknown>,
  route: Route,
): Block {
  const lowering = new Lowering(name, 1, route)
  counting(lowering, { shape: [size], strides: [0], offset: 0 })
  const code = `const item = ${lowering.capture(items)}.next(); if (item.done) ${STOP} v = item.value;`
  return blockOf(lowering, [code, MADE], route, name)
}

/** What is made at one position: its element, a tuple of them, its subscripts, or those and it. */
export type Making = 'value' | 'tuple' | 'subscripts' | 'entry'

/** The arrays have `shape`, and `dims` lists its dimensions from the slowest to the fastest. */
export function readingElements(
  arrays: readonly Operand[],
  shape: Shape,
  making: Making,
  dims: readonly number[],
  route: Route,
): Block {
  const lowering = new Lowering('values', shape.length, route)
  const elements = arrays.map((x) => lowering.elements(expressionOf(relaid(x, pickDims(x, dims)))))
  const values = elements.map(({ values }) => values[0])
  const subscripts = (): string[] =>
    shape.map((_, dim) => counting(lowering, pickDims(subscriptLayout(shape, dim), dims)))
  const [code, item] = {
    value: () => made({ made: values[0] }),
    tuple: () => listOf(lowering, values),
    subscripts: () => listOf(lowering, subscripts()),
    entry: () => listOf(lowering, [`[${subscripts().join()}]`, values[0]]),
  }[making]()
  return blockOf(lowering, [`${elements.map((own) => own.code).join(' ')} ${code}`, item], route)
}
