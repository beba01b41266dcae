// V8 optimises a function for the types that it has seen, and a loop shared by every dtype and
// callback has seen them all. So each use gets a loop of its own, compiled from our own text.

import { BOOLEAN, checkOptions } from '../check/rules.js'
import type { DType } from '../dtype/table.js'
import { cached, textOf } from './cache.js'
import { MAX_UNROLLED_TEXT, MIN_GENERATED } from './limits.js'

export interface Subject {
  readonly dtype: DType
  readonly codegen: boolean
}

let enabled = true
let hostAllows: boolean | undefined

/**
 * Sets options for the whole library. With `codegen: false` it never tries to compile JavaScript
 * or WebAssembly, which spares a page under a Content Security Policy a report. Results stay the same.
 *
 * @example
 * configure({ codegen: false })
 * sum(arange(1000)) // => 499500
 * configure({ codegen: true })
 */
export function configure(options: { readonly codegen?: boolean }): void {
  const { codegen = enabled } = checkOptions('configure', options, { codegen: BOOLEAN })
  if (codegen !== enabled) for (const listener of onConfigure) listener()
  enabled = codegen
}

/** These are called when `configure` changes something. */
export const onConfigure = /*#__PURE__*/ new Set<() => void>()

export function compile<F>(expression: string): F {
  // The number defeats V8's cache of equal sources, which would share their type feedback.
  // eslint-disable-next-line @typescript-eslint/no-implied-eval
  const build = new Function(`'use strict'; return (${expression}) // ${Math.random()}`) as () => F
  return build()
}

/** Fails under a Content Security Policy. */
function probe(): boolean {
  try {
    return compile<boolean>('true')
  } catch {
    return false
  }
}

/** Whether work on these operands may use anything but our functions as they are. */
export const mayCompile = (operands: readonly Pick<Subject, 'codegen'>[]): boolean =>
  enabled && operands.every((x) => x.codegen)

/** Whether work on this many elements should, and can, have a loop of its own. */
export const shouldGenerate = (
  elements: number,
  operands: readonly Pick<Subject, 'codegen'>[],
): boolean => elements >= MIN_GENERATED && mayCompile(operands) && (hostAllows ??= probe())

export const areTiny = (callbacks: readonly unknown[]): boolean =>
  callbacks.map(textOf).join('').length <= MAX_UNROLLED_TEXT

/** `text(0)`, `text(1)` and so on, for templates. */
export const repeat = (
  times: number,
  text: (k: number) => string,
  separator: string = ' ',
): string => Array.from({ length: times }, (_, k) => text(k)).join(separator)

/** Gives code that makes an index an integer to V8. Only one that `is32Bit` survives `| 0`. */
export const wholeCode =
  (is32Bit: boolean) =>
  (index: string): string =>
    is32Bit ? `${index} | 0` : `Math.trunc(${index})`

/** The loop under `key`, compiled from `source` if need be. `key` never becomes code. */
export const generate = <F>(key: string, source: () => string): F =>
  cached(key, () => compile<F>(source()))

/** A function or class that refers to nothing outside itself, so that its text gives a copy. */
export interface Template<F> {
  readonly original: F
  readonly text: string
}

/**
 * The build writes in `text`, here and for `perDType`. As a string it is safe from a user's tools,
 * which put calls to their own helpers into the functions that they rewrite.
 */
export const template = <F>(original: F, text: string = String(original)): Template<F> => ({
  original,
  text,
})

/** The copy of a template under `key`. */
export const copyFor = <F>(key: string, { text }: Template<F>): F => generate(key, () => text)

/**
 * Gives each dtype its own copy of a template, once enough elements have gone through it, in one
 * call or in many.
 */
export function perDType<F>(
  original: F,
  text: string = String(original),
): (x: Subject, elements: number) => F {
  const uses: Partial<Record<DType, { elements: number; copy?: F }>> = {}
  return (x, elements) => {
    if (!enabled || !x.codegen) return original
    const use = (uses[x.dtype] ??= { elements: 0 })
    if (use.copy !== undefined) return use.copy
    use.elements += elements
    return shouldGenerate(use.elements, [x]) ? (use.copy = compile<F>(text)) : original
  }
}

/**
 * `f`, for each `a` from 1 on, with `counts[a - 1]` values of `b` from 0 on. The build writes it out once for
 * each pair, with the numbers filled in. So V8 optimises each on its own, and no code is generated at run time.
 */
export const specialised = <R>(
  f: (a: number, b: number) => R,
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- The build reads them.
  ...counts: number[]
): typeof f => f
