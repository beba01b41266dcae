// The forms of each benchmark program compute the same.

import { array } from 'ndpipe'
import { test } from 'uvu'
import { checkAgainstLoop, PROGRAMS } from '../../bench/programs/index.js'
import { throws } from '../../support/assert.js'

for (const [name, program] of Object.entries(PROGRAMS)) {
  test(`the three forms of ${name} agree`, () => {
    const { first, best, loop } = program(13, 7)
    for (const form of [first, best]) checkAgainstLoop(name, form(), loop())
  })
}

test('a result that differs is noticed', () => {
  for (const wrong of [[1, 2.000001], [1, NaN], [1], [1, 2, 3]]) {
    throws(() => checkAgainstLoop('x', array(wrong), Float64Array.of(1, 2)), Error, /^x: /)
  }
})

test.run()
