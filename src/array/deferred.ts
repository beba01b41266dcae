// On a small array, building an expression takes longer than computing it. So a small lazy result
// keeps only the call that stands behind it.

import type { DataBuffer, Indexed } from '../dtype/buffer.js'
import type { DType } from '../dtype/table.js'
import type { Expressed, Expression } from '../engine/expression.js'
import { isInMemory } from '../engine/access.js'
import type { Operand } from '../engine/operand.js'
import type { Layout } from '../layout/shape.js'
import { plainTraits } from './fields.js'
import { formOf, trusted, isRecord, recordsOf } from './record.js'
import type { NdArray } from './types.js'

/** A function that gives a lazy array of lazy arguments, and the same values of eager ones. */
export interface Recipe {
  /** It builds the expression. */
  lazily(this: void, ...args: unknown[]): unknown
  /** It may take the call's plan. */
  eagerly(this: void, ...args: unknown[]): unknown
  readonly dtype: DType
  readonly length: number
}

/** A result that is used twice is computed twice, which this many calls in all keep cheap. */
const MAX_CALLS = 12

/** The buffer of a lazy result. It makes its expression only for a reader that has no plan. */
export class DeferredBuffer implements Expressed {
  readonly calls: number
  readonly #recipe: Recipe
  readonly #args: readonly unknown[]
  #computed: Expressed | undefined

  constructor(recipe: Recipe, args: readonly unknown[], calls: number) {
    this.#recipe = recipe
    this.#args = args
    this.calls = calls
  }

  /** The buffer of a call, if each of its arrays can be had at once. */
  static of(recipe: Recipe, args: readonly unknown[]): DeferredBuffer | undefined {
    let calls = 1
    for (const arg of args) {
      if (!isRecord(arg) || isInMemory(formOf(arg).access)) continue
      if (!isDeferred(arg)) return undefined
      calls += (arg.data as DeferredBuffer).calls
    }
    return calls > MAX_CALLS ? undefined : new DeferredBuffer(recipe, args, calls)
  }

  get #built(): Expressed {
    return (this.#computed ??= (this.#recipe.lazily(...this.#args) as NdArray).data as Expressed)
  }

  get length(): number {
    for (const arg of this.#args) if (isRecord(arg) && !trusted(arg)) return 0
    return this.#recipe.length
  }

  get expression(): Expression {
    return this.#built.expression
  }

  /** Whether `x` shows all the values, so that computing them wastes nothing. */
  isShownBy(x: NdArray): boolean {
    return x.length >= this.#recipe.length && x.dtype === this.#recipe.dtype
  }

  /** The values as they are now. */
  compute(): DataBuffer {
    return (this.#recipe.eagerly(...this.#args.map(eager)) as NdArray).data
  }

  get(index: number): unknown {
    return this.#built.get(index)
  }

  set(value: unknown, index: number): void {
    this.#built.set(value, index)
  }

  through(layout: Layout): Expression | undefined {
    return this.#built.through(layout)
  }

  copyTo(fn: string, out: Operand, source: Operand): void {
    this.#built.copyTo(fn, out, source)
  }

  readRun(start: number, count: number, target: Indexed<unknown>, at: number): void {
    this.#built.readRun(start, count, target, at)
  }
}

export const isDeferred = (x: NdArray): boolean =>
  x.data instanceof DeferredBuffer && x.data.isShownBy(x)

/** An argument as a plain array, if it is deferred or a lazy view of memory. */
export function eager(arg: unknown): unknown {
  if (!isRecord(arg)) return arg
  const form = formOf(arg)
  const data = arg.data instanceof DeferredBuffer ? arg.data.compute() : arg.data
  if (data === arg.data && !form.traits.lazy) return arg
  const traits = plainTraits(true, form.traits.codegen, false, false)
  return recordsOf({ dtype: form.dtype, data, order: form.order }, form, traits)(arg.offset)
}
