// What kinds of cell each column has, and from that its type, or the advice that makes it readable.

import { show } from '../check/show.js'
import type { OpenTable } from './open.js'
import type { Advice, ColumnType } from './options.js'
import { both, Refusal, type Choice } from './refusal.js'
import type { Row } from './rows.js'
import { KIND, type Reading } from './values.js'

const NUMBERS = KIND.whole | KIND.fraction | KIND.large | KIND.huge
const WORDS = KIND.text | KIND.placeholder | KIND.code
const OTHERS = KIND.text | KIND.date | KIND.foreign
/** An error waits for no more cells than this, to make its advice complete. */
const MAX_CELLS_AHEAD = 2 ** 24
const MAX_PLACEHOLDERS = 12
const MARKS: Choice[] = [
  [{ decimal: '.' }, 'a comma groups thousands'],
  [{ decimal: ',' }, 'a point does'],
]

export interface Cell {
  readonly line: number
  readonly column: number
  readonly text: string
}

export class Survey {
  /** For each column of the file, the bits of `KIND`. */
  private readonly kinds: Uint16Array
  /** For each column, its first cell that is no plain number or date. */
  private readonly oddities = new Map<number, Cell>()
  private readonly placeholders = new Set<string>()
  /** What a later fault, such as a footer, asks for. */
  private later: Choice = [{}]

  /** How each of the table's columns is read, once that is settled. */
  readings: readonly Reading[] = []

  constructor(readonly table: OpenTable) {
    this.kinds = new Uint16Array(table.names.length)
  }

  add(rows: readonly Row[]): void {
    const { kinds, oddities, placeholders } = this
    const { columns, values } = this.table
    for (const { line, cells } of rows) {
      for (const column of columns) {
        if (kinds[column] & KIND.text) continue
        const text = cells[column]
        const kind = values.kindOf(text)
        kinds[column] |= kind
        if (kind === KIND.placeholder && placeholders.size < MAX_PLACEHOLDERS)
          placeholders.add(text.trim())
        if (kind > KIND.date && !oddities.has(column)) oddities.set(column, { line, column, text })
      }
    }
  }

  /** Adds the rows from that of a bad cell on, so that advice covers them. */
  private async lookAhead(rest: readonly Row[]): Promise<void> {
    const { names, rows, settings, usualRows } = this.table
    let left = settings.isStream ? (settings.size ?? usualRows) : MAX_CELLS_AHEAD / names.length
    this.add(rest)
    try {
      for await (const piece of rows) {
        this.add(piece)
        if ((left -= piece.length) < 0) break
      }
    } catch (error) {
      if (error instanceof Refusal) this.later = error.choices[0] ?? this.later
    }
  }

  private has(column: number, kinds: number): boolean {
    return (this.kinds[column] & kinds) !== 0
  }

  private refuse(
    { line, text }: Cell,
    why: string,
    choices: readonly Choice[],
    remark?: string,
  ): Refusal {
    const all = choices.map((choice) => both(choice, this.later))
    return new Refusal(this.table.settings, line, `${show(text.trim())} ${why}`, all, remark)
  }

  /** The option `missing` with the placeholders that `columns` have. */
  private missingIn(columns: readonly number[]): Advice {
    if (!columns.some((column) => this.has(column, KIND.placeholder))) return {}
    return { missing: [...(this.table.settings.missing ?? []), ...this.placeholders] }
  }

  private typing(columns: readonly number[], typeOf: (column: number) => ColumnType): Advice {
    const types = columns.map((column) => [this.table.names[column], typeOf(column)] as const)
    return { types: { ...this.table.settings.types, ...Object.fromEntries(types) } }
  }

  private givenType(column: number): ColumnType | undefined {
    const { types = {} } = this.table.settings
    const name = this.table.names[column]
    return Object.hasOwn(types, name) ? types[name] : undefined
  }

  /** Undefined for numbers that are spelt in a way that only the reader can judge. */
  private readingOf(column: number): Reading | undefined {
    const has = (kinds: number): boolean => this.has(column, kinds)
    const { dtype, isMatrix } = this.table.settings
    if (isMatrix) return dtype ?? 'matrix'
    const given = this.givenType(column)
    if (given || has(WORDS)) return given ?? 'text'
    if (has(KIND.date)) return has(NUMBERS | KIND.ambiguous | KIND.foreign) ? 'text' : 'date'
    if (has(KIND.ambiguous)) return undefined
    if (has(KIND.foreign)) return has(NUMBERS) ? undefined : 'text'
    if (dtype || !has(KIND.large | KIND.huge)) return dtype ?? 'number'
    // Beside a fraction, a long run of digits is a float that was written out.
    return has(KIND.fraction) ? 'float64' : has(KIND.missing | KIND.huge) ? 'text' : 'int64'
  }

  /** Settles the readings, by the rows so far. */
  settle(): this {
    const { columns, names } = this.table
    const { spell, onNote } = this.table.settings
    const doubtful = columns.filter((column) => !this.readingOf(column))
    if (doubtful.length > 0) {
      const asText = this.typing(doubtful, () => 'text')
      const cell = this.oddities.get(doubtful[0])!
      throw this.has(doubtful[0], KIND.ambiguous)
        ? this.refuse(cell, 'depends on the decimal mark', [...MARKS, [asText]])
        : this.refuse(cell, 'is not spelt as the other numbers are', [[asText]], 'or mend the cell')
    }
    for (const [column, { line, text }] of this.oddities) {
      const isSurprise = this.has(column, NUMBERS | KIND.date) && !this.has(column, KIND.code)
      if (!isSurprise || this.givenType(column)) continue
      const why = `${show(names[column])} is text, since line ${line} has ${show(text)}`
      const remedy = `; ${spell(this.missingIn([column]))} reads it as missing`
      onNote?.(this.has(column, KIND.text) ? why : why + remedy)
    }
    this.readings = columns.map((column) => this.readingOf(column)!)
    return this
  }

  /** The error for a cell that does not fit its reading. `rest` has the rows left in its piece. */
  async refusalOf(cell: Cell, rest: readonly Row[]): Promise<Refusal> {
    // The kind comes first, since a later cell may yet settle the decimal mark.
    const kind = this.table.values.kindOf(cell.text)
    await this.lookAhead(rest)
    if (kind === KIND.ambiguous) return this.refuse(cell, 'depends on the decimal mark', MARKS)
    return this.table.settings.isMatrix
      ? this.notInMatrix(cell, kind)
      : this.notInColumn(cell, kind)
  }

  private notInColumn(cell: Cell, kind: number): Refusal {
    const { columns, names } = this.table
    const where = `the column ${show(names[cell.column])}`
    const given = this.givenType(cell.column) ?? this.table.settings.dtype
    const why = given === 'date' ? 'is not an ISO 8601 date' : `does not fit ${given}`
    if (given) return this.refuse(cell, why, [], `see types for ${where}`)
    const changed = columns.filter((column, i) => this.readingOf(column) !== this.readings[i])
    const types = this.typing(changed, (column) => (this.readingOf(column) ?? 'text') as ColumnType)
    const choices: Choice[] = [[types]]
    if (kind === KIND.placeholder) choices.unshift([this.missingIn(changed)])
    return this.refuse(cell, `does not fit ${where}, whose type the first rows settled`, choices)
  }

  /** It names every column that is not numbers. */
  private notInMatrix(cell: Cell, kind: number): Refusal {
    const { columns, names } = this.table
    const { dtype, drop = [] } = this.table.settings
    const kept = columns.filter((column) => !this.has(column, OTHERS))
    if (kind & (OTHERS | KIND.placeholder)) {
      const others = columns.filter((column) => this.has(column, OTHERS))
      const dropping = others.length > 0 && { drop: [...drop, ...others.map((k) => k + 1)] }
      const choices: Choice[] = kept.length > 0 ? [[{ ...dropping, ...this.missingIn(kept) }]] : []
      const list = others.map((column) => show(names[column])).join(', ')
      const remark = list && `readTable also reads the columns that are not numbers: ${list}`
      return this.refuse(cell, 'is not a number', choices, remark)
    }
    if (dtype) return this.refuse(cell, `does not fit ${dtype}`, [])
    const choices: Choice[] = [[{ dtype: 'int64' }], [{ dtype: 'float64' }, 'it may be rounded']]
    const areWhole = !kept.some((k) => this.has(k, KIND.fraction | KIND.missing | KIND.huge))
    return this.refuse(cell, 'would be rounded', choices.slice(areWhole ? 0 : 1))
  }
}
