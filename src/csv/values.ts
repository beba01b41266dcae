// From cells to values. `Number` alone would read an empty cell as 0, and any other text as NaN.

import { fit } from '../dtype/convert.js'
import type { DType } from '../dtype/table.js'
import { GROUPED, INFINITE, isNumber, MISSING, NUMBER, PLACEHOLDER, tidy } from './cells.js'
import { parseDate } from './dates.js'
import type { ColumnType, Settings } from './options.js'

/** One and a bit in some countries, and more than a thousand in others. */
const TWO_WAYS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/
const INTEGER = /^([+-]?\d{1,309})(\.0*)?$/
/** `convert` writes `00` for a zero that would look like pandas' header. */
const CODE = /^(?!00$)0\d+$/
/** Negative, to an accountant. */
const BRACKETED = /^(\(\d[\d.,]*\)|\d[\d.,]*-)$/

const [MINUS, ZERO] = [45, 48]
/** So many digits are an exact integer, and so is that power of ten. Their quotient rounds once. */
const MAX_DIGITS = 15
const POWERS = Array.from({ length: MAX_DIGITS + 1 }, (_, n) => Number(`1e${n}`))

/** What a cell is. Each is a bit, so that one number holds those of a column. */
export const KIND = {
  missing: 1,
  whole: 2,
  fraction: 4,
  /** A whole number that float64 would round, and that fits int64. */
  large: 8,
  /** A whole number that fits neither. */
  huge: 16,
  /** Digits with a leading zero. */
  code: 32,
  date: 64,
  /** A number whose value depends on a decimal mark that nothing has settled. */
  ambiguous: 128,
  /** A number in brackets, with a minus behind it, or with another mark than the table's. */
  foreign: 256,
  placeholder: 512,
  text: 1024,
}

/** Neither `'number'` nor `'matrix'` rounds an integer, and only the second reads `007` as 7. */
export type Reading = ColumnType | 'number' | 'matrix'
/** Gives undefined for a cell that does not fit. */
type Reader = (cell: string) => number | bigint | string | undefined

type Mark = '.' | ','

export function dtypeOf(reading: Reading): DType {
  if (reading === 'date' || reading === 'number' || reading === 'matrix') return 'float64'
  return reading === 'text' ? 'generic' : reading
}

/** The decimal mark, if `cell` can be read with only one of them. */
function markIn(cell: string): Mark | undefined {
  if (!/[.,]/.test(cell) || TWO_WAYS.test(cell)) return undefined
  if (NUMBER.test(cell)) return cell.includes('.') ? '.' : ','
  return (['.', ','] as const).find((mark) => GROUPED[mark].test(cell))
}

/** A short plain decimal such as `-12.5`, several times faster than by `Number`. NaN for `007`. */
export function shortDecimal(text: string, mark: number): number {
  const { length } = text
  if (length === 0 || length > MAX_DIGITS + 2) return NaN
  const start = text.charCodeAt(0) === MINUS ? 1 : 0
  if (length > 1 && text.charCodeAt(0) === ZERO && text.charCodeAt(1) !== mark) return NaN
  let whole = 0
  let markAt = -1
  for (let i = start; i < length; i++) {
    const code = text.charCodeAt(i)
    if (code >= ZERO && code <= ZERO + 9) whole = 10 * whole + (code - ZERO)
    else if (code === mark && markAt < 0) markAt = i
    else return NaN
  }
  const digits = length - start - (markAt < 0 ? 0 : 1)
  if (digits === 0 || digits > MAX_DIGITS) return NaN
  const value = markAt < 0 ? whole : whole / POWERS[length - 1 - markAt]
  return start ? -value : value
}

/** V8 keeps a longer cell as a slice of its piece of text, which a Map would keep alive. */
const MAX_LABEL_LENGTH = 12
const MAX_LABELS = 256

/** Gives one string for all equal labels, which spares the garbage collector a string for each row. */
function sharing(): (cell: string) => string {
  const labels = new Map<string, string>()
  return (cell) => {
    if (cell.length > MAX_LABEL_LENGTH || labels.size === MAX_LABELS) return cell
    const label = labels.get(cell)
    if (label === undefined) labels.set(cell, cell)
    return label ?? cell
  }
}

/** Reads the cells of one table, which has one decimal mark. */
export class Values {
  /** Until a cell or an option settles it, it is a point, or among semicolons unknown. */
  private mark: Mark | undefined
  private isSettled: boolean
  private readonly missingTexts: ReadonlySet<string>
  private readonly missingNumbers: readonly number[]

  /** `sample` has cells from the columns of numbers. */
  constructor(sample: readonly string[], delimiter: string, { decimal, missing = [] }: Settings) {
    const shown = new Set(sample.map(markIn))
    const usual: Mark[] = delimiter === ';' ? [',', '.'] : ['.', ',']
    const settled = decimal ?? usual.find((mark) => shown.has(mark))
    this.mark = settled ?? (delimiter === ';' ? undefined : '.')
    this.isSettled = settled !== undefined
    this.missingTexts = new Set(missing)
    this.missingNumbers = missing
      .filter((text) => NUMBER.test(text) && !TWO_WAYS.test(text))
      .map((text) => Number(text.replace(',', '.')))
  }

  /** A tidy cell as JavaScript spells numbers, if it is one with this table's decimal mark. */
  private spelt(cell: string): string | undefined {
    if (INFINITE.test(cell)) return cell.startsWith('-') ? '-Infinity' : 'Infinity'
    const own = this.isSettled ? undefined : markIn(cell)
    if (own && own === (this.mark ??= own)) this.isSettled = true
    const { mark = '' } = this
    if (NUMBER.test(cell) && !/[.,]/.test(cell.replace(mark, ''))) return cell.replace(',', '.')
    if (!this.isSettled || !GROUPED[this.mark!].test(cell)) return undefined
    return cell.replace(/[.,'’\s]/g, (each) => (each === mark ? '.' : ''))
  }

  /** The mark for `shortDecimal`, unless a number may stand for a missing value. */
  get markCode(): number | undefined {
    return this.missingTexts.size > 0 ? undefined : (this.mark?.charCodeAt(0) ?? -1)
  }

  /** The value of most numbers, without a regular expression. NaN for any other cell. */
  private quickly(cell: string): number {
    const { mark, missingTexts } = this
    const text = cell.trim()
    // `Number` also reads `007`, `0b1`, `0o7` and `0xF`.
    const isOdd = text === '' || (text.length > 1 && text[0] === '0' && text[1] !== mark)
    if (isOdd || (mark !== '.' && text.includes('.'))) return NaN
    const value = Number(mark === ',' ? text.replace(',', '.') : text)
    const isListed =
      missingTexts.size > 0 && (missingTexts.has(text) || this.missingNumbers.includes(value))
    return Math.abs(value) < 2 ** 53 && !isListed ? value : NaN
  }

  private isMissing(cell: string): boolean {
    if (MISSING.test(cell) || this.missingTexts.has(cell)) return true
    return this.missingNumbers.length > 0 && this.missingNumbers.includes(Number(this.spelt(cell)))
  }

  kindOf(raw: string): number {
    const value = this.quickly(raw)
    if (!Number.isNaN(value)) return Number.isInteger(value) ? KIND.whole : KIND.fraction
    const cell = tidy(raw)
    if (this.isMissing(cell)) return KIND.missing
    if (CODE.test(cell)) return KIND.code
    const text = this.spelt(cell)
    const digits = text && INTEGER.exec(text)?.[1]
    if (digits && Number.isFinite(Number(digits))) {
      const exact = BigInt(digits)
      if (exact === BigInt(Number(digits))) return KIND.whole
      return BigInt.asIntN(64, exact) === exact ? KIND.large : KIND.huge
    }
    if (text)
      return Number.isFinite(Number(text)) || INFINITE.test(cell) ? KIND.fraction : KIND.text
    if (isNumber(cell)) return this.isSettled ? KIND.foreign : KIND.ambiguous
    if (BRACKETED.test(cell)) return KIND.foreign
    if (parseDate(cell) !== undefined) return KIND.date
    return PLACEHOLDER.test(cell) ? KIND.placeholder : KIND.text
  }

  readerOf(reading: Reading): Reader {
    if (reading === 'text') {
      const [{ missingTexts }, shared] = [this, sharing()]
      return (cell) => (missingTexts.size > 0 && missingTexts.has(cell.trim()) ? '' : shared(cell))
    }
    if (reading === 'date') {
      const slowly: Reader = (cell) => (this.isMissing(cell.trim()) ? NaN : parseDate(cell.trim()))
      return this.missingTexts.size > 0 ? slowly : (cell) => parseDate(cell) ?? slowly(cell)
    }
    return reading.includes('int')
      ? this.integerReader(dtypeOf(reading))
      : this.floatReader(reading)
  }

  private floatReader(reading: Reading): Reader {
    const codes = reading === 'number' ? 0 : KIND.code
    const rounded = reading.startsWith('float') ? KIND.large | KIND.huge : 0
    const fitting = KIND.whole | KIND.fraction | codes | rounded
    const read = (cell: string): number | undefined => {
      const value = this.quickly(cell)
      if (!Number.isNaN(value) || cell === '') return value
      const kind = this.kindOf(cell)
      if (kind === KIND.missing) return NaN
      return kind & fitting ? Number(this.spelt(tidy(cell))) : undefined
    }
    if (reading !== 'float32') return read
    return (cell) => {
      const value = read(cell)
      return Number.isFinite(value) && !Number.isFinite(Math.fround(value!)) ? undefined : value
    }
  }

  private integerReader(dtype: DType): Reader {
    return (raw) => {
      const isPlain = this.missingTexts.size === 0 && /^-?\d{1,20}$/.test(raw)
      if (!isPlain && this.isMissing(tidy(raw))) return undefined
      const digits = isPlain ? raw : INTEGER.exec(this.spelt(tidy(raw)) ?? '')?.[1]
      return digits && (fit(dtype, BigInt(digits)) as number | bigint | undefined)
    }
  }
}
