// Many groups and many lanes, in a heap of 256 MB.

import { test } from 'uvu'
import { same } from '../support/assert.js'
import { inSmallHeap } from '../support/files.js'

const printed = (code) => inSmallHeap(`import * as nd from 'ndpipe'\n${code}`)

test('a million groups', () => {
  const code = `const k = nd.arange(1e6)
    const groups = nd.reduceBy(k, k, nd.aggregate({ n: nd.count, mean: nd.mean }))
    console.log(groups.size, groups.get(7))`
  same(printed(code), '1000000 { n: 1, mean: 7 }')
})

test('a million groups of a user’s reduction, and of a function', () => {
  const code = `const k = nd.arange(1e6)
    const add = ({ n, total }, v) => ({ n: n + 1, total: total + v })
    const own = nd.defineReduction({ name: 'own', start: { n: 0, total: 0 }, add, finish: (s) => s.total / s.n })
    const groups = nd.reduceBy(k, k, nd.aggregate({ own, twice: (group) => 2 * group.get(0) }))
    console.log(groups.size, groups.get(7))`
  same(printed(code), '1000000 { own: 7, twice: 14 }')
})

test('the centroids of a million voxels', () => {
  const code = `const points = nd.reshape(nd.arange(3e6), [1e6, 3])
    const centroids = nd.reduceBy(points, nd.arange(1e6), nd.mean({ dims: 0 }))
    console.log(centroids.size, nd.toNested(centroids.get(2)))`
  same(printed(code), '1000000 [ 6, 7, 8 ]')
})

test('two percentiles for each of a million ids', () => {
  const code = `const ids = nd.arange(1e6)
    const groups = nd.reduceBy(ids, ids, nd.quantile([0.5, 0.99]))
    console.log(groups.size, nd.toNested(groups.get(2)))`
  same(printed(code), '1000000 [ 2, 2 ]')
})

test('groups whose arrays no heap would hold are refused', () => {
  const code = `const ids = nd.arange(3e6)
    try { nd.reduceBy(ids, ids, nd.unique) } catch (error) { console.log(error.name) }`
  same(printed(code), 'RangeError')
})

test('millions of complex and 64-bit lanes', () => {
  const code = `const waves = nd.ones([2, 5.7e6], { dtype: 'complex64' })
    const big = nd.broadcastTo(nd.array([[-2n], [2n ** 62n]]), [2, 4e6])
    const last = (x) => x.get(x.length - 1)
    console.log(last(nd.sum(waves, { dims: 0 })), last(nd.max(big, { dims: 0 })), last(nd.product(big, { dims: 0 })))`
  same(printed(code), '{ re: 2, im: 0 } 4611686018427387904n -9223372036854775808n')
})

test.run()
