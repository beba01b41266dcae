import { array, dispatch, flip } from 'ndpipe'
import { test } from 'uvu'
import { holds, same } from '../../support/assert.js'

test("a kernel's input is safe from its writes, and is not copied to work in place", () => {
  let seen
  const negate = dispatch(
    ([x, out]) => {
      seen = x
      for (let i = 0; i < x.length; i++) out.set(i, -x.get(i))
    },
    ['float64', 'float64'],
    null,
    2,
    1,
    1,
  )
  const x = array([1, 2, 3])
  holds(negate(flip(x), x), [-3, -2, -1])
  holds(negate(x, x), [3, 2, 1])
  same(seen.data, x.data)
})

test.run()
