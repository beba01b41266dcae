import { BOOLEAN, checkOptions, COUNT, either, FUNCTION, listOf } from '../check/rules.js'
import { oneOf, POSITIVE, TEXT, type Rule, type Rules } from '../check/rules.js'
import { isPlainObject, printable, show } from '../check/show.js'
import { dtypes, isIntegral, type OfKind } from '../dtype/table.js'

export type CsvDType = 'float64' | 'int64' | 'uint64'

/**
 * What `types` can make of a column. A `'date'` is `float64` milliseconds since 1970.
 *
 * @example
 * const type: ColumnType = 'text'
 * const { id } = await readTable(new Blob(['id\n7\n']), { types: { id: type } })
 * id.get(0) // => '7'
 */
export type ColumnType = 'text' | 'date' | 'float64' | 'float32' | OfKind<'int' | 'uint'>
export type Types = Readonly<Record<string, ColumnType>>

/**
 * The options of {@link readCsv} and {@link streamCsv}. Lines and columns count from 1.
 *
 * @example
 * const options: CsvOptions = { drop: ['day'], missing: ['None'] }
 * const { values } = await readCsv(new Blob(['day,mm\nMon,2\nTue,None\n']), options)
 * toNested(values) // => [[2], [NaN]]
 */
export interface CsvOptions {
  /** Whether the first line has the names of the columns. By default the first rows decide. */
  readonly header?: boolean
  /** How many lines to leave out at the start. */
  readonly skip?: number
  /** Further lines to leave out, by number, such as a row of units. */
  readonly skipLines?: readonly number[]
  /** How many rows to leave out at the end, such as totals. */
  readonly skipFooter?: number
  /** Leaves out rows of only empty cells. By default those at the end, and all in a table with text or dates. */
  readonly skipEmpty?: boolean
  /** The columns to read, in this order, by number or by name. */
  readonly columns?: readonly (number | string)[]
  /** Columns to leave out, by number or by name. */
  readonly drop?: readonly (number | string)[]
  /** One character, `'tab'`, or `'space'` for any run of spaces. */
  readonly delimiter?: string
  /** What a line of comment starts with: `'#'` by default, and `''` for none. */
  readonly comment?: string
  /** The decimal mark. The other one then groups thousands. */
  readonly decimal?: '.' | ','
  /** Further cells that are missing. A number counts however it is spelt. */
  readonly missing?: readonly string[]
  /** A label that `TextDecoder` knows, such as `'windows-1252'`. By default UTF-8. */
  readonly encoding?: string
  /** `'int64'` and `'uint64'` keep large integers exact, and `'float64'` lets them round. */
  readonly dtype?: CsvDType
  /** Hears of each guess, such as a line that is left out as a title. */
  readonly onNote?: (note: string) => void
}

/**
 * The options of {@link readTable} and {@link streamTable}.
 *
 * @example
 * const options: TableOptions = { columns: ['n'], types: { n: 'int32' } }
 * const { n } = await readTable(new Blob(['day,n\nMon,2\n']), options)
 * n.dtype // => 'int32'
 */
export interface TableOptions<T extends Types = Types> extends Omit<CsvOptions, 'dtype'> {
  /** The types of some columns, by name. The cells decide the others. */
  readonly types?: T
}

/** The options that would settle a doubt. */
export type Advice = CsvOptions & TableOptions

/** Checked options, and the way to word an error about the table. */
export interface Settings extends CsvOptions, TableOptions {
  readonly fn: string
  readonly size?: number
  /** Whether all the columns are to be numbers of one dtype. */
  readonly isMatrix?: boolean
  /** A stream may be endless, or slow, so an error waits for no more than a batch of it. */
  readonly isStream?: boolean
  /** Options as their user would write them: in an object, or on a command line. */
  readonly spell: (advice: Advice) => string
}

const DELIMITER: Rule<string> = {
  ...TEXT,
  expected: "one character other than a quote, 'tab' or 'space'",
  within: (text) => /^([^"\r\n]|tab|space)$/u.test(text),
}

const ENCODING: Rule<string> = {
  ...TEXT,
  expected: "an encoding that TextDecoder knows, such as 'windows-1252'",
  within(label) {
    try {
      return Boolean(new TextDecoder(label))
    } catch {
      return false
    }
  },
}

const COLUMNS = listOf(either(POSITIVE, TEXT), 'a list of names, or of columns counted from 1')
export const CSV_DTYPE = oneOf(['float64', 'int64', 'uint64'])
const TYPE = oneOf(['text', 'date', 'float64', 'float32', ...dtypes().filter(isIntegral)])

export const TYPES: Rule<Types> = {
  expected: `a record from the names of columns to ${TYPE.expected}`,
  is: (value): value is Types => isPlainObject(value) && Object.values(value).every(TYPE.is),
}

export const CSV_RULES = {
  header: BOOLEAN,
  skip: COUNT,
  skipLines: listOf(POSITIVE, 'a list of lines counted from 1'),
  skipFooter: COUNT,
  skipEmpty: BOOLEAN,
  columns: COLUMNS,
  drop: COLUMNS,
  delimiter: DELIMITER,
  comment: TEXT,
  decimal: oneOf(['.', ',']),
  missing: listOf(TEXT, 'a list of strings'),
  encoding: ENCODING,
  onNote: FUNCTION,
}

/** Unlike `show`, it leaves nothing out, since advice must work when it is pasted. */
function literal(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(literal).join(', ')}]`
  if (typeof value === 'string') return `'${printable(value.replace(/['\\]/g, '\\$&'))}'`
  if (!isPlainObject(value)) return show(value)
  const key = (name: string): string => (/^[a-z]\w*$/i.test(name) ? name : `[${literal(name)}]`)
  const fields = Object.entries(value).map(([name, each]) => `${key(name)}: ${literal(each)}`)
  return `{ ${fields.join(', ')} }`
}

/** The reader's name says whether it gives a matrix, and whether it streams. */
export function settingsOf(
  fn: `${'read' | 'stream'}${'Csv' | 'Table'}`,
  options: unknown,
): Settings {
  const [isMatrix, isStream] = [fn.endsWith('Csv'), fn.startsWith('stream')]
  const rules = {
    ...CSV_RULES,
    ...(isMatrix ? { dtype: CSV_DTYPE } : { types: TYPES }),
    ...(isStream && { size: POSITIVE }),
  }
  return {
    ...(checkOptions(fn, options, rules as Rules) as Advice),
    fn,
    isMatrix,
    isStream,
    spell: literal,
  }
}
