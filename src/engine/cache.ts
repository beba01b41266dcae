// The one cache: from a key to a program, for calls and pipelines alike.

import { MAX_PROGRAMS } from './limits.js'

// What is not used again before `recent` fills up twice is dropped. A hit takes one lookup.
let recent = /*#__PURE__*/ new Map<string, unknown>()
let older = recent

/** What is kept under `key`, if anything. */
export function recall<V>(key: string): V | undefined {
  const value = recent.get(key)
  return (value !== undefined || !older.has(key) ? value : keep(key, older.get(key))) as V
}

export function keep<V>(key: string, value: V): V {
  if (recent.size === MAX_PROGRAMS) [older, recent] = [recent, new Map<string, unknown>()]
  recent.set(key, value)
  return value
}

/** What is kept under `key`, or else what `make` gives. That must hold no buffer or callback of a caller's. */
export function cached<V>(key: string, make: () => V): V {
  const value = recall<V>(key)
  return value === undefined ? keep(key, make()) : value
}

let numbered = 0
const byIdentity = /*#__PURE__*/ new WeakMap<object, number>()
const byText = /*#__PURE__*/ new WeakMap<object, number>()

/** A number for keys, which stands for this text alone. A long key is slow to look up. */
export const numberOfText = (text: string): number => cached(`"${text}`, () => ++numbered)

/** A number for keys, which stands for this object alone. */
export function numberOf(object: object): number {
  if (!byIdentity.has(object)) byIdentity.set(object, ++numbered)
  return byIdentity.get(object)!
}

export const textOf = (f: unknown): string =>
  typeof f === 'function' ? Function.prototype.toString.call(f) : ''

/** A number for a function's text, so that a closure that is made anew on each run finds a warm loop. */
export function numberOfCode(f: unknown): number {
  if (typeof f !== 'function') return 0
  let number = byText.get(f)
  if (!number) byText.set(f, (number = numberOfText(textOf(f))))
  return number
}

export const keyOf = (callbacks: readonly unknown[]): string => callbacks.map(numberOfCode).join()
