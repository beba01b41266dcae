// The options of ndpipe/csv as flags.

import type { Rule } from '../check/rules.js'
import { isPlainObject } from '../check/show.js'
import { CSV_RULES, TYPES, type CsvDType, type Settings } from '../csv/options.js'
import { choiceOf, dashed, flagOf, SWITCH, UsageError, WHOLE, WORD, WORDS } from './flags.js'
import type { Flag, Values } from './flags.js'
import { warn } from './terminal.js'

export const CSV_USAGE = `For a CSV input:
  --header, --no-header   the first line has the names of the columns, or has none
  --skip N                leave out the first N lines
  --skip-lines 2,3        leave out these lines too
  --skip-footer N         leave out the last N rows
  --skip-empty            leave out the rows that have only empty cells; or --no-skip-empty
  --columns 1,name        read these columns, by name or counted from 1
  --drop 1,name           leave out these columns
  --comment MARK          what a line of comment starts with; by default #
  --delimiter C           one character, or tab, or space
  --decimal . or ,        the decimal mark; the other one then groups thousands
  --missing TEXT          read this cell as NaN; may be repeated
  --encoding LABEL        such as windows-1252 or utf-16; by default UTF-8`

const following = (rule: typeof CSV_RULES.encoding): Flag<string> =>
  flagOf(rule.expected, (text) => (rule.within!(text) ? text : undefined))

/** A list with commas, whose digits are numbers. */
const listing = <T>(rule: Rule<T>): Flag<T> =>
  flagOf(rule.expected, (text) => {
    const items = text.split(',').map((item) => (/^\d+$/.test(item) ? Number(item) : item))
    return items.every(Boolean) && rule.is(items) ? items : undefined
  })

/** A name may hold commas, so each pair reaches up to the next type. */
export const TYPES_FLAG = flagOf('a list such as id=text,day=date,n=int32', (text) => {
  const pairs = Array.from(text.matchAll(/(.+?)=(\w+)(?:,|$)|.+/gs), ([, name, type]) => [
    name,
    type,
  ])
  const types: unknown = Object.fromEntries(pairs)
  return TYPES.is(types) ? types : undefined
})

export const CSV_FLAGS = {
  header: SWITCH,
  noHeader: SWITCH,
  skip: WHOLE,
  skipLines: listing(CSV_RULES.skipLines),
  skipFooter: WHOLE,
  skipEmpty: SWITCH,
  noSkipEmpty: SWITCH,
  columns: listing(CSV_RULES.columns),
  drop: listing(CSV_RULES.drop),
  comment: WORD,
  delimiter: following(CSV_RULES.delimiter),
  decimal: choiceOf(['.', ',']),
  missing: WORDS,
  encoding: following(CSV_RULES.encoding),
}

function asFlag(name: string, value: unknown): string {
  if (typeof value === 'boolean') return `--${value ? '' : 'no-'}${dashed(name)}`
  const text = String(
    isPlainObject(value) ? Object.entries(value).map((pair) => pair.join('=')) : value,
  )
  const word = /^[\w.,][\w.,=-]*$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`
  return `--${dashed(name)}${text.startsWith('-') ? '=' : ' '}${word}`
}

const spell: Settings['spell'] = (advice) =>
  Object.entries(advice)
    .flatMap(([name, value]) =>
      (name === 'missing' ? (value as unknown[]) : [value]).map((each) => asFlag(name, each)),
    )
    .join(' ')

/** Gives the settings for the table in the input `name`. */
export function csvSettings(
  { noHeader, noSkipEmpty, ...flags }: Values<typeof CSV_FLAGS>,
  dtype: CsvDType | undefined,
): (name: string) => Settings {
  if (noHeader && flags.header) throw new UsageError('pass --header or --no-header, not both')
  const header = noHeader ? false : flags.header
  const skipEmpty = noSkipEmpty ? false : flags.skipEmpty
  return (fn) => ({
    ...flags,
    header,
    skipEmpty,
    dtype,
    fn,
    spell,
    onNote: (note) => warn(`${fn}: ${note}`),
  })
}

/** Any text is a header with no rows below it, so only a name can say that this was meant. */
export function checkIsTable(name: string, rows: number): void {
  if (rows > 0 || /\.[ct]sv(\.gz)?$/i.test(name)) return
  throw new TypeError(`${name}: it is not .npy, .npz or .safetensors, nor a table with any numbers`)
}
