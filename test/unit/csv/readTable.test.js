import * as nd from 'ndpipe'
import { toArray } from 'ndpipe/async'
import { readTable, streamTable } from 'ndpipe/csv'
import { test } from 'uvu'
import { equal, match, ok, rejects, same, throws } from '../../support/assert.js'
import { columnsOf, listsOf } from '../../support/tables.js'

/** The dtype and the values of one column of `cells`. */
async function column(cells, options) {
  const { x } = await readTable(
    Buffer.from(`x,n\n${cells.map((cell) => `${cell},1\n`).join('')}`),
    options,
  )
  return [x.dtype, [...x]]
}

const batchesOf = async (text, options) =>
  (await toArray(streamTable(Buffer.from(text), options))).map(listsOf)

test('the cells of a column settle its type', async () => {
  const big = 2n ** 53n + 1n
  for (const [cells, ...expected] of [
    [['1.5', '', 'NA', '-inf', '0', '1e3'], 'float64', [1.5, NaN, NaN, -Infinity, 0, 1000]],
    [['', 'NA'], 'float64', [NaN, NaN]],
    [['1', big], 'int64', [1n, big]],
    [['1', 2n ** 53n], 'float64', [1, 2 ** 53]],
    [[big, '', '2'], 'generic', [`${big}`, '', '2']],
    [['1', 2n ** 64n + 1n], 'generic', ['1', `${2n ** 64n + 1n}`]],
    [['0.5', '123456789012345680000'], 'float64', [0.5, 123456789012345680000]],
    [['12', '007'], 'generic', ['12', '007']],
    [['1.50', '2', 'NA', 'x'], 'generic', ['1.50', '2', 'NA', 'x']],
    [['2020-01-01', '2020-01-02', '3'], 'generic', ['2020-01-01', '2020-01-02', '3']],
    [[' Ko\u0308ln ', 'Köln'], 'generic', ['Ko\u0308ln', 'Köln']],
    [['" a "', ' " b, c" ', '\td e\t', '" "'], 'generic', [' a ', ' b, c', 'd e', ' ']],
    [['" 1 "', ' 2 '], 'float64', [1, 2]],
    [['1/2/2020', '3/2/2020'], 'generic', ['1/2/2020', '3/2/2020']],
  ]) {
    equal(await column(cells), expected)
  }
})

test('ISO 8601 is milliseconds since 1970, in UTC where there is no zone', async () => {
  const pairs = [
    ['2020-02-29', '2020-02-29T00:00Z'],
    ['1949-03', '1949-03-01T00:00Z'],
    ['0099-12-31T23', '0099-12-31T23:00Z'],
    ['2020-06-01 10:30', '2020-06-01T10:30Z'],
    ['2020-06-01T10:30:15.25', '2020-06-01T10:30:15.250Z'],
    ['2020-06-01 10:30:15 UTC', '2020-06-01T10:30:15Z'],
    ['2020-06-01T10:30:15-0330', '2020-06-01T10:30:15-03:30'],
    ['2020-06-01T10:30+02', '2020-06-01T10:30+02:00'],
    ['NaT', ''],
    ['', ''],
  ]
  equal(await column(pairs.map(([cell]) => cell)), [
    'float64',
    pairs.map(([, iso]) => Date.parse(iso)),
  ])
  equal(await column(['1970-01-01T00:00:00.0005Z']), ['float64', [0.5]])
  for (const bad of [
    '2021-02-29',
    '2020-13-01',
    '2020-01-00',
    '2020-01-01T24:30',
    '2020-01-01T10:60',
  ]) {
    same((await column(['2020-01-01', '2020-01-01', bad]))[0], 'generic')
  }
})

test('columns picks, and types settles', async () => {
  const text = 'id,day,n,x\n007,2020-01-01,3,0.1\n8,2020-01-02,4.0,\n'
  const table = await readTable(Buffer.from(text), {
    columns: ['n', 2, 'id', 'x'],
    types: { id: 'float64', day: 'text', n: 'int32', x: 'float32' },
  })
  equal(
    Object.entries(table).map(([name, x]) => [name, x.dtype, [...x]]),
    [
      ['n', 'int32', [3, 4]],
      ['day', 'generic', ['2020-01-01', '2020-01-02']],
      ['id', 'float64', [7, 8]],
      ['x', 'float32', [Math.fround(0.1), NaN]],
    ],
  )
  for (const [cell, x] of [
    ['300', 'uint8'],
    ['-1', 'uint64'],
    ['1.5', 'int32'],
    ['', 'int8'],
    ['1e39', 'float32'],
  ]) {
    await rejects(column([cell], { types: { x } }), RegExp(`line 2: '${cell}' does not fit ${x}`))
  }
  await rejects(column(['30.03.2024'], { types: { x: 'date' } }), /is not an ISO 8601 date/)
  await rejects(column(['1'], { types: { y: 'text' } }), /there is no column 'y'/)
  throws(() => streamTable(Buffer.from(text), { types: { n: 'int' } }), TypeError, /types must be/)
})

test('without a header the names count from 1, and no row is lost', async () => {
  equal(await columnsOf('5.1,3.5,setosa\n4.9,3.0,setosa'), {
    1: [5.1, 4.9],
    2: [3.5, 3],
    3: ['setosa', 'setosa'],
  })
  equal(await columnsOf('Ulm,\nRom,2\nBern,3'), { 1: ['Ulm', 'Rom', 'Bern'], 2: [NaN, 2, 3] })
  equal(await columnsOf('name,code\nAl,X1\nBo,12\nCy,13'), {
    name: ['Al', 'Bo', 'Cy'],
    code: ['X1', '12', '13'],
  })
  equal(await columnsOf('name,n\na; b,1\nc; d,2'), { name: ['a; b', 'c; d'], n: [1, 2] })
  equal(await columnsOf('id,pixels\n0,70 80\n1,151 150'), {
    id: [0, 1],
    pixels: ['70 80', '151 150'],
  })
  equal(await columnsOf('1,5;a;b\n2,5;c;d'), { 1: [1.5, 2.5], 2: ['a', 'c'], 3: ['b', 'd'] })
  equal(await columnsOf('town\nNew York\nSan Jose'), { town: ['New York', 'San Jose'] })
  equal(await columnsOf('a,b\n'), { a: [], b: [] })
})

test('the index of pandas and the row names of R have no name, and cost no other column its own', async () => {
  equal(await columnsOf(',town\n0,Ulm\n1,Rom'), { 1: [0, 1], town: ['Ulm', 'Rom'] })
  equal(await columnsOf('"","ok"\n"1",TRUE\n"2",FALSE'), { 1: [1, 2], ok: ['TRUE', 'FALSE'] })
  await rejects(columnsOf(',town\n2020-01-01,Ulm\n2020-01-02,Rom'), /could be a header or data/)
  for (const delimiter of [' ', ',', '\t']) {
    const text = '"x" "y"\n"Ulm" 1.5 2\n"Rom" NA 4\n'.replaceAll(' ', delimiter)
    equal(await columnsOf(text), { 1: ['Ulm', 'Rom'], x: [1.5, NaN], y: [2, 4] })
  }
  // Without the quotes, the extra cell may come from a decimal comma.
  await rejects(columnsOf('x,y\n1,2,5\n2,3,5'), /expected 2 cells, found 3/)
})

test('__proto__, an empty name and two equal names lose no data', async () => {
  const table = await columnsOf('__proto__,,a,a,a.1,2,constructor\n1,2,3,4,5,6,7\n', {
    header: true,
    types: {},
  })
  same(Object.getPrototypeOf(table), Object.prototype)
  equal(
    new Map(Object.entries(table)),
    new Map(
      ['__proto__', '2.1', 'a', 'a.2', 'a.1', '2', 'constructor'].map((name, k) => [name, [k + 1]]),
    ),
  )
  equal(await columnsOf(',a\n0,10\n'), { 1: [0], a: [10] })
})

test('rows of empty cells between labelled rows are left out', async () => {
  const text = 'town,n\nUlm,1\n,\nRom,2\n,\n'
  equal(await columnsOf(text), { town: ['Ulm', 'Rom'], n: [1, 2] })
  equal((await columnsOf(text, { skipEmpty: false })).n, [1, NaN, 2, NaN])
})

test('every cell of a whole table has a say, and the text is as it was written', async () => {
  const notes = []
  const text = `Title\na,b,c\n${'1.50,2,\n'.repeat(50_000)}?,9007199254740993,2020-01-01\n`
  const { a, b, c } = await readTable(Buffer.from(text), { onNote: (note) => notes.push(note) })
  equal([a.get(0), a.length, b.get(0), c.get(50_000)], ['1.50', 50_001, 2n, Date.UTC(2020, 0, 1)])
  same(notes.length, 2)
  match(notes[1], /'a' is text, since line 50003 has '\?'; { missing: \['\?'\] }/)
})

test('a stream settles the types on its first batch', async () => {
  const text = 'id,n\n1,2\n3,4\n5,6\n7,8\n009,x\n'
  await rejects(batchesOf(text, { size: 2 }), /line 6: .*{ types: { id: 'text', n: 'text' } }/)
  equal(await batchesOf(text, { size: 3, types: { id: 'text', n: 'text' } }), [
    { id: ['1', '3', '5'], n: ['2', '4', '6'] },
    { id: ['7', '009'], n: ['8', 'x'] },
  ])
  await rejects(
    batchesOf('n\n1\n9007199254740993\n', { size: 1 }),
    /line 3: .*types: { n: 'int64' }/,
  )
})

test('a stream that fails waits for no more of an endless source, and closes it', async () => {
  let [pulls, isClosed] = [0, false]
  async function* endless() {
    try {
      for (; ; pulls++) yield Buffer.from(pulls === 2 ? '1,x\n' : '1,2\n'.repeat(100))
    } finally {
      isClosed = true
    }
  }
  await rejects(toArray(streamTable(endless(), { size: 10 })), /line 201: 'x'/)
  ok(isClosed && pulls < 5)
})

test('a line with # that has the cells of a labelled row is not dropped in silence', async () => {
  const file = new Blob(['channel,posts\nrandom,3\n#general,50\n# a note, at last\nhelp,4\n'])
  await rejects(() => readTable(file), RangeError, /line 3: '#general,50' has the cells of a row/)
  equal([...(await readTable(file, { comment: '#' })).posts], [3, 4])
  const colours = new Blob(['name\nred\nblue\n#00ff00\n'])
  equal([...(await readTable(colours, { comment: '' })).name], ['red', 'blue', '#00ff00'])
  await rejects(() => readTable(colours), RangeError, /pass .*comment: ''.* if it is data/)
})

test('a comma that is the decimal mark does not split a lone column', async () => {
  const { temp } = await readTable(new Blob(['temp\n1,5\n2\n3,25\n']), { decimal: ',' })
  equal([...temp], [1.5, 2, 3.25])
  for (const text of ['1,"200,5"\n2,300\n', '"1","200,5"\n"2","300"\n', '1\t200,5\n2\t300\n']) {
    const table = await readTable(new Blob([text]), { decimal: ',' })
    equal(listsOf(table), { 1: [1, 2], 2: [200.5, 300] })
  }
})

test('math on a column of text says that it is text', async () => {
  const { v } = await readTable(new Blob(['t,v\n1,1.5\n2,ERR\n']))
  throws(() => nd.mean(v), TypeError, /^mean: the array holds '1.5' and the like, not numbers/)
  throws(() => nd.add(v, 'ERR'), TypeError, /got 'ERR'; for text, use mapValues/)
})

test('a column of text can be compared with a string, and a mix of kinds is refused', async () => {
  const { day, town } = await readTable(new Blob(['day,town\n2024-05-01,Ulm\n2024-05-02,Rome\n']))
  for (let call = 0; call < 20; call++) {
    equal([...nd.equal(town, call % 2 ? 'Ulm' : 'Rome')], [call % 2 === 1, call % 2 === 0])
  }
  equal([...nd.pipe(town, nd.notEqual('Ulm'))], [false, true])
  equal([...nd.less('S', nd.lazy(town))], [true, false])
  equal(nd.pipe(nd.repeat(town, 5000), nd.equal('Ulm'), nd.sum), 5000)
  const generic = (...list) => nd.array(list, { dtype: 'generic' })
  for (const [call, sides] of [
    [() => nd.greater(day, '2024-05-01'), "float64[2] with '2024-05-01'"],
    [() => nd.equal(new Date(0))(day), 'float64[2] with 1970-01-01T00:00:00.000Z'],
    [() => nd.equal(town, 5), "'Ulm' with 5"],
    [() => nd.less(day, town), "float64[2] with 'Ulm'"],
    [() => nd.less(generic(new Date(0)), '2020'), "1970-01-01T00:00:00.000Z with '2020'"],
    [() => nd.less(generic(5, null), 3), 'null with 3'],
    [() => nd.equal(generic(1, 2), '1'), "1 with '1'"],
  ]) {
    throws(call, TypeError, new RegExp(`cannot compare ${sides.replace(/[[\]]/g, '.')};`))
  }
  equal([...nd.greater(day, new Date('2024-05-01'))], [false, true])
  equal([...nd.equal(nd.array(['a', 5], { dtype: 'generic' }), 5)], [false, true])
})

test.run()
