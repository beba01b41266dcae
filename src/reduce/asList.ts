import { ownArray } from '../array/adopt.js'

/** A list, a typed array or a 1-D array as a new list. Anything else stays, for its rule to judge. */
export function asList(fn: string, given: unknown): unknown {
  const items = Array.isArray(given) ? (given as unknown[]) : ownArray(fn, given)
  return items && (Array.isArray(items) || items.ndims === 1) ? [...items] : given
}
