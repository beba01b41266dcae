// Arrays under their names, as the readers of archives give them and the writers take them.

import { adopt } from '../array/adopt.js'
import type { ArrayInput, NdArray } from '../array/types.js'
import { mustBe } from '../check/rules.js'
import { isPlainObject, show } from '../check/show.js'

export type NamedArrays = Readonly<Record<string, ArrayInput>> | ReadonlyMap<string, ArrayInput>

/** True for the maps of any realm. */
const isMap = (value: unknown): value is ReadonlyMap<unknown, unknown> =>
  Object.prototype.toString.call(value) === '[object Map]'

/** UTF-8 has no form for half of a surrogate pair. */
export function checkUnicode(fn: string, text: string): string {
  if (!/\p{Cs}/u.test(text)) return text
  throw new RangeError(`${fn}: ${show(text)} holds half of a surrogate pair`)
}

export function checkNamedArrays(fn: string, arrays: unknown): Map<string, NdArray> {
  if (!isMap(arrays) && !isPlainObject(arrays)) {
    throw new TypeError(mustBe(fn, 'arrays', 'an object or a Map of ndarrays', arrays))
  }
  const named = new Map<string, NdArray>()
  for (const [key, x] of isMap(arrays) ? arrays : Object.entries(arrays)) {
    const name = checkUnicode(fn, String(key))
    if (named.has(name)) throw new TypeError(`${fn}: two arrays have the name ${show(name)}`)
    named.set(name, adopt(fn, x, show(key)))
  }
  return named
}

/** An array, or the way to get it when it is accessed. */
type Entry = NdArray | (() => NdArray)

/** Outside any reader, so that the getter keeps none of its bytes alive. */
export const throwing = (error: unknown) => (): never => {
  throw error
}

/** Opens an array when it is first accessed, and keeps it. */
export function onAccess(open: () => NdArray): Entry {
  let x: NdArray | undefined
  return () => (x ??= open())
}

const propertyOf = (x: Entry): PropertyDescriptor => ({
  ...(typeof x === 'function' ? { get: x } : { value: x, writable: true }),
  enumerable: true,
  configurable: true,
})

/** The object that a reader gives. Its keys are defined, so `__proto__` is a name like any other. */
export function archiveOf<M>(
  members: ReadonlyMap<string, M>,
  entryOf: (member: M, key: string) => Entry,
): Record<string, NdArray> {
  const archive = {}
  for (const [key, member] of members) {
    Object.defineProperty(archive, key, propertyOf(entryOf(member, key)))
  }
  return archive
}
