// `using`, `await using` and the iterator helpers, where the host has them.

import * as nd from 'ndpipe'
import * as later from 'ndpipe/async'
import { nditerRows } from 'ndpipe/stdlib'
import { test } from 'uvu'
import { equal, ok, same } from '../../support/assert.js'

const x = nd.reshape(nd.arange(6), [3, 2])
const large = nd.zeros([300, 300])

/** Sources that count how often they were closed. */
function counted() {
  const log = { closed: 0 }
  function* items() {
    try {
      yield* [1, 2, 3]
    } finally {
      log.closed++
    }
  }
  const source = { [Symbol.iterator]: items }
  return { log, stream: nd.map(nd.negate)(source), arriving: later.map(nd.negate)(source) }
}

// Older hosts cannot parse the syntax, so it stays in a module of its own.
const syntax = await import(
  `data:text/javascript,
    export function first(items) { using it = items; return it.next().value }
    export async function firstLater(items) { await using it = items; return (await it.next()).value }`
).catch((error) => {
  if (!(error instanceof SyntaxError)) throw error
})

const testWhere = (has, name, run) =>
  has ? test(name, run) : console.log(`skipped: ${name}; this Node lacks it`)

const streams = () => [
  ...[x, large, nd.transpose(large), nd.cast(x, 'complex64'), nd.lazy(x), nd.zeros([0])].flatMap(
    (y) => [y, nd.values(y), nd.values(y, { order: 'column-major' }), nd.entries(y)],
  ),
  ...[nd.rows(x), nd.rows(large), nd.cells(x), nd.indices([2]), nd.tiles(x, 2), nditerRows(x)],
  ...[
    nd.zipValues([x, x]),
    nd.toArrayEach(nd.rows(x)),
    nd.batches(nd.rows(x), 2),
    nd.first(nd.rows(x)),
  ],
  ...[nd.take(1)([1]), nd.concat([1])([2]), nd.zip([1])([2]), nd.flatMap(nd.values)([x])],
]

test("every iterator inherits from the host's prototype of iterators", () => {
  const shared = Object.getPrototypeOf(Object.getPrototypeOf([].values()))
  for (const stream of streams()) {
    ok(
      Object.prototype.isPrototypeOf.call(shared, stream[Symbol.iterator]()),
      `${stream}`.slice(0, 60),
    )
  }
})

test('disposing of a stream closes the run that it steps through, and no other', async () => {
  const { log, stream, arriving } = counted()
  stream.next()
  stream[Symbol.dispose]()
  await arriving.next()
  await arriving[Symbol.asyncDispose]()
  same(log.closed, 2)
  equal([stream.next().done, (await arriving.next()).done], [true, true])
  equal([nd.toArray(stream), await later.toArray(arriving)].flat(), [-1, -2, -3, -1, -2, -3])
})

testWhere(globalThis.Iterator, 'the iterator helpers', () => {
  const rows = nd.rows(x)[Symbol.iterator]()
  equal(
    rows
      .drop(1)
      .map((row) => nd.sum(row))
      .toArray(),
    [5, 9],
  )
  equal(
    x[Symbol.iterator]()
      .filter((v) => v % 2)
      .toArray(),
    [1, 3, 5],
  )
  const { log, stream } = counted()
  equal(Iterator.from(stream).take(1).toArray(), [-1])
  same(log.closed, 1)
})

testWhere(syntax, 'using', () => {
  const { log, stream } = counted()
  equal([syntax.first(stream[Symbol.iterator]()), log.closed], [-1, 1])
  equal([syntax.first(stream), log.closed], [-1, 2])
  for (const each of streams()) syntax.first(each[Symbol.iterator]())
})

testWhere(syntax, 'await using', async () => {
  const { log, arriving } = counted()
  equal([await syntax.firstLater(arriving[Symbol.asyncIterator]()), log.closed], [-1, 1])
  equal([await syntax.firstLater(arriving), log.closed], [-1, 2])
})

test.run()
