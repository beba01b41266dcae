const MAX_ITEMS = 12
const MAX_TEXT = 60

/** Control characters, and those that turn the direction of the text around them. */
const UNPRINTABLE = /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu
const SHORT_ESCAPES: Readonly<Record<string, string>> = { '\n': 'n', '\r': 'r', '\t': 't' }

function escaped(character: string): string {
  const code = character.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')
  return `\\${SHORT_ESCAPES[character] ?? (code.length > 2 ? 'u' : 'x') + code}`
}

/** Text from outside, with whatever a terminal would act on spelled out as an escape. */
export const printable = (text: string): string => text.replace(UNPRINTABLE, escaped)

/** A generator has no class of its own, but it has a tag, as most of the host's objects do. */
function kindOf(value: object): string {
  const name: unknown = value.constructor?.name
  return name && typeof name === 'string'
    ? name
    : Object.prototype.toString.call(value).slice(8, -1)
}

/** A short description of any value, for error messages. It never throws and never runs long. */
export function show(value: unknown, depth: number = 2): string {
  if (typeof value === 'string') {
    return `'${printable(value.length > MAX_TEXT ? `${value.slice(0, MAX_TEXT)}…` : value)}'`
  }
  if (typeof value === 'bigint') return `${value}n`
  if (typeof value === 'function') return 'a function'
  if (typeof value !== 'object' || value === null) return String(value)
  if (Array.isArray(value)) return `[${showItems(value, depth, show)}]`
  if (value instanceof Date) return String(value.toJSON() ?? value)
  if ('dtype' in value && 'shape' in value) return showArray(value)
  if (!isPlainObject(value)) return `an instance of ${printable(kindOf(value))}`
  const field = (key: string, left: number): string =>
    `${printable(key)}: ${show(value[key], left)}`
  return `{ ${showItems(Object.keys(value), depth, field)} }`
}

function showItems<T>(items: T[], depth: number, one: (item: T, depth: number) => string): string {
  const shown = items.slice(0, depth > 0 ? MAX_ITEMS : 0).map((item) => one(item, depth - 1))
  return (shown.length < items.length ? [...shown, '…'] : shown).join(', ')
}

/** An array by dtype and shape, as in `float64[3, 4]`. */
export const showArray = (x: { readonly dtype: unknown; readonly shape: unknown }): string =>
  `${printable(String(x.dtype))}${show(x.shape, 1)}`

/** True for object literals, whichever realm made them. */
export function isPlainObject(value: unknown): value is Readonly<Record<string, unknown>> {
  if (typeof value !== 'object' || value === null) return false
  const prototype: unknown = Object.getPrototypeOf(value)
  return prototype === null || Object.getPrototypeOf(prototype) === null
}
