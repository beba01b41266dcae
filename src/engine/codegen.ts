// V8 optimises a function for the types that it has seen, and a loop shared by every dtype and
// callback has seen them all. So each use gets a loop of its own, compiled from our own text.

import { BOOLEAN, checkOptions } from '../check/rules.js'
import type { DType } from '../dtype/table.js'
import type { Operand } from './operand.js'

export type Subject = Pick<Operand, 'dtype' | 'codegen'>

/** With fewer elements, finding the loop costs more than it saves. */
const MIN_ELEMENTS = 512
const MAX_LOOPS = 256
/** A callback that has handled this many elements has earned loops that no other shares. */
const VETERAN_ELEMENTS = 2 ** 20

let enabled = true
let hostAllows: boolean | undefined
let serial = 0
const loops = new Map<string, unknown>()
const callbacks = new WeakMap<object, { readonly id: number; elements: number }>()

/**
 * Sets options for the whole library. With `codegen: false` it never tries to compile code, which
 * spares a page under a Content Security Policy one violation report. Results stay the same.
 *
 * @example
 * configure({ codegen: false })
 * sum(arange(1000)) // => 499500
 * configure({ codegen: true })
 */
export function configure(options: { readonly codegen?: boolean }): void {
  enabled = checkOptions('configure', options, { codegen: BOOLEAN }).codegen ?? enabled
}

function compile<F>(expression: string): F {
  // The number defeats V8's cache of equal sources, which would share their type feedback.
  // eslint-disable-next-line @typescript-eslint/no-implied-eval
  const build = new Function(`'use strict'; return (${expression}) // ${serial++}`) as () => F
  return build()
}

/** Fails under a CSP, and where a tool has rewritten our functions so that copies cannot run. */
function probe(): boolean {
  try {
    return compile<(n: number) => number>(String((n: number): number => n + 1))(1) === 2
  } catch {
    return false
  }
}

/** Whether work on this many elements should, and can, have a loop of its own. */
export const shouldGenerate = (elements: number, operands: readonly Subject[]): boolean =>
  elements >= MIN_ELEMENTS &&
  enabled &&
  operands.every((x) => x.codegen) &&
  (hostAllows ??= probe())

/**
 * A cache key for a callback. Its text lets closures made anew on each run find a warm loop. Equal
 * text may come from different places, though, so a long-lived callback goes by identity.
 */
export function keyOf(callback: object, elements: number): string {
  let seen = callbacks.get(callback)
  if (seen === undefined) callbacks.set(callback, (seen = { id: serial++, elements: 0 }))
  if (seen.elements >= VETERAN_ELEMENTS) return `#${seen.id}`
  seen.elements += elements
  return Function.prototype.toString.call(callback)
}

/** The loop under `key`, compiled from `source` if need be. `key` never becomes code. */
export function generate<F>(key: string, source: () => string): F {
  const loop = (loops.get(key) as F | undefined) ?? compile<F>(source())
  // A Map keeps the order of insertion, so its first key is the one used least recently.
  loops.delete(key)
  loops.set(key, loop)
  if (loops.size > MAX_LOOPS) loops.delete(loops.keys().next().value!)
  return loop
}

/**
 * Gives each dtype its own copy of `template`, once enough elements have gone through it, in one
 * call or in many. The copy is compiled from the template's text, so a template must refer to
 * nothing outside itself.
 */
export function perDType<F>(template: F): (x: Subject, elements: number) => F {
  const uses = new Map<DType, { elements: number; copy?: F }>()
  return (x, elements) => {
    if (!enabled || !x.codegen) return template
    let use = uses.get(x.dtype)
    if (use === undefined) uses.set(x.dtype, (use = { elements: 0 }))
    if (use.copy !== undefined) return use.copy
    use.elements += elements
    return shouldGenerate(use.elements, [x]) ? (use.copy = copyOf(template)) : template
  }
}

function copyOf<F>(template: F): F {
  try {
    return compile<F>(String(template))
  } catch {
    // A bundler that keeps names puts a call to its own helper inside each class.
    return template
  }
}
