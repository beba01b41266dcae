// Command lines: their flags, their help, and their mistakes.

import { parseArgs } from 'node:util'
import { oneOf, POSITIVE, TEXT, type Rule } from '../check/rules.js'
import { show } from '../check/show.js'
import { messageOf } from './terminal.js'

export class UsageError extends Error {}

export interface Command {
  readonly usage: string
  /** Gives the exit status, if that is not 0. */
  run(args: readonly string[]): Promise<number | void>
}

export interface Flag<T> {
  /** What the help calls its value. A switch has none. */
  readonly value?: string
  readonly help: string
  /** Whether `--no-name` gives false. */
  readonly isNegatable?: boolean
  /** Gets the text of each use of the flag, and throws if one is wrong. */
  read(texts: readonly string[], flag: string): T
}

type Flags = Readonly<Record<string, Flag<unknown>>>
export type Values<F> = { readonly [K in keyof F]?: F[K] extends Flag<infer T> ? T : never }

/** A kind of flag whose text, after `parse`, follows `rule`. Of several uses, the last counts. */
export const kindOf =
  <T>(rule: Rule<T>, parse: (text: string) => unknown = String) =>
  (value: string, help: string): Flag<T> => ({
    value,
    help,
    read(texts, flag) {
      const given = parse(texts.at(-1)!)
      if (rule.is(given) && rule.within?.(given) !== false) return given
      throw new UsageError(`${flag} must be ${rule.expected}, got ${show(texts.at(-1))}`)
    },
  })

export const numberOrText = (text: string): unknown => (/^\d+$/.test(text) ? Number(text) : text)

/** A list with commas. An empty item becomes null, which no rule takes. */
export const listIn = (text: string): unknown[] =>
  text.split(',').map((item) => (item ? numberOrText(item) : null))

export const word = kindOf(TEXT)
export const positive = kindOf(POSITIVE, numberOrText)
export const toggle = (help: string): Flag<boolean> => ({ help, read: () => true })
export const negatable = (help: string): Flag<boolean> => ({ ...toggle(help), isNegatable: true })

export const words = (value: string, help: string): Flag<readonly string[]> => ({
  value,
  help,
  read: (texts) => texts,
})

export const choice = <const T extends string>(
  value: string,
  choices: readonly T[],
  help: string,
): Flag<T> => kindOf({ ...oneOf(choices), expected: `one of ${choices.join(' ')}` })(value, help)

/** `skipEmpty` is `--skip-empty`. */
export const dashed = (name: string): string =>
  name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)

export const helpOn = (flags: Flags): string =>
  Object.entries(flags)
    .map(([name, { value = '', help, isNegatable }]) => {
      const flag = `--${isNegatable ? '[no-]' : ''}${dashed(name)} ${value}`
      return `  ${flag.padEnd(23)} ${help}`
    })
    .join('\n')

/** Runs a check of the library's on something from the command line. */
export function asUsage<T>(check: () => T): T {
  try {
    return check()
  } catch (error) {
    throw new UsageError(
      messageOf(error)
        .replace(/\. To specify a positional.*/s, '')
        .replaceAll('\n', ' '),
    )
  }
}

export function parse<F extends Flags>(
  args: readonly string[],
  flags: F,
): [operands: string[], values: Values<F>] {
  const options: Record<string, { type: 'string' | 'boolean'; multiple: true }> = {}
  for (const [name, { value, isNegatable }] of Object.entries(flags)) {
    options[dashed(name)] = { type: value ? 'string' : 'boolean', multiple: true }
    if (isNegatable) options[`no-${dashed(name)}`] = options[dashed(name)]
  }
  const { values, positionals } = asUsage(() =>
    parseArgs({ args: [...args], options, allowPositionals: true }),
  )
  const given: Record<string, unknown> = {}
  for (const [name, flag] of Object.entries(flags)) {
    const key = dashed(name)
    const [texts, denial] = [values[key] as string[] | undefined, values[`no-${key}`]]
    if (texts && denial) throw new UsageError(`pass --${key} or --no-${key}, not both`)
    if (texts ?? denial) given[name] = texts ? flag.read(texts, `--${key}`) : false
  }
  return [positionals, given as Values<F>]
}
