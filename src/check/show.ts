const MAX_ITEMS = 12
const MAX_TEXT = 60

/** A short description of any value, for error messages. It never throws and never runs long. */
export function show(value: unknown, depth: number = 2): string {
  if (typeof value === 'string') {
    return `'${value.length > MAX_TEXT ? `${value.slice(0, MAX_TEXT)}…` : value}'`
  }
  if (typeof value === 'bigint') return `${value}n`
  if (typeof value === 'function') return 'a function'
  if (typeof value !== 'object' || value === null) return String(value)
  if (Array.isArray(value)) return `[${showItems(value, depth, show)}]`
  if ('dtype' in value && 'shape' in value) return showArray(value)
  if (!isPlainObject(value)) return `an instance of ${value.constructor?.name}`
  const field = (key: string, left: number): string => `${key}: ${show(value[key], left)}`
  return `{ ${showItems(Object.keys(value), depth, field)} }`
}

function showItems<T>(items: T[], depth: number, one: (item: T, depth: number) => string): string {
  const shown = items.slice(0, depth > 0 ? MAX_ITEMS : 0).map((item) => one(item, depth - 1))
  return (shown.length < items.length ? [...shown, '…'] : shown).join(', ')
}

/** An array by dtype and shape, as in `float64[3, 4]`. */
export const showArray = (x: { readonly dtype: unknown; readonly shape: unknown }): string =>
  `${String(x.dtype)}${show(x.shape, 1)}`

/** True for object literals, whichever realm made them. */
export function isPlainObject(value: unknown): value is Readonly<Record<string, unknown>> {
  if (typeof value !== 'object' || value === null) return false
  const prototype: unknown = Object.getPrototypeOf(value)
  return prototype === null || Object.getPrototypeOf(prototype) === null
}
