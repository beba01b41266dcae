// Making arrays, and reaching single elements.

import * as nd from 'ndpipe'
import { stdlib } from '../peers/load.js'
import { compare, heading } from './harness.js'
import { noise, useLibrary } from './inputs.js'

const theirArray = stdlib('array')
const theirNdarray = stdlib('ctor')
const theirRows = stdlib('iter/rows')

const data = noise(1e6)
const ours = nd.array(data, { shape: [1000, 1000] })
const theirs = theirArray(data, { shape: [1000, 1000] })
const ourTable = nd.array(data, { shape: [125_000, 8] })
const theirTable = theirArray(data, { shape: [125_000, 8] })
const nested = nd.toNested(ours)

function constructing(ndarray) {
  let total = 0
  for (let i = 0; i < 1e5; i++)
    total += ndarray('float64', data, [10, 10], [10, 1], i, 'row-major').offset
  return total
}

useLibrary()
heading('Arrays')
compare('`array` from nested lists', {
  ndpipe: () => nd.array(nested).data,
  stdlib: () => theirArray(nested).data,
})
compare(
  '`ndarray`, 10^5 times',
  {
    ndpipe: () => constructing(nd.ndarray),
    stdlib: () => constructing(theirNdarray),
  },
  { stdlib: { speed: 1 } },
)
compare(
  '`get` of each element',
  {
    ndpipe() {
      let total = 0
      for (let i = 0; i < 1000; i++) for (let j = 0; j < 1000; j++) total += ours.get(i, j)
      return total
    },
    stdlib() {
      let total = 0
      for (let i = 0; i < 1000; i++) for (let j = 0; j < 1000; j++) total += theirs.get(i, j)
      return total
    },
  },
  { stdlib: { speed: 1 } },
)
compare(
  '`rows` of 8, one `get` on each',
  {
    ndpipe() {
      let total = 0
      for (const row of nd.rows(ourTable)) total += row.get(3)
      return total
    },
    stdlib() {
      let total = 0
      for (const row of theirRows(theirTable)) total += row.get(3)
      return total
    },
  },
  { stdlib: { speed: 20 } },
)
