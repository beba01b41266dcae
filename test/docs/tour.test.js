// The tour that `npm start` gives, and normalise.js.

import { join } from 'node:path'
import * as nd from 'ndpipe'
import { loadNpy, saveNpy } from 'ndpipe/fs'
import { test } from 'uvu'
import { edgesOf } from '../../docs/examples/fashion.js'
import { close, equal, holds, match, ok } from '../support/assert.js'
import { inRoot, node, scratchFolder } from '../support/files.js'

const path = join(scratchFolder(), 'x.npy')
const example = (name, ...args) => node([inRoot('docs/examples', name), ...args])

/** From NumPy 2.4.6: the images of each class, and the mean and deviation of their pixels. */
const CLASSES = [
  ['T-shirt/top', 55, '87.0263', '90.8631'],
  ['Trouser', 52, '54.7788', '85.1160'],
  ['Pullover', 65, '97.2697', '92.9287'],
  ['Dress', 46, '69.1295', '94.3308'],
  ['Coat', 57, '98.9902', '95.3445'],
  ['Sandal', 39, '32.0524', '63.9331'],
  ['Shirt', 47, '85.6785', '87.7363'],
  ['Sneaker', 47, '42.9941', '75.4980'],
  ['Bag', 44, '94.0642', '93.9827'],
  ['Ankle boot', 48, '70.9219', '91.9670'],
]
/** Also from NumPy: the images at the least Euclidean distance from image 0. */
const NEAREST = [401, 456, 163, 309, 107]

test("npm start prints NumPy's numbers, and draws", () => {
  const output = example('start.js')
  for (const row of CLASSES) {
    match(output, new RegExp(`^${row.join(' +')}$`, 'm'))
    ok(output.includes(`Mean ${row[0]}`))
  }
  match(output, /image 72 +Its edges\n.*%/)
  equal(
    Array.from(output.matchAll(/\d: image (\d+)/g), ([, n]) => Number(n)),
    NEAREST,
  )
  holds(edgesOf(nd.fromFunction([3, 4], (i, j) => 3 * i + 4 * j)), [[40, 40]])
})

function normalisedInPlace(x) {
  saveNpy(path, x)
  example('normalise.js', path, path)
  return loadNpy(path)
}

test('normalise rewrites a file in place', () => {
  const x = nd.fromFunction([700, 300], (i, j) => (i * j) % 256, { dtype: 'uint8' })
  const [centre, spread] = [nd.mean(x), nd.std(x)]
  const expected = nd.toNested(x).map((row) => row.map((v) => (v - centre) / spread))
  close(nd.toNested(normalisedInPlace(x)), expected)
})

test('it does not wrap integers at a whole mean, or divide by zero', () => {
  holds(normalisedInPlace(nd.array([0, 200], { dtype: 'uint8' })), [-1, 1])
  holds(normalisedInPlace(nd.array([3n, 7n], { dtype: 'uint64' })), [-1, 1])
  holds(normalisedInPlace(nd.full([2], 5)), [0, 0])
})

test.run()
