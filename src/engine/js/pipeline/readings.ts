// The ways in which a fused loop comes by its items, and the body of the loop for each.

import { allDims, pickDims, subscriptLayout, type Layout } from '../../../layout/shape.js'
import { numberOfText } from '../../cache.js'
import { expressionOf } from '../../expression.js'
import { relaid, type Operand } from '../../operand.js'
import type { Placed } from '../../panels.js'
import { dimsIn, type Literal } from '../iterator.js'
import { listOf, made, MADE, type Lowered } from './items.js'
import { Lowering } from '../lower.js'
import type { Stretch } from './readAhead.js'
import type { LastItem } from './sinks.js'
import type { Premises } from '../scope.js'
import { lowerStages, evaluated, type Stage } from './stages.js'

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
}

/** What follows a loop that a guard has ended: the plain call, which words the error. */
export const refusalsOf = ({ refusals }: Reading): string =>
  `${refusals.map((call, n) => `if (lost === ${n + 1}) ${call};`).join(' ')} throw new TypeError('a buffer has shrunk');`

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
    },
    captured,
    layouts: operands.map((x) => relaid(x, pickDims(x, dims))),
  }
}

/** The items of a literal, at each position of `layouts`. `dims` lists their dimensions, slowest first. */
export function readingLiteral(
  item: Literal,
  layouts: readonly Layout[],
  dims: readonly number[],
  route: Route,
): Block {
  const { code, values, kind } = item
  const lowering = new Lowering(kind, dims.length, route)
  const index = (layout: Layout): string =>
    lowering.locate(
      relaid({ dtype: 'generic', data: [], codegen: true }, pickDims(layout, dims)),
    )[1]
  const used = dimsIn(item, layouts[0])
  const names = [
    ...layouts.map((layout, k) => `o${k} = ${index(layout)}`),
    ...used.map((dim) => `p${dim} = ${index(subscriptLayout(layouts[0].shape, dim))}`),
    ...values.map((value, n) => `k${n} = ${lowering.capture(value)}`),
  ]
  return blockOf(lowering, [`{ const ${names.join()}; v = ${code}; }`, MADE], route, kind)
}

/** What is made at one position of some arrays: the element of the one, or a tuple of theirs. */
export type Making = 'value' | 'tuple'

/** The same for the elements of some arrays. */
export function readingElements(
  arrays: readonly Operand[],
  making: Making,
  dims: readonly number[],
  route: Route,
): Block {
  const lowering = new Lowering('values', dims.length, route)
  const elements = arrays.map((x) => lowering.elements(expressionOf(relaid(x, pickDims(x, dims)))))
  const values = elements.map(({ values }) => values[0])
  const [code, item] = making === 'value' ? made({ made: values[0] }) : listOf(lowering, values)
  return blockOf(lowering, [`${elements.map((own) => own.code).join(' ')} ${code}`, item], route)
}
