import { isPlainObject, show } from './show.js'

/** What an argument must be. Failing `is` gives a TypeError, and failing `within` a RangeError. */
export interface Rule<T> {
  readonly expected: string
  readonly is: (value: unknown) => value is T
  within?(value: T): boolean
}

/** The wording of every complaint about an argument. */
export const mustBe = (fn: string, name: string, expected: string, value: unknown): string =>
  `${fn}: ${name} must be ${expected}, got ${show(value)}`

/** Gives `value` back if it follows `rule`. `fn` is the public function that was called. */
export function check<T>(fn: string, name: string, value: unknown, rule: Rule<T>): T {
  if (!rule.is(value)) throw new TypeError(mustBe(fn, name, rule.expected, value))
  if (rule.within?.(value) === false) throw new RangeError(mustBe(fn, name, rule.expected, value))
  return value
}

export type Rules = Readonly<Record<string, Rule<unknown>>>
export type Checked<R extends Rules> = {
  readonly [K in keyof R]?: R[K] extends Rule<infer T> ? T : never
}

const NO_OPTIONS = {}

/**
 * A checked copy of an options object and of the lists in it. Each option is read once, so later
 * changes to the caller's object change nothing. One set to `undefined` counts as absent.
 */
export function checkOptions<R extends Rules>(fn: string, options: unknown, rules: R): Checked<R> {
  if (options === undefined) return NO_OPTIONS
  if (!isPlainObject(options)) throw new TypeError(mustBe(fn, 'options', 'an object', options))
  const own: Record<string, unknown> = {}
  for (const name in options) {
    if (Object.hasOwn(rules, name)) {
      const [value, rule] = [options[name], rules[name]]
      const isSetting = Array.isArray(value) && rule !== ANYTHING
      if (value !== undefined) own[name] = check(fn, name, isSetting ? value.slice() : value, rule)
    } else if (Object.hasOwn(options, name)) {
      const known = Object.keys(rules).join(', ')
      const hint =
        'data' in options ? "; to use another library's array, pass it through asArray()" : ''
      throw new TypeError(`${fn}: unknown option ${show(name)}; the options are: ${known}${hint}`)
    }
  }
  return own as Checked<R>
}

export const isInteger = (value: unknown): value is number => Number.isSafeInteger(value)

export const isObject = (value: unknown): value is Readonly<Record<PropertyKey, unknown>> =>
  typeof value === 'object' && value !== null

/** True for an object with a method called `key`. */
export const hasMethod = (value: unknown, key: PropertyKey): boolean =>
  isObject(value) && typeof value[key] === 'function'

export const oneOf = <const T extends string>(choices: readonly T[]): Rule<T> => ({
  expected: `one of ${choices.map((choice) => show(choice)).join(', ')}`,
  is: (value): value is T => choices.includes(value as T),
})

export const listOf = <T>(item: Rule<T>, expected: string): Rule<readonly T[]> => ({
  expected,
  // Spreading turns holes, which `every` would skip, into undefined.
  is: (value): value is T[] => Array.isArray(value) && [...(value as unknown[])].every(item.is),
  within: (list) => list.every((value) => item.within?.(value) !== false),
})

export const either = <A, B>(a: Rule<A>, b: Rule<B>): Rule<A | B> => ({
  expected: `${a.expected} or ${b.expected}`,
  is: (value): value is A | B => a.is(value) || b.is(value),
  within: (value) => (a.is(value) ? a.within?.(value) : b.within?.(value)) !== false,
})

const atLeast = (least: number, expected: string): Rule<number> => ({
  expected,
  is: isInteger,
  within: (value) => value >= least,
})

export const ANYTHING: Rule<unknown> = {
  expected: 'any value',
  is: (value): value is unknown => value !== undefined,
}
export const NULL: Rule<null> = { expected: 'null', is: (value) => value === null }
export const TEXT: Rule<string> = { expected: 'a string', is: (value) => typeof value === 'string' }

export const BOOLEAN: Rule<boolean> = {
  expected: 'true or false',
  is: (value) => typeof value === 'boolean',
}
export const FUNCTION: Rule<(...args: never[]) => unknown> = {
  expected: 'a function',
  is: (value): value is () => unknown => typeof value === 'function',
}
export const FINITE: Rule<number> = {
  expected: 'a finite number',
  is: (value) => typeof value === 'number',
  within: (value) => Number.isFinite(value),
}
export const INTEGER: Rule<number> = { expected: 'an integer', is: isInteger }
export const INTEGERS = listOf(INTEGER, 'a list of integers')
export const COUNT = atLeast(0, 'a non-negative integer')
export const POSITIVE = atLeast(1, 'a positive integer')

/** A count that may also be `Infinity`. */
export const LIMIT: Rule<number> = {
  ...COUNT,
  is: (value): value is number => isInteger(value) || value === Infinity,
}
