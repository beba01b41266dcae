// Command lines: their flags, and their mistakes.

import { parseArgs } from 'node:util'
import { show } from '../check/show.js'
import { messageOf } from './terminal.js'

export class UsageError extends Error {}

export interface Command {
  readonly usage: string
  /** Gives the exit status, if that is not 0. */
  run(args: readonly string[]): Promise<number | void>
}

export interface Flag<T> {
  readonly type: 'boolean' | 'string'
  /** Gets the text of each use of the flag, and throws if one is wrong. */
  read(texts: readonly string[], flag: string): T
}

export type Values<F> = { readonly [K in keyof F]?: F[K] extends Flag<infer T> ? T : never }

/** Of several uses, the last counts. `read` gives undefined for text that is not `expected`. */
export const flagOf = <T>(expected: string, read: (text: string) => T | undefined): Flag<T> => ({
  type: 'string',
  read(texts, flag) {
    const value = read(texts.at(-1)!)
    if (value !== undefined) return value
    throw new UsageError(`${flag} must be ${expected}, got ${show(texts.at(-1))}`)
  },
})

export const choiceOf = <const T extends string>(choices: readonly T[]): Flag<T> =>
  flagOf(`one of ${choices.join(' ')}`, (text) => choices.find((choice) => choice === text))

export const SWITCH: Flag<boolean> = { type: 'boolean', read: () => true }
export const WORD = flagOf('text', (text) => text)
export const WORDS: Flag<readonly string[]> = { type: 'string', read: (texts) => texts }
export const WHOLE = flagOf('a whole number', (text) =>
  /^\d{1,9}$/.test(text) ? +text : undefined,
)
export const POSITIVE = flagOf('a positive integer', (text) =>
  /^[1-9]\d{0,8}$/.test(text) ? +text : undefined,
)

/** `skipEmpty` is `--skip-empty`. */
export const dashed = (name: string): string =>
  name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)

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

export function parse<F extends Record<string, Flag<unknown>>>(
  args: readonly string[],
  flags: F,
): [operands: string[], values: Values<F>] {
  const declared = Object.entries(flags)
  const options = Object.fromEntries(
    declared.map(([name, { type }]) => [dashed(name), { type, multiple: true }]),
  )
  const { values, positionals } = asUsage(() =>
    parseArgs({ args: [...args], options, allowPositionals: true }),
  )
  const given = declared.flatMap(([name, flag]) => {
    const texts = values[dashed(name)] as string[] | undefined
    return texts ? [[name, flag.read(texts, `--${dashed(name)}`)]] : []
  })
  return [positionals, Object.fromEntries(given) as Values<F>]
}
