// Where a file could mean two things, a reader stops and names the options that settle it. It tries
// each of them first, and adds what it would ask for next, so that following the advice once is enough.

import type { Advice, Settings } from './options.js'

const MAX_STEPS = 5

/** Options, and the condition under which they are right. */
export type Choice = readonly [options: Advice, condition?: string]

export class Refusal extends RangeError {
  constructor(
    { fn, spell }: Settings,
    readonly line: number,
    readonly why: string,
    readonly choices: readonly Choice[] = [],
    readonly remark: string = '',
  ) {
    const ways = choices.map(([options, when]) => spell(options) + (when ? ` if ${when}` : ''))
    const advice = ways.length > 0 ? `pass ${ways.join(', or ')}` : ''
    super(`${fn}: line ${line}: ${[why, advice, remark].filter(Boolean).join('; ')}`)
  }
}

export const both = ([options, when]: Choice, [more, also]: Choice): Choice => [
  { ...options, ...more },
  [when, also].filter(Boolean).join(' and '),
]

/** `error` with complete advice. `trial` reads the start of the table again, with other settings. */
export async function completed(
  error: unknown,
  settings: Settings,
  trial: (settings: Settings) => Promise<unknown>,
): Promise<unknown> {
  if (!(error instanceof Refusal) || error.choices.length === 0) return error
  const choices = [...error.choices]
  let { remark } = error
  for (const i of choices.keys()) {
    for (let step = 0; step < MAX_STEPS; step++) {
      const other = { ...settings, ...choices[i][0], onNote: undefined }
      const next = await trial(other).catch((fault: unknown) => fault)
      if (!(next instanceof Refusal) || next.choices.length === 0) break
      choices[i] = both(choices[i], next.choices[0])
      if (i === 0) remark ||= next.remark
    }
  }
  return new Refusal(settings, error.line, error.why, choices, remark)
}
