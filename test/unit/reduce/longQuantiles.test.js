// Exact quantiles of lanes that are too long to hold, and of more lanes than are held at once.

import { join } from 'node:path'
import * as nd from 'ndpipe'
import { openNpy, saveNpy } from 'ndpipe/fs'
import { test } from 'uvu'
import { equal, holds, ok, same } from '../../support/assert.js'
import { scratchFolder } from '../../support/files.js'
import { withReads } from '../../support/selection.js'

const { median, quantile, toNested } = nd

/** Odd, and longer than what is held. */
const LENGTH = 2 ** 21 + 1001
const QS = [0, 0.001, 0.25, 0.5, 0.500001, 0.99, 1]

/** The elements `ascending(0)`, `ascending(1)` and so on, out of order. */
function shuffled(Buffer, ascending) {
  const data = new Buffer(LENGTH)
  for (let i = 0, j = 0; i < LENGTH; i++) {
    data[i] = ascending(j)
    j += j < LENGTH - 8192 ? 8192 : 8192 - LENGTH
  }
  return data
}

/** NumPy's arithmetic, on the elements at the two places. */
function quantileOf(Buffer, ascending, q, length = LENGTH) {
  const at = (length - 1) * q
  const places = [Math.floor(at), Math.min(Math.floor(at) + 1, length - 1)]
  const [low, high] = Array.from(Buffer.from(places.map(ascending)), Number)
  return at % 1 < 0.5 ? low + (high - low) * (at % 1) : high - (high - low) * (1 - (at % 1))
}

const MIDDLE = (LENGTH - 1) / 2

for (const [name, Buffer, ascending] of [
  ['both signs', Float64Array, (j) => (j - 7e5) / 3],
  ['both signs', Float32Array, (j) => (j - 7e5) / 3],
  ['all equal', Float64Array, () => -0.1],
  ['two values', Float32Array, (j) => (j > MIDDLE ? 0.3 : -0.7)],
  ['neighbours in the last bit', Float64Array, (j) => -1 + (j >> 19) * 2 ** -53],
  ['a far outlier', Float64Array, (j) => (j < LENGTH - 1 ? 1 + j * 2 ** -50 : 1e300)],
  ['infinities', Float32Array, (j) => (j < 5000 ? -Infinity : j > 2e6 ? Infinity : j)],
  ['negative zeros', Float64Array, (j) => (j < 9 ? -5e-324 : j < 2e6 ? -0 : 1)],
  ['zeros of both signs', Float32Array, (j) => (j < 9 ? -1 : j < 7e5 ? -0 : 0)],
  ['every value', Int8Array, (j) => Math.min(j >> 13, 255) - 128],
  ['every value', Uint16Array, (j) => Math.min(j >> 5, 65_535)],
  ['near the top', Uint32Array, (j) => 2 ** 32 - 1 - LENGTH + j],
]) {
  test(`a long lane of ${Buffer.name}: ${name}`, () => {
    const x = shuffled(Buffer, ascending)
    holds(
      quantile(x, QS),
      QS.map((q) => quantileOf(Buffer, ascending, q)),
    )
    same(median(x), Buffer.of(ascending(MIDDLE))[0])
  })
}

test('NaN in one long lane of two', () => {
  const ascending = (j) => (j < LENGTH - 50 ? j * 1e30 : j < LENGTH - 10 ? Infinity : NaN)
  const lanes = [shuffled(Float32Array, ascending), shuffled(Float32Array, (j) => j)]
  const x = nd.collect(lanes)
  holds(median(x, { dims: 1 }), [NaN, MIDDLE])
  holds(
    quantile(nd.transpose(x), QS, { dims: 0, skipNaN: true, keepdims: true }),
    QS.map((q) => [
      [quantileOf(Float32Array, ascending, q, LENGTH - 10), quantileOf(Float32Array, (j) => j, q)],
    ]),
  )
})

test('the members of an aggregate share two reads of a float32 file', () => {
  const path = join(scratchFolder(), 'long.npy')
  saveNpy(path, nd.array(shuffled(Float32Array, (j) => j)))
  const readsOf = (r) => {
    const file = openNpy(path, { cacheBytes: 2 ** 21 })
    return withReads(() => r(file))
  }
  const once = readsOf(nd.sum)[1].length
  const [result, reads] = readsOf(nd.aggregate({ median, top: quantile(1), mean: nd.mean }))
  equal(result, { median: MIDDLE, top: LENGTH - 1, mean: MIDDLE })
  ok(reads.length <= 2 * once, `${reads.length} reads, and ${once} for a sum`)
})

test('a lazy array whose elements change from read to read gives the median of one read', () => {
  let calls = 0
  const zeros = nd.zeros([LENGTH])
  const result = median(nd.mapValues(nd.lazy(zeros), () => calls++))
  same(result, calls - 1 - MIDDLE)
})

test('blocks of lanes give what holding them all does, signs of zero included', () => {
  const element = (i, j, k) => [0, -0, NaN, i - j, k / 7][(i * 7 + j * j + k * 3 + (k >> 3)) % 5]
  const x = nd.fromFunction([15, 70, 90], element)
  for (const dims of [[0], [1], [2], [1, 2]]) {
    for (const r of [median({ dims, skipNaN: true }), quantile(QS, { dims, skipNaN: true })]) {
      const { of, result } = nd.mergeable(r)
      const expected = toNested(result(of(x)))
      holds(r(x), expected)
      holds(r(nd.multiply(nd.lazy(x), 1)), expected)
    }
  }
})

test.run()
