// What an error or a printed array says, where the cause comes from outside.

import { inspect } from 'node:util'
import * as nd from 'ndpipe'
import { test } from 'uvu'
import { equal, same, throws } from '../../support/assert.js'

const ESCAPES = '\x1b[2J\x9b\u202e\n'

test('text that a terminal would act on is escaped', () => {
  const x = nd.array([ESCAPES, { [ESCAPES]: 1 }], { dtype: 'generic' })
  const shown = String.raw`\x1B[2J\x9B\u202E\n`
  same(inspect(x).replace(/ +/g, ' '), `ndarray generic[2] [ '${shown}', { ${shown}: 1 }]`)
  for (const call of [
    () => nd.zeros([1], { dtype: ESCAPES }),
    () => nd.rows(x, { [ESCAPES]: 1 }),
    () => nd.fromJSON(ESCAPES),
  ]) {
    throws(call, TypeError, /^[ -~]*\\x1B[ -~]*$/)
  }
  equal(x.get(0), ESCAPES)
})

test('an error names the kind of a value that has no class', () => {
  throws(() => nd.map(String)((async function* () {})()), TypeError, /AsyncGenerator/)
})

test("another library's array in the place of options points to asArray", () => {
  const tensor = { data: Float32Array.of(1, 2), dims: [1, 2], type: 'float32' }
  for (const f of [nd.rows, nd.copy, nd.abs]) throws(() => f(tensor), TypeError, /asArray\(\)/)
})

test.run()
