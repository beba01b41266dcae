// Random tables, written here in each dialect and cut anywhere, and then the same with damage.

import fc from 'fast-check'
import { toArray } from 'ndpipe/async'
import { readCsv, readTable, streamTable } from 'ndpipe/csv'
import { test } from 'uvu'
import { equal, match, ok, same } from '../../support/assert.js'
import { cut, listsOf } from '../../support/tables.js'

const orMissing = (arbitrary) =>
  fc.oneof({ weight: 5, arbitrary }, { weight: 1, arbitrary: fc.constant(NaN) })
const letters = fc.constantFrom(...'ab ,;|\t"#é水😀', '\n', '\n#', ' "')

const KINDS = {
  number: orMissing(
    fc.oneof(
      fc.double({ noNaN: true }),
      fc.integer(),
      fc.integer().map((n) => n / 100),
    ),
  ),
  date: orMissing(fc.integer({ min: -4e12, max: 4e12 })),
  big: fc.bigInt({ min: 2n ** 52n, max: 2n ** 61n }).map((n) => 2n * n + 1n),
  text: fc.string({ unit: letters, maxLength: 6 }).map((text) => `w${text}z`),
}

const DIALECT = fc.record({
  delimiter: fc.constantFrom(',', ';', '\t', '|', ' '),
  end: fc.constantFrom('\n', '\r\n', '\r', '\r\r\n'),
  mark: fc.constantFrom('.', ','),
  quotesAll: fc.boolean(),
  padding: fc.constantFrom('', ' '),
  tail: fc.boolean(),
  top: fc.constantFrom('', '\ufeff', '# a "remark, and more\n', 'Readings\n\n'),
  hasLastEnd: fc.boolean(),
})

/** The first column always has a number, so that no row is empty and the decimal mark shows. */
const TABLE = fc
  .array(fc.constantFrom(...Object.keys(KINDS)), { minLength: 1, maxLength: 4 })
  .chain((kinds) => {
    const row = fc.tuple(
      fc.nat(99).map((n) => n + 0.5),
      ...kinds.map((kind) => KINDS[kind]),
    )
    return fc.record({
      kinds: fc.constant(['number', ...kinds]),
      rows: fc.array(row, { minLength: 1, maxLength: 8 }),
    })
  })

function write(
  { kinds, rows },
  { delimiter, end, mark, quotesAll, padding, tail, top, hasLastEnd },
) {
  function spell(value, k) {
    if (Number.isNaN(value)) return delimiter === ' ' ? 'NA' : ''
    if (kinds[k] === 'date') return new Date(value).toISOString()
    if (kinds[k] !== 'number') return String(value)
    const text = Math.abs(value) < 2 ** 53 ? String(value) : value.toExponential()
    return Object.is(value, -0) ? '-0' : text.replace('.', mark)
  }
  const quote = (cell) =>
    quotesAll || cell.includes(delimiter) || /["\n]/.test(cell)
      ? `"${cell.replaceAll('"', '""')}"`
      : cell
  const line = (cells) => cells.map(quote).join(delimiter + padding) + (tail ? delimiter : '')
  const lines = [kinds.map((_, k) => `c${k}`), ...rows.map((row) => row.map(spell))].map(line)
  return Buffer.from((top + lines.join('\n') + (hasLastEnd ? '\n' : '')).replaceAll('\n', end))
}

const cases = (numRuns) =>
  fc.sample(fc.tuple(TABLE, DIALECT, fc.integer({ min: 1, max: 60 }), fc.nat()), {
    seed: 1,
    numRuns,
  })

test('a table comes back as it was written, with no options', async () => {
  for (const [table, dialect, step] of cases(300)) {
    const bytes = write(table, dialect)
    const expected = Object.fromEntries(
      table.kinds.map((_, k) => [`c${k}`, table.rows.map((row) => row[k])]),
    )
    const found = await readTable(cut(bytes, step)).then(listsOf, String)
    equal(
      found,
      expected,
      `${JSON.stringify(String(bytes))} gave ${typeof found === 'string' ? found : Object.keys(found)}`,
    )
    equal((await toArray(streamTable(cut(bytes, step + 7)))).map(listsOf), [expected])
  }
})

test('a damaged table gives a table or a clear error', async () => {
  const pieces = ['', '"', ',', ';', '\n', '\r', '#', ' ', '\0', '\xff', '-', '.', 'e', '0', 'x']
  let [tables, errors] = [0, 0]
  for (const [table, dialect, step, seed] of cases(300)) {
    let text = write(table, dialect).toString('latin1')
    const edit = fc.tuple(fc.nat(text.length), fc.nat(12), fc.constantFrom(...pieces))
    for (const [at, length, piece] of fc.sample(edit, { seed, numRuns: 1 + (seed % 4) })) {
      text = text.slice(0, at) + piece + text.slice(at + length)
    }
    for (const read of [readTable, readCsv]) {
      const result = await read(cut(Buffer.from(text, 'latin1'), step)).catch((error) => error)
      if (result instanceof Error) {
        errors++
        match(
          result.message,
          /^read\w+: (line \d+: |this is not text|the file is empty)/,
          `${JSON.stringify(text)}: ${result.stack}`,
        )
      } else if (read === readTable) {
        tables++
        same(new Set(Object.values(result).map(({ shape }) => String(shape))).size, 1)
      }
    }
  }
  ok(tables > 30 && errors > 30, `${tables} tables and ${errors} errors`)
})

test.run()
