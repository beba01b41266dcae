// Where a reader stops, each piece of its advice is pasted back in, and must give the table at once.

import { runInNewContext } from 'node:vm'
import { toNested } from 'ndpipe'
import { readCsv, readTable } from 'ndpipe/csv'
import { test } from 'uvu'
import { equal, ok, rejects } from '../../support/assert.js'
import { columnsOf } from '../../support/tables.js'

async function matrixOf(text, options) {
  const { names, values } = await readCsv(Buffer.from(text), options)
  return [names?.join(), ...toNested(values).map(String)]
}

const choicesIn = (message) =>
  Array.from(message.matchAll(/(?:pass|, or) (\{ .*? \})(?= if |, or |;|$)/g), ([, code]) =>
    runInNewContext(`(${code})`),
  )

/** `expected` has what the first choices give, in their order. */
function follows(read, text, ...expected) {
  test(JSON.stringify(text.slice(0, 60)), async () => {
    const error = await read(text).catch((e) => e)
    ok(error instanceof RangeError, 'it is not refused')
    const choices = choicesIn(error.message).slice(0, expected.length)
    equal(await Promise.all(choices.map((options) => read(text, options))), expected, error.message)
  })
}

follows(matrixOf, 'a,b\nm,s\n1,2', ['a,b', '1,2'], ['m,s', '1,2'])
follows(matrixOf, '0,1\n2,3\n', ['0,1', '2,3'], [undefined, '0,1', '2,3'])
follows(matrixOf, 'id,2020\nx,3\n', ['2020', '3'], [undefined, '2020', '3'])
follows(matrixOf, 'Title\n\n400,450.5,nm\n1,2,3\n', ['400,450.5,nm', '1,2,3'])
follows(matrixOf, 'a;b\n1.234;2\n', ['a,b', '1.234,2'], ['a,b', '1234,2'])
follows(
  async (...args) => (await matrixOf(...args)).slice(-2),
  `a;b\n${'1;2\n'.repeat(200)}1.234;2\n0.5;2\n`,
  ['1.234,2', '0.5,2'],
)
follows(matrixOf, 'a\n1,5\n', ['a', '1.5'], [undefined, '1,5'])
follows(
  matrixOf,
  't\n1700000000123456789\n',
  ['t', '1700000000123456789'],
  ['t', '1700000000123456800'],
)
follows(matrixOf, '5.1,3.5,setosa\n4.9,3.0,setosa', [undefined, '5.1,3.5', '4.9,3'])
follows(matrixOf, 'a,b\n-,-\n1,2\n', ['a,b', '1,2'])
follows(matrixOf, 'a,b\n?,1\n2,None\n', ['a,b', 'NaN,1', '2,NaN'])
follows(matrixOf, 'a,b\n1,2\n3,4\na,b\n5,6\n7,8\n', ['a,b', '1,2', '3,4', '5,6', '7,8'])
follows(
  matrixOf,
  't,s,v\n,,°C\n2020-01-01,A,1\n2020-01-02,B,?\n2020-01-02,B,3\nTotal,,4\nSource: us\n',
  ['v', '1', 'NaN', '3'],
)
follows(matrixOf, `${'x,'.repeat(30)}1\n`.repeat(2), [undefined, '1', '1'])
follows(
  async (...args) => (await matrixOf(...args)).length,
  `town,n\n${'Ulm,1\n'.repeat(30_000)}Total,9\n`,
  30_001,
)

follows(
  columnsOf,
  'a,b\nm,s\n1,2',
  { a: [1], b: [2] },
  { m: [1], s: [2] },
  { a: ['m', '1'], b: ['s', '2'] },
)
follows(
  columnsOf,
  'town,n\nUlm,1\nTotal,1\n',
  { town: ['Ulm'], n: [1] },
  { town: ['Ulm', 'Total'], n: [1, 1] },
)
follows(columnsOf, "it's,n\n1,2\n(3),4\n5,6\n", { "it's": ['1', '(3)', '5'], n: [2, 4, 6] })
follows(
  columnsOf,
  'a,n\nx,"1,250"\n',
  { a: ['x'], n: [1250] },
  { a: ['x'], n: [1.25] },
  { a: ['x'], n: ['1,250'] },
)
follows(
  columnsOf,
  'c,n\n#ff0000,1\n#00ff00,2\n',
  { c: ['#ff0000', '#00ff00'], n: [1, 2] },
  { c: [], n: [] },
)
follows(columnsOf, 'place\n12 Main\n13 High\n', { place: ['12 Main', '13 High'] })

test('advice is tried on no more than the start of an endless table', async () => {
  function* endless() {
    yield Buffer.from('a,b\nm,s\n')
    for (;;) yield Buffer.from(`1,${'2'.repeat(9)}\n`.repeat(5000))
  }
  await rejects(readTable(endless()), /line 2: .*{ skipLines: \[2\] }/)
})

test.run()
