// The options of ndpipe/csv as flags.

import { COUNT } from '../check/rules.js'
import { isPlainObject } from '../check/show.js'
import { CSV_RULES, TYPES, type Advice, type Settings } from '../csv/options.js'
import { choice, dashed, helpOn, kindOf, listIn } from './flags.js'
import { negatable, numberOrText, word, words } from './flags.js'
import { warn } from './terminal.js'

const count = kindOf(COUNT, numberOrText)
const columns = kindOf(CSV_RULES.columns, listIn)

export const CSV_FLAGS = {
  header: negatable('the first line has the names of the columns'),
  skip: count('N', 'leave out the first N lines'),
  skipLines: kindOf(CSV_RULES.skipLines, listIn)('2,3', 'leave out these lines too'),
  skipFooter: count('N', 'leave out the last N rows'),
  skipEmpty: negatable('leave out the rows that have only empty cells'),
  columns: columns('1,name', 'read these columns, by name or counted from 1'),
  drop: columns('1,name', 'leave out these columns'),
  comment: word('MARK', 'what a line of comment starts with; by default #'),
  delimiter: kindOf(CSV_RULES.delimiter)('C', 'one character, or tab, or space'),
  decimal: choice('. or ,', ['.', ','], 'the decimal mark; the other one then groups thousands'),
  missing: words('TEXT', 'read this cell as NaN; may be repeated'),
  encoding: kindOf(CSV_RULES.encoding)('LABEL', 'such as windows-1252 or utf-16; by default UTF-8'),
}

export const CSV_USAGE = `For a CSV input:\n${helpOn(CSV_FLAGS)}`

/** A name may hold commas, so each pair reaches up to the next type. */
export const types = kindOf({ ...TYPES, expected: 'a list such as id=text,n=int32' }, (text) => {
  const pairs = Array.from(text.matchAll(/(.+?)=(\w+)(?:,|$)|.+/gs), (match) => match.slice(1))
  return Object.fromEntries(pairs)
})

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

/** The settings for the table in the input `fn`. */
export const csvSettings = (fn: string, flags: Advice): Settings => ({
  ...flags,
  fn,
  spell,
  onNote: (note) => warn(`${fn}: ${note}`),
})

/** Any text is a header with no rows below it, so only a name can say that this was meant. */
export function checkIsTable(name: string, rows: number): void {
  if (rows > 0 || /\.[ct]sv(\.gz)?$/i.test(name)) return
  throw new TypeError(`${name}: it is not .npy, .npz or .safetensors, nor a table with any numbers`)
}
