import { Readable } from 'node:stream'
import { gzipSync } from 'node:zlib'
import fc from 'fast-check'
import { sum, toNested } from 'ndpipe'
import { first, toArray } from 'ndpipe/async'
import { readCsv, streamCsv } from 'ndpipe/csv'
import { test } from 'uvu'
import { equal, holds, match, ok, rejects, same, throws } from '../../support/assert.js'
import { cut } from '../../support/tables.js'

const table = (content, options) => readCsv(Buffer.from(content), options)
const read = async (content, options) => (await table(content, options)).values
const refuses = (content, message, options) => rejects(table(content, options), message)

async function notesOf(content, options) {
  const notes = []
  await table(content, { ...options, onNote: (note) => notes.push(note) })
  return notes.join('\n')
}

// prettier-ignore
const TABLE = [[1.5, -2], [300, 0.5]]

test('what NumPy, pandas and spreadsheets write', async () => {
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
    holds(await read(text), TABLE)
  }
  holds(await read('a;b\n1\xa0234,5;6\n'), [[1234.5, 6]])
  holds(await read('4,5,6'), [[4, 5, 6]])
})

test('text is UTF-8, and any other encoding is asked for', async () => {
  const text = 'größe\tb\r\n1.5\t-2\r\n300\t0.5\r\n'
  const utf16 = (mark) => Buffer.from(mark + text, 'utf16le')
  equal((await table(`\ufeff${text}`)).names, ['größe', 'b'])
  for (const [bytes, encoding] of [
    [Buffer.from(text, 'latin1'), 'windows-1252'],
    [utf16('\ufeff'), 'utf-16'],
    [utf16('\ufeff').swap16(), 'utf-16be'],
    [utf16(''), 'utf-16'],
    [utf16('').swap16(), 'utf-16be'],
  ]) {
    await refuses(bytes, RegExp(`not text in UTF-8.*{ encoding: '${encoding}' }$`))
    const { names, values } = await table(bytes, { encoding })
    equal([names, toNested(values)], [['größe', 'b'], TABLE])
  }
  await refuses(Buffer.from('a,b\n1,2\n', 'utf16le'), /encoding: 'utf-16'/)
  await refuses(Buffer.from(`${'1,2\n'.repeat(50_000)}\xe9`, 'latin1'), /encoding/)
  await refuses(gzipSync(text), /gunzip/)
  await refuses('PK\x03\x04\x14\0\0\0', /workbook/)
})

test('empty cells are NaN, and no row is lost', async () => {
  holds(await read('1,,3'), [[1, NaN, 3]])
  holds(await read('\t2\t\n4\t\t6\n'), [
    [NaN, 2, NaN],
    [4, NaN, 6],
  ])
  holds(await read('nan inf -inf\n'), [[NaN, Infinity, -Infinity]])
  holds(await read('a,b\n#N/A,1\n,\nNA,2\n'), [
    [NaN, 1],
    [NaN, NaN],
    [NaN, 2],
  ])
  holds(await read('a\n1\n\n3\n\n'), [[1], [NaN], [3]])
  holds(await read('a\n\n1\n""\n'), [[NaN], [1], [NaN]])
  holds(await read('a,b\n1,2\n,\n', { skipEmpty: true }), [[1, 2]])
  match(await notesOf('a,b\n1,2\n,\n3,4\n'), /empty rows read as NaN: 1; { skipEmpty: true }/)
  equal((await read('a,b,c\n')).shape, [0, 3])
})

test('rows of empty cells at the end are no data, however many', async () => {
  for (const count of [1, 30, 50_000]) {
    const gap = ',\n'.repeat(count)
    holds(await read(`a,b\n1.5,-2\n300,0.5\n${gap}`), TABLE)
    holds(await read(`a,b\n1.5,-2\n300,0.5\n${gap}Source: us\n`, { skipFooter: 1 }), TABLE)
    equal((await read(`a,b\n1,2\n${gap}3,4\n${gap}`)).shape, [count + 2, 2])
    equal((await read(`a,b\n1,2\n${gap}`, { skipEmpty: false })).shape, [count + 1, 2])
  }
  match(
    await notesOf('a,b\n1,2\n,\n,\n'),
    /^empty rows left out: 2; { skipEmpty: false } keeps them$/,
  )
  await refuses(`a,b\n1,2\n${',\n'.repeat(50_000)}3,4\n`, /line 3: ''/, { dtype: 'int64' })
})

test("pandas' numbered header and its index", async () => {
  const indexed = ',0,1\n0,1.5,-2.0\n1,300.0,0.5\n'
  holds(await read(indexed), TABLE)
  match(await notesOf(indexed), /first column counts from 0/)
  holds(await read(indexed, { columns: [1, '1'] }), [
    [0, -2],
    [1, 0.5],
  ])
  holds(await read(',a\n0,1\n2,3\n'), [
    [0, 1],
    [2, 3],
  ])
  holds(await read(indexed, { drop: [1] }), TABLE)
  const dated = 'day,a,b\n2020-01-01,1.5,-2\n2020-01-02,300,0.5\n'
  await refuses(dated, /line 2: '2020-01-01' is not a number; pass { drop: \[1\] }/)
  await refuses('a,b,c\nx,1,y\n', /line 2: 'y' is not a number; pass { drop: \[1, 3\] }/, {
    drop: [1],
  })
  holds(await read(dated, { drop: [1] }), TABLE)
})

test('a header may have names that are, or start as, numbers', async () => {
  for (const header of ['id,2020', '1st,2nd', 'x,25%']) {
    const text = `${header}\n1.5,-2\n300,0.5\n`
    holds(await read(text), TABLE)
    match(await notesOf(text), /line 1, '.*', is left out as a header/)
  }
})

test('anything else is refused by its line', async () => {
  await refuses('', /the file is empty/)
  await refuses('a,b\n1\n', /line 2: expected 2 cells, found 1/)
  await refuses('a,b\n1,5,2,5\n', /line 2: expected 2 cells, found 4/)
  await refuses('1,2\n3,4\n5\n', /line 3: expected 2 cells, found 1/)
  await refuses('1,2O\n3,4\n', /line 1: '1,2O' could be a header or data/)
  await refuses('a,b\n1,0x10\n3,4\n', /line 2: '0x10' is not a number/)
  await refuses('a,b\n1,2\n3,# 4\n', /line 3: '# 4' is not a number/)
  await refuses('a;b\n1,5;2.5\n', /line 2: '2.5' is not a number/)
  await refuses('a\n1e999\n', /line 2: '1e999' is not a number/)
  await refuses('a,b\n1,"2\n', /a quote is not closed/)
  await refuses('a,b\n1,\n', /line 2: '' does not fit int64/, { dtype: 'int64' })
  await refuses('a\n1\n', /skip must be/, { skip: 'many' })
})

test('dropping a column does not change what the header is', async () => {
  const { names, values } = await table('Country,2019,2020\nA,1,2\nB,3,4', { drop: [1] })
  equal(
    [names, toNested(values)],
    [
      ['2019', '2020'],
      [
        [1, 2],
        [3, 4],
      ],
    ],
  )
  holds(await read('Al,1950,1950\nBo,1940,2000\n', { drop: [1] }), [
    [1950, 1950],
    [1940, 2000],
  ])
  holds(await read('A,1,2\nB,3,4\n', { drop: [1] }), [
    [1, 2],
    [3, 4],
  ])
})

test('what surrounds the numbers of real tables', async () => {
  for (const [text, names, rows, options] of [
    [',a\n0,10\n1,30', ['a'], [[10], [30]]],
    [
      '# t,v\n1,2\n3,4',
      ['t', 'v'],
      [
        [1, 2],
        [3, 4],
      ],
    ],
    [
      '# t,v\n1,2\n3,4',
      ['t', 'v'],
      [
        [1, 2],
        [3, 4],
      ],
      { header: true },
    ],
    ['# by Al, Bo\nt,v\n1,2', ['t', 'v'], [[1, 2]], { header: true }],
    ['name,n\na; b,1\nc; d,2', ['n'], [[1], [2]], { drop: ['name'] }],
    [
      'a,b,\n1,2\n3,4',
      ['a', 'b'],
      [
        [1, 2],
        [3, 4],
      ],
    ],
    [
      'a,b\n1,2,\n3,4,,',
      ['a', 'b'],
      [
        [1, 2],
        [3, 4],
      ],
    ],
    [
      '1,2,\n3,4',
      undefined,
      [
        [1, 2],
        [3, 4],
      ],
    ],
    [
      '1 2\n#3 4\n#\n5 6',
      undefined,
      [
        [1, 2],
        [5, 6],
      ],
    ],
    ['% a "remark\n1 2\n', undefined, [[1, 2]], { comment: '%', header: false }],
    ['a,b\n1,"1,250.5"', ['a', 'b'], [[1, 1250.5]]],
    ['a,b\n0.5,"1,250"', ['a', 'b'], [[0.5, 1250]]],
    ['a;b\n1.250;1.250,5', ['a', 'b'], [[1250, 1250.5]]],
    [
      'Monthly means\nSource: buoys, ships\nBase: 1951-1980\nyear,anomaly\n1880,-0.2',
      ['year', 'anomaly'],
      [[1880, -0.2]],
    ],
    ['Exported,2024-01-05,\nRows,1,\na,b,c\n1,2,3', ['a', 'b', 'c'], [[1, 2, 3]]],
    ['a,b,c\n007,2,3', ['c', 'a'], [[3, 7]], { columns: ['c', 1] }],
  ]) {
    const result = await table(text, options)
    equal([result.names, toNested(result.values)], [names, rows], text)
  }
})

test('the error names all the columns that are not numbers, however late, and readTable', async () => {
  const text = `day,n,by,late\n${'2020-01-01,1,Al,2\n'.repeat(20_000)}2020-01-01,1,Al,x\n`
  await refuses(text, /{ drop: \[1, 3, 4\] }; readTable .*: 'day', 'by', 'late'$/)
})

test('a file far longer than the sample', async () => {
  const text = `a;b\r\n${'1;2\r\n'.repeat(30_000)}0,5;0\r\n`
  const x = await read(text)
  ok(x.shape[0] === 30_001 && sum(x) === 90_000.5)
  await refuses(`${text}1;x\r\n`, /line 30003: 'x' is not a number/)
})

test('the names are those of the header, in any encoding, and can be dropped', async () => {
  equal((await table('Title\n\nx,"y, in\nm",\n1,2,\n')).names, ['x', 'y, in\nm'])
  same((await table('1,2\n')).names, undefined)
  const { names, values } = await table('day,mm,by\nMon,2,Al\n', { drop: ['by', 1] })
  equal([names, toNested(values)], [['mm'], [[2]]])
  holds(await read('Title,\nid,2020\nx,3\n', { drop: ['id'] }), [[3]])
  await refuses('a,b\n1,2\n', /no column 'c'; they are \['a', 'b'\]/, { drop: ['c'] })

  const cyrillic = Buffer.from('\xe2\xe5\xf1;b\n1;2\n', 'latin1')
  equal((await table(cyrillic, { encoding: 'windows-1251' })).names, ['вес', 'b'])
})

test('a first row with one bad cell is no header', async () => {
  const below = '2.5,7,1400\n3.5,8,1500\n'
  await refuses(`1.5,None,1300\n${below}`, /line 1: 'None' is not a number; .*missing: \['None'\]/)
  same((await read(`1.5,None,1300\n${below}`, { missing: ['None'] })).get(0, 2), 1300)
  for (const row of ['None,None,None', 'None,,', '1.5,oops,1300', 'oops,5,13', '?,2020,2021']) {
    await refuses(`${row}\n${below}`, /line 1: '.*' (is not a number|could be a header)/)
  }
  await refuses('None\n1\n', /line 1: 'None'/)
  equal((await table(`label,0,1\n${below}`)).names, ['label', '0', '1'])
})

test('no advice reads a total as data', async () => {
  const advice = async (text, options) => (await table(text, options).catch((e) => e)).message
  const years = 'year,n\n2020,1\n2021,2\nTotal,3\n'
  match(await advice(years), /line 4: 'Total' looks like a footer; pass { skipFooter: 1 }/)
  match(await advice(`${years}\nSource: us\n\n`), /line 4: .*pass { skipFooter: 2 }/)
  holds(await read(`${years}\nSource: us\n\n`, { skipFooter: 2 }), [
    [2020, 1],
    [2021, 2],
  ])
  match(await advice(`${years}2022,4\n`), /line 4: 'Total' is not a number; pass { drop: \[1\] }/)

  const towns = 'town,n\nUlm,1\nRom,2\nTotal,3\n'
  match(await advice(towns), /line 2: .*{ drop: \[1\], skipFooter: 1 }/)
  match(await advice(towns, { drop: [1] }), /line 4: .*'Total'.*skipFooter: 1/)
  holds(await read(towns, { drop: [1], skipFooter: 1 }), [[1], [2]])
  holds(await read(towns, { drop: [1], skipFooter: 0 }), [[1], [2], [3]])
  const noted = `${towns}Mean,1.5\n\nSource: us,\n`
  match(await advice(noted, { drop: [1] }), /line 4: .*'Total'.*skipFooter: 3/)
  holds(await read(noted, { drop: [1], skipFooter: 3 }), [[1], [2]])
  holds(await read(`${towns}Bern,4\n`, { drop: [1] }), [[1], [2], [3], [4]])
})

test('a name to drop does not make a header of a row of data', async () => {
  const towns = 'town,n\nUlm,1\nRom,2\n'
  await refuses(towns, /there is no column 'Ulm'/, { drop: ['Ulm'] })
  holds(await read(`Towns,\n${towns}`, { drop: ['town'] }), [[1], [2]])
  await refuses(towns, /empty after { skip: 3 }/, { skip: 3 })
})

test('a number that stands for a missing value does so however it is spelt', async () => {
  const missing = ['-999', '1e20']
  holds(await read('a;b\n-999,00;1E+20\n-999;999\n', { missing }), [
    [NaN, NaN],
    [NaN, 999],
  ])
  await refuses('5\n-999.0\n', /line 2: '-999.0' does not fit int64/, { missing, dtype: 'int64' })
})

test('text from the file is escaped in errors', () =>
  refuses('a,b\n1,2\n3,\x1b[2J\n', /'\\x1B\[2J' is not a number/))

test('neither the cut of the bytes nor quotes change the table, or its line numbers', async () => {
  const row = fc.array(fc.double({ noNaN: true, noDefaultInfinity: true }), {
    minLength: 2,
    maxLength: 2,
  })
  const cases = fc.tuple(
    fc.array(row, { minLength: 1, maxLength: 8 }),
    fc.constantFrom(',', ';', '\t', '|'),
    fc.constantFrom('\n', '\r\n', '\r', '\r\r\n'),
    fc.constantFrom('', '"'),
    fc.integer({ min: 1, max: 40 }),
  )
  for (const [rows, delimiter, end, quote, step] of fc.sample(cases, { seed: 1, numRuns: 60 })) {
    const spell = (value) => quote + (Object.is(value, -0) ? '-0' : value.toExponential()) + quote
    const remark = quote ? `"é, ""said""${end}so"` : 'é'
    const lines = rows.map((cells) => [remark, ...cells.map(spell)].join(delimiter))
    const text = [['id', 'x', 'y'].join(delimiter), '# a "remark', ...lines, ''].join(end)
    const options = { drop: ['id'], delimiter }
    holds((await readCsv(cut(Buffer.from(text), step), options)).values, rows)
    const line = 3 + rows.length * (quote ? 2 : 1)
    await rejects(
      readCsv(cut(Buffer.from(`${text}x${delimiter}1`), step), options),
      RegExp(`line ${line}: expected`),
    )
  }
})

test('a decimal has the bits that Number gives it, with either mark', async () => {
  const decimal = fc.stringMatching(/^-?\d{1,9}\.\d{0,9}$/)
  const cells = [
    '-0',
    '-0.0',
    '.5',
    '0.000000000000001',
    ...fc.sample(decimal, { seed: 1, numRuns: 500 }),
  ]
  for (const mark of ['.', ',']) {
    const text = cells.join('\n').replaceAll('.', mark)
    equal([...(await read(text, { delimiter: ';', decimal: mark }))], cells.map(Number))
  }
  for (const cell of ['-', '.', '-.', '1.2.3', '1-2']) await refuses(`1.5\n${cell}\n`, /line 2/)
})

test('a quoted cell may span many pieces', async () => {
  const text = `n,note\n1,"${'line\n'.repeat(40_000)}"\n2,x\n`
  holds(await read(text, { drop: [2] }), [[1], [2]])
  await refuses(`${text}3,"open\n4,x\n`, /line 40004: a quote is not closed/, { drop: [2] })
})

test('streamCsv takes the sources of streamNpy, and gives batches of its size', async () => {
  const text = `a,b\n${'1,2\n'.repeat(5)}`
  const sources = [
    new Blob([text]),
    new Response(text),
    new Blob([text]).stream(),
    Readable.from([Buffer.from(text)]),
  ]
  for (const source of sources) {
    const batches = await toArray(streamCsv(source, { size: 2, dtype: 'int64' }))
    equal(
      batches.map(({ shape, dtype }) => `${dtype} ${shape}`),
      ['int64 2,2', 'int64 2,2', 'int64 1,2'],
    )
  }
  const long = Buffer.from('7\n'.repeat(140_000))
  equal(
    (await toArray(streamCsv(long, { size: 1e12 }))).map((x) => sum(x)),
    [980_000],
  )
  throws(() => streamCsv('table.csv'), TypeError, /createReadStream.*new Blob/)
  throws(() => streamCsv(long, { delimeter: ';' }), TypeError, /unknown option 'delimeter'/)
  await rejects(readCsv(new Response('', { status: 404 })), /status 404/)
})

test('an endless source is read no further than needed, and closed', async () => {
  let closed = 0
  async function* endless(line) {
    try {
      for (;;) yield Buffer.from(line.repeat(500))
    } finally {
      closed++
    }
  }
  holds(await first(streamCsv(endless('1,2\n'), { size: 1 })), [[1, 2]])
  await rejects(readCsv(endless('1,2\n3\n')), /line 2/)
  same(closed, 2)
})

test.run()
