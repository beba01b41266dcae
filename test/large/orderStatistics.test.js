// Order statistics of many lanes and of large files, in a small heap and in bounded memory.

import fs, { rmSync } from 'node:fs'
import { syncBuiltinESMExports } from 'node:module'
import { join } from 'node:path'
import * as nd from 'ndpipe'
import { openNpy, saveNpy } from 'ndpipe/fs'
import { test } from 'uvu'
import { equal, ok } from '../support/assert.js'
import { inSmallHeap, scratchFolder } from '../support/files.js'

/** The value of an expression in a process of its own, and that process's peak in MB. */
const evaluate = (expression, ...args) =>
  JSON.parse(
    inSmallHeap(
      `import * as nd from 'ndpipe'
      import { openNpy } from 'ndpipe/fs'
      import { peakRss } from './test/bench/peak.js'
      const ends = (x) => [x.shape, nd.min(x), nd.max(x)]
      console.log(JSON.stringify([${expression}, peakRss()]))`,
      ...args,
    ),
  )

test('topK of a million rows', () => {
  const [result] = evaluate(`ends(nd.topK(nd.zeros([1e6, 4], { dtype: 'float32' }), 1).indices)`)
  equal(result, [[1e6, 1], 0, 0])
})

test('the medians of five million columns, of an array and of a stream', () => {
  const x = `nd.fromFunction([3, 5e6], (i, j) => (i + j) % 3, { dtype: 'uint8' })`
  const [result] = evaluate(
    `[${x}].flatMap((x) => [x, nd.rows(x)]).map((x) => ends(nd.median(x, { dims: 0 })))`,
  )
  equal(result, Array(2).fill([[5e6], 1, 1]))
})

test('a histogram and a sketch for each of a million rows', () => {
  const members = `{ h: nd.histogram({ bins: [0, 2] }), m: nd.median({ relativeError: 0.01 }) }`
  const [result] = evaluate(
    `(({ h, m }) => [h.counts, m].map(ends))(nd.aggregate(nd.ones([1e6, 3]), ${members}, { dims: 1 }))`,
  )
  equal(result, [
    [[1e6, 1], 3, 3],
    [[1e6], 1, 1],
  ])
})

test('quantiles of a file hold a bounded amount, whichever way its lanes lie', () => {
  const path = join(scratchFolder(), 'frames.npy')
  const frame = (i) => nd.add(nd.arange(400_000, { dtype: 'float32' }), (i * 37) % 51)
  saveNpy(path, nd.map(frame)(nd.values(nd.arange(51))))
  for (const [shape, dims, expected] of [
    [
      [51, 400_000],
      [0, 1],
      [[], 200_024.5, 200_024.5],
    ],
    [[51, 400_000], 0, [[400_000], 25, 400_024]],
    [[51, 400_000], 1, [[51], 199_999.5, 200_049.5]],
    [
      [51, 4000, 100],
      [0, 1],
      [[100], 199_975, 200_074],
    ],
  ]) {
    const x = `nd.reshape(openNpy(process.argv[1]), [${shape}])`
    const [result, peak] = evaluate(`ends(nd.median(${x}, { dims: [${dims}] }))`, path)
    equal(result, expected)
    ok(peak < 150, `${peak} MB along ${dims} of [${shape}]`)
  }
  rmSync(path)
})

test('the medians of the columns of a file take a few passes', () => {
  const path = join(scratchFolder(), 'tall.npy')
  const [rows, width] = [3001, 14_000]
  const columns = nd.arange(width)
  saveNpy(path, nd.map((i) => nd.add(columns, ((i * 37) % rows) / 4))(nd.values(nd.arange(rows))))
  const { readSync } = fs
  let bytes = 0
  fs.readSync = (...args) => ((count) => ((bytes += count), count))(readSync(...args))
  syncBuiltinESMExports()
  const x = openNpy(path)
  // Each half of a row has the same columns as the other, 7,000 higher.
  const halves = nd.median(nd.reshape(x, [2 * rows, width / 2]), { dims: 0 })
  ok(bytes <= 6 * x.byteLength, `${bytes / x.byteLength} passes`)
  ok(nd.arrayEqual(halves, nd.add(nd.arange(width / 2), 3875)))
  rmSync(path)
})

test.run()
