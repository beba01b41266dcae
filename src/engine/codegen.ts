// V8 optimises a function for the types that it has seen, and a loop shared by every dtype and
// callback has seen them all. So each use gets a loop of its own, compiled from our own text.

import { BOOLEAN, checkOptions } from '../check/rules.js'
import type { DType } from '../dtype/table.js'

export interface Subject {
  readonly dtype: DType
  readonly codegen: boolean
}

/** With fewer elements, finding the loop costs more than it saves. */
const MIN_ELEMENTS = 512
const MAX_LOOPS = 256
/** Unrolled, callbacks with more text than this would be too much for V8 to inline. */
const MAX_UNROLLED_TEXT = 160

let enabled = true
let hostAllows: boolean | undefined
const loops = new Map<string, unknown>()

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
  enabled = checkOptions('configure', options, { codegen: BOOLEAN }).codegen ?? enabled
}

export const isEnabled = (): boolean => enabled

function compile<F>(expression: string): F {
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
): boolean => elements >= MIN_ELEMENTS && mayCompile(operands) && (hostAllows ??= probe())

const textOf = (callback: unknown): string =>
  typeof callback === 'function' ? Function.prototype.toString.call(callback) : ''

const MAX_TEXTS = 1024
const byText = new Map<string, number>()
const byFunction = new WeakMap<object, number>()
let texts = 0

/** A number that stands for one text alone. A long text would be slow to look up each time. */
function numberOf(callback: unknown): number {
  if (typeof callback !== 'function') return 0
  const known = byFunction.get(callback)
  if (known) return known
  const text = textOf(callback)
  if (byText.size === MAX_TEXTS) byText.clear()
  const number = byText.get(text) ?? ++texts
  byText.set(text, number)
  byFunction.set(callback, number)
  return number
}

/** A cache key for callbacks. Their text lets closures made anew on each run find a warm loop. */
export const keyOf = (callbacks: readonly unknown[]): string => callbacks.map(numberOf).join()

export const areTiny = (callbacks: readonly unknown[]): boolean =>
  callbacks.map(textOf).join('').length <= MAX_UNROLLED_TEXT

/** `text(0)`, `text(1)` and so on, for templates. */
export const repeat = (
  times: number,
  text: (k: number) => string,
  separator: string = ' ',
): string => Array.from({ length: times }, (_, k) => text(k)).join(separator)

function cached<F>(key: string, make: () => F): F {
  const loop = (loops.get(key) as F | undefined) ?? make()
  // A Map keeps the order of insertion, so its first key is the one used least recently.
  loops.delete(key)
  loops.set(key, loop)
  if (loops.size > MAX_LOOPS) loops.delete(loops.keys().next().value!)
  return loop
}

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
 * `f`, for whole numbers below the two `counts`. The build writes it out once for each pair, with
 * the numbers filled in, so that V8 optimises each on its own and no code is generated at run time.
 */
export const specialised = <R>(
  f: (a: number, b: number) => R,
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- The build reads them.
  ...counts: [number, number]
): typeof f => f
