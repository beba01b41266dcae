// The CSV recipe, run as a program.

import { spawnSync } from 'node:child_process'
import { existsSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { sum } from 'ndpipe'
import { loadNpy } from 'ndpipe/fs'
import { test } from 'uvu'
import { equal, holds, match, ok, same } from '../support/assert.js'
import { inRoot, scratchFolder } from '../support/files.js'

const folder = scratchFolder()
const [from, to] = [join(folder, 'table.csv'), join(folder, 'table.npy')]

function convert(content, options) {
  for (const path of [from, to]) rmSync(path, { force: true })
  if (content !== undefined) writeFileSync(from, content)
  const args = [inRoot('docs/examples/csv.js'), from, to, ...options]
  return spawnSync(process.execPath, args, { encoding: 'utf8' })
}

function read(content, ...options) {
  const { status, stderr } = convert(content, options)
  same(status, 0, `${content}: ${stderr}`)
  return loadNpy(to)
}

function refuses(content, message, ...options) {
  const { status, stderr } = convert(content, options)
  equal([content, status, existsSync(to)], [content, 1, false])
  match(stderr, message)
}

// prettier-ignore
const TABLE = [[1.5, -2], [300, 0.5]]

test('what NumPy, pandas and spreadsheets write', () => {
  const savetxt = (...rows) =>
    rows.map((row) => `${row.map((v) => v.toExponential(18)).join(' ')}\n`)
  for (const text of [
    savetxt(...TABLE).join(''),
    `# x, in m; y\n${savetxt(...TABLE).join('')}# the end\n`,
    '  x     y\n  1.5  -2\n300.0   0.5 \n',
    'a,b\r\n1.5, "-2"\r\n\r\n3e2,.5\r\n',
    '1.5,-2\r\r\n300,0.5',
    'a, in m\tb\r1.5\t-2\r300\t0.5\r',
    'a;b\n1,5;-2\n300;0,5\n',
    'sep=;\na;b\n1.5;\u22122\n300;0.5\n',
    'a,b\n"1,5",-2\n300,"0,5"\n',
    'Readings; May, 2020, final\n\na,b\n1.5,-2\n300,0.5\n',
    'Readings,\n,\na,b\n1.5,-2\n300,0.5\n',
    'Readings,\n,\n1.5,-2\n300,0.5\n',
    'a,b,\n1.5,-2,\n300,0.5,\n',
    'Readings\n1.5,-2\n300,0.5\n',
  ]) {
    holds(read(text), TABLE)
  }
  holds(read('a;b\n1\xa0234,5;6\n'), [[1234.5, 6]])
  holds(read('4,5,6'), [[4, 5, 6]])
})

test('in their encodings', () => {
  const text = 'größe\tb\r\n1.5\t-2\r\n300\t0.5\r\n'
  const utf16 = (mark) => Buffer.from(mark + text, 'utf16le')
  for (const bytes of [
    `\ufeff${text}`,
    Buffer.from(text, 'latin1'),
    utf16('\ufeff'),
    utf16('\ufeff').swap16(),
    utf16(''),
  ])
    holds(read(bytes), TABLE)
  refuses(gzipSync(text), /gunzip/)
  refuses('PK\x03\x04', /workbook/)
})

test('empty cells are NaN, and no row is lost', () => {
  holds(read('1,,3'), [[1, NaN, 3]])
  holds(read('\t2\t\n4\t\t6\n'), [
    [NaN, 2, NaN],
    [4, NaN, 6],
  ])
  holds(read('nan inf -inf\n'), [[NaN, Infinity, -Infinity]])
  holds(read('a,b\n#N/A,1\n,\nNA,2\n'), [
    [NaN, 1],
    [NaN, NaN],
    [NaN, 2],
  ])
  holds(read('a\n1\n\n3\n\n'), [[1], [NaN], [3]])
  holds(read('a\n\n1\n""\n'), [[NaN], [1], [NaN]])
  holds(read('a,b\n1,2\n,\n', '--skip-empty'), [[1, 2]])
  match(convert('a,b\n1,2\n,\n', []).stderr, /empty rows read as NaN: 1; --skip-empty/)
  equal(read('a,b,c\n').shape, [0, 3])
})

test("pandas' numbered header and its index", () => {
  const indexed = ',0,1\n0,1.5,-2.0\n1,300.0,0.5\n'
  holds(
    read(indexed),
    TABLE.map((row, i) => [i, ...row]),
  )
  match(convert(indexed, []).stderr, /--drop 1 leaves it out/)
  holds(read(indexed, '--drop=1'), TABLE)
  const dated = 'day,a,b\n2020-01-01,1.5,-2\n2020-01-02,300,0.5\n'
  refuses(dated, /line 2: '2020-01-01' is not a number; --drop 1/)
  refuses('a,b,c\nx,1,y\n', /line 2: 'y' is not a number; --drop 3/, '--drop=1')
  holds(read(dated, '--drop=1'), TABLE)
})

test('a header may have names that are, or start as, numbers', () => {
  for (const header of ['id,2020', '1st,2nd', 'x,25%']) {
    const text = `${header}\n1.5,-2\n300,0.5\n`
    holds(read(text), TABLE)
    match(convert(text, []).stderr, /line 1, '.*', is left out as a header/)
  }
})

test('where a file could mean two things, the message names the option that settles it', () => {
  for (const [text, message, ...readings] of [
    [
      '0,1\n2,3\n',
      /line 1: .*--header or --no-header/,
      ['--header', [[2, 3]]],
      [
        '--no-header',
        [
          [0, 1],
          [2, 3],
        ],
      ],
    ],
    ['id,2020\nx,3\n', /line 1: 'id' is not a number.*--header/, ['--drop=1', [[2020], [3]]]],
    [
      'a;b\n1.234;2\n',
      /line 2: '1.234' .*--decimal/,
      ['--decimal=.', [[1.234, 2]]],
      ['--decimal=,', [[1234, 2]]],
    ],
    ['a,b\n"1,234.5",2\n', /line 2: .*--decimal/, ['--decimal=.', [[1234.5, 2]]]],
    [
      'a\n1,5\n',
      /line 2: .*--delimiter ';'.*--skip 1/,
      ['--delimiter=;', [[1.5]]],
      ['--skip=1', [[1, 5]]],
    ],
    ['a,b\nm,s\n1,2\n', /line 2: 'm' is not a number.*--skip 1/, ['--skip=1', [[1, 2]]]],
    ['a\nx\n3\n', /line 2: 'x' is not a number.*--skip 1/, ['--skip=1', [[3]]]],
    [
      't\n1700000000123456789\n',
      /line 2: .* would be rounded; pass --dtype int64/,
      ['--dtype=int64', [[1700000000123456789n]]],
      ['--dtype=float64', [[1700000000123456768]]],
    ],
  ]) {
    refuses(text, message)
    for (const [option, expected] of readings) holds(read(text, option), expected)
  }
})

test('anything else is refused by its line, and nothing is written', () => {
  refuses(undefined, /ENOENT/)
  refuses('', /the file is empty/)
  refuses('a,b\n1\n', /line 2: expected 2 cells, found 1/)
  refuses('a,b\n1,5,2,5\n', /line 2: expected 2 cells, found 4/)
  refuses('1,2\n3,4\n5\n', /line 3: expected 2 cells, found 1/)
  refuses('1,2O\n3,4\n', /line 1: '2O' is not a number/)
  refuses('a,b\n1,0x10\n3,4\n', /line 2: '0x10' is not a number/)
  refuses('a,b\n1,2\n3,# 4\n', /line 3: '# 4' is not a number/)
  refuses('a;b\n1,5;2.5\n', /line 2: '2.5' depends on the decimal mark/)
  refuses('a\n1e999\n', /too large/)
  refuses('a,b\n1,"2\n', /Quote Not Closed/)
  refuses('a,b\n1,\n', /line 2: '' is not an integer/, '--dtype=int64')
  refuses('a\n1\n', /usage/, '--skip=many')
})

test('a file far longer than the sample', () => {
  const text = `a;b\r\n${'1;2\r\n'.repeat(30_000)}0,5;0\r\n`
  const x = read(text)
  ok(x.shape[0] === 30_001 && sum(x) === 90_000.5)
  refuses(`${text}1;x\r\n`, /line 30003: 'x' is not a number/)
})

test.run()
