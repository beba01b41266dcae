// What operators and terminals ask of their calls, and of the results of a caller's test.

import { hasMethod, isObject } from './rules.js'
import { show } from './show.js'

/** Refuses arguments after the last, but for the index and the list that `list.map(f)` passes. */
export function checkNoMore(fn: string, extra: readonly unknown[]): void {
  if (extra.length === 2 && typeof extra[0] === 'number' && Array.isArray(extra[1])) return
  for (const arg of extra) {
    if (arg === undefined) continue
    throw new TypeError(`${fn}: too many arguments; it has no use for ${show(arg)}`)
  }
}

/** Gives back the input of a function on numbers, unless its keys would count among those. */
export function checkNoMap<T>(fn: string, input: T): T {
  if (input instanceof Map)
    throw new TypeError(`${fn}: a Map yields its keys too; pass map.values()`)
  return input
}

/** What a comparison gives of a list. Other lists, such as the result of `match`, count as true. */
const isMask = (value: unknown): boolean =>
  Array.isArray(value) && (typeof value[0] === 'boolean' || isMask(value[0]))

/** Whether the result of a test counts as true. An array or a promise always would, so is refused. */
export function passes(result: unknown): boolean {
  if (!isObject(result)) return !!result
  if (hasMethod(result, 'then')) {
    throw new TypeError('a test gave a promise; for an async test, use ndpipe/async')
  }
  if (result.ndims === 0) return !!(result.get as () => unknown)()
  const isArray =
    ArrayBuffer.isView(result) || 'strides' in result || ArrayBuffer.isView(result.storage)
  if (!isArray && !isMask(result)) return true
  throw new TypeError(`a test gave an array, ${show(result)}; reduce it with any or all`)
}
