// The ways in which a fused loop comes by its items.

import type { DataBuffer } from '../../dtype/buffer.js'
import { allDims, pickDims, subscriptLayout, type Layout } from '../../layout/shape.js'
import { repeat } from '../codegen.js'
import { expressionOf } from '../elementwise/expression.js'
import { Lowering, type Work } from './lower.js'
import { relaid, type Operand } from '../operand.js'
import type { Placed } from '../panels.js'

/** Code that sets `v` to the item at the current position of some layouts, as in lower.ts. */
export interface Reading {
  readonly code: string
  readonly captured: readonly unknown[]
  readonly key: string
  /** It is short and calls nothing, so the loop may be unrolled. */
  readonly isSimple?: boolean
}

/** Items that one reading serves, one at each position of the layouts in row-major order. */
export interface Block {
  readonly reading: Reading
  readonly layouts: readonly Placed[]
}

/** Gives each block of a source in turn, until `visit` returns false. */
export type Blocks = (visit: (block: Block) => boolean) => void

export const iterating = (name: string, size: number, iterator: Iterator<unknown>): Block => ({
  reading: {
    code: 'const item = c0.next(); if (item.done) { done = Infinity; break run; } v = item.value;',
    captured: [iterator],
    key: name,
  },
  layouts: [{ shape: [size], strides: [0], offset: 0 }],
})

/** What is made of the elements at one position: the one, a tuple, or it after its subscripts. */
export type Making = 'value' | 'tuple' | 'entry'

/** `dims` lists the dimensions of the arrays from the slowest to the fastest. */
export function readingElements(
  arrays: readonly Operand[],
  making: Making,
  dims: readonly number[],
): Block {
  const { shape } = arrays[0]
  const lowering = new Lowering('values', shape.length)
  const elements = arrays.map((x) => lowering.element(expressionOf(x)))
  const { operands, captured } = lowering
  const subscripts = making === 'entry' ? shape.map((_, dim) => subscriptLayout(shape, dim)) : []
  const values = elements.map(([, variable]) => variable).join()
  const item = {
    value: values,
    tuple: `[${values}]`,
    entry: `[[${repeat(subscripts.length, (dim) => `i${operands.length + dim}`, ',')}], ${values}]`,
  }[making]
  const code = `${elements.map(([own]) => own).join(' ')} v = ${item};`
  const isSimple = making === 'value' && captured.length === 0 && !code.includes('.get(')
  return {
    reading: { code, captured, key: lowering.key, isSimple },
    layouts: [...operands, ...subscripts].map((x: Placed) => ({
      ...pickDims(x, dims),
      data: x.data,
    })),
  }
}

/**
 * The reduction of each item of `work`, whose first dimensions are those of `origins`. If a callback
 * has taken a buffer away, `plainly` gets the origin of the item, and says so.
 */
export function readingReduced(
  fn: string,
  work: Required<Pick<Work, 'reducer'>> & Work,
  origins: Layout,
  times: number,
  plainly: ((origin: number) => unknown) | undefined,
): Block | undefined {
  const outer = allDims(origins.shape.length)
  const lowering = new Lowering(fn, outer.length, !plainly)
  const reduced = lowering.reduce(work, work.reducer, times)
  if (reduced === undefined) return undefined
  const { operands, captured } = lowering
  const layouts: (Layout & { data?: DataBuffer })[] = operands.map((x) =>
    relaid(x, pickDims(x, outer)),
  )
  if (!plainly) return { reading: { code: reduced, captured, key: lowering.key }, layouts }
  const code = `if (${lowering.isLost}) v = ${lowering.capture(plainly)}(i${operands.length}); else { ${reduced} }`
  return { reading: { code, captured, key: lowering.key }, layouts: [...layouts, origins] }
}
