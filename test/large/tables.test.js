// Tables at the limits of width and length, on a heap of 256 MB.

import { test } from 'uvu'
import { match, same } from '../support/assert.js'
import { inSmallHeap } from '../support/files.js'

/** What `show` makes of the table of `text`, or else the message of the error. */
const outcome = (reader, text, show = '() => "read"') =>
  inSmallHeap(`
    import { ${reader} } from 'ndpipe/csv'
    const bytes = Buffer.from(${text})
    console.log(await ${reader}(bytes).then(${show}, (error) => error.message))`)

const WIDE = `Array.from({ length: 500_000 }, (_, k) => 'c' + k).join() + ('\\n' + '1.5,'.repeat(499_999) + '7').repeat(5)`

test('500,000 columns are read', () => {
  same(
    outcome('readCsv', WIDE, '({ values }) => `${values.shape} ${values.get(4, 499_999)}`'),
    '5,500000 7',
  )
  same(
    outcome('readTable', WIDE, '(t) => `${Object.keys(t).length} ${[...t.c499999]}`'),
    '500000 7,7,7,7,7',
  )
})

for (const reader of ['readCsv', 'readTable']) {
  test(`${reader} refuses ten million columns, and a row at the limit`, () => {
    match(outcome(reader, `'1,'.repeat(1e7) + '1\\n'`), /line 1: it has over 1048576 columns/)
    match(
      outcome(reader, `'a b\\n' + '"1" '.repeat(8e6) + '1\\n'`),
      /line 2: it has over 1048576 columns/,
    )
    match(outcome(reader, `('1,'.repeat(2 ** 24 - 1) + '1\\n').repeat(3)`), /over 1048576 columns/)
    match(outcome(reader, `'1,'.repeat(2 ** 24) + '1\\n'`), /a line is longer than 33554432/)
    match(outcome(reader, `'a,b\\n1,"' + 'x,y\\n'.repeat(2e7)`), /line 2: a quote is not closed/)
  })
}

test.run()
