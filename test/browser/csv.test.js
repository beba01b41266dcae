import { test } from 'uvu'
import { bundle } from '../../docs/examples/servePage.js'
import { equal } from '../support/assert.js'
import { inRoot } from '../support/files.js'
import { STRICT, visitor } from './support.js'

const visit = visitor(test, {
  '/csv.html': [
    'text/html',
    '<link rel="icon" href="data:,"><script type="module" src="csv.js"></script>',
  ],
  '/csv.js': ['text/javascript', bundle(inRoot('test/browser/csv.js'))],
  '/table.csv': ['text/csv', '"größe; in m";n\r\n"1,5";2\r\n'],
})

test('a page reads a table, with no polyfill', () =>
  visit('csv.html', STRICT, async (page) => {
    equal(await page.evaluate(() => globalThis.outcome), [['größe; in m', 'n'], [[1.5, 2]], [2]])
  }))

test.run()
