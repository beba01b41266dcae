// After a traversal that drops dimensions, each item is one position along dimension 0.

import * as nd from 'ndpipe'
import * as later from 'ndpipe/async'
import { nditerRows } from 'ndpipe/stdlib'
import { test } from 'uvu'
import { equal, holds } from '../../support/assert.js'

const { pipe, rows, toNested } = nd
const x = nd.fromFunction([5, 3], (i, j) => i * i + 10 * j)

/** Streams of the rows of `x`, with the operators of `m`. */
const streamsOfRows = (m) => [
  rows(x),
  nditerRows(x),
  nd.lanes(x, 1),
  nd.columns(nd.transpose(x)),
  nd.stacks(x, [1]),
  nd.subarrays(x, 1),
  nd.selectDimension(x, 0),
  nd.interleaveSubarrays([x], 1),
  nd.zipValues(nd.toArray(nd.columns(x))),
  nd.toArrayEach(rows(x)),
  m.map(([, row]) => row)(nd.rowEntries(x)),
  pipe(rows(x), m.filter(Boolean), m.map(nd.add(0)), m.take(9), m.map(nd.toTypedArray)),
  m.through((items) => items)(rows(x)),
  m.flatMap(rows)(nd.batches(x, 2)),
  m.flatMap((block) => rows(block))([x]),
  m.map(toNested)(nd.flatMap(rows)([x])),
  m.concat(rows(x))([]),
]

for (const [name, m] of Object.entries({ sync: nd, async: later })) {
  test(`${name}: the rows of a table count as that table`, async () => {
    const listed = async (stream) => (await m.toArray(stream)).map(toNested)
    const joined = async (stream) => (await listed(stream)).flat()
    const labels = [0, 1, 0, 1, 1]
    const groups = (map) => Array.from(map, ([label, total]) => [label, toNested(total)])
    const total = nd.sum({ dims: 0 })
    for (const [work, whole] of [
      [(s) => joined(m.rolling(s, 2, nd.mean)), toNested(nd.rolling(x, 2, nd.mean))],
      [(s) => joined(m.cumulative(s, nd.sum)), toNested(nd.cumulative(x, nd.sum))],
      [(s) => joined(m.diff(s)), toNested(nd.diff(x))],
      [(s) => listed(m.windows(s, 2)), await listed(nd.windows(x, 2))],
      [(s) => listed(m.batches(s, 2)), await listed(nd.batches(x, 2))],
      [(s) => joined(m.diff(m.batches(s, 2))), toNested(nd.diff(x))],
      [
        async (s) => groups(await m.reduceBy(s, labels, total)),
        groups(nd.reduceBy(x, labels, total)),
      ],
    ]) {
      for (const stream of streamsOfRows(m)) equal(await work(stream), whole, String(stream))
    }
  })
}

test('scalars and blocks are joined as they are', () => {
  const joined = nd.flow(nd.diff, nd.collect({ concatenate: true }))
  holds(pipe(x, rows, nd.map(nd.max), joined), [1, 3, 5, 7])
  holds(pipe(x, rows, nd.take(2), nd.flatMap(nd.values), joined), [10, 10, -19, 10, 10])
  holds(joined(nd.selectDimension(x, 0, { keepdim: true })), toNested(nd.diff(x)))
  holds(pipe(nd.arange(4), nd.values, nd.chunksOf(3), joined), [1, 1, 1])
})

test('rows are positions also when they come from a flatMap inside another operator', async () => {
  const table = nd.array([
    [1, 10],
    [2, 20],
    [4, 40],
  ])
  for (const m of [nd, later]) {
    const rowsOf = (tables) => m.flatMap(rows)(tables)
    for (const items of [m.flatMap(rowsOf)([[table]]), m.concat(rowsOf([table]))([])]) {
      holds(await pipe(items, m.diff, m.collect({ concatenate: true })), [
        [1, 10],
        [2, 20],
      ])
    }
  }
})

test('an operator may recurse, and any number of streams may be joined', () => {
  const leaves = nd.flatMap((node) => (node.children ? leaves(node.children) : [node.list]))
  const tree = { children: [{ children: [{ list: [1, 2] }] }, { list: [4] }] }
  holds(pipe([tree], leaves, nd.diff, nd.collect({ concatenate: true })), [1, 2])
  let all = rows(x)
  for (let k = 0; k < 20_000; k++) all = nd.concat(all)([])
  equal(nd.first(nd.batches(all, 2)).shape, [2, 3])
})

test.run()
