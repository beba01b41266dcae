// The programs in docs/examples.

import { spawnSync } from 'node:child_process'
import { join } from 'node:path'
import { FileSystemStore } from '@zarrita/storage'
import * as nd from 'ndpipe'
import { loadNpy, saveNpy } from 'ndpipe/fs'
import { writeZarr } from 'ndpipe/zarr'
import { test } from 'uvu'
import * as zarr from 'zarrita'
import { brightest, classes, edgesOf } from '../../docs/examples/fashion.js'
import { close, equal, holds, match, ok, same } from '../support/assert.js'
import { inRoot, node, scratchFolder, script } from '../support/files.js'

const folder = scratchFolder()
const path = join(folder, 'x.npy')
const example = (name, args, options) => node([inRoot('docs/examples', name), ...args], options)

/** From NumPy 2.4.6: the images, the pixel sum and the mean pixel of each class. */
const NUMPY = [
  ['T-shirt/top', 55, 3752573, '87.0263'],
  ['Trouser', 52, 2233223, '54.7788'],
  ['Pullover', 65, 4956862, '97.2697'],
  ['Dress', 46, 2493086, '69.1295'],
  ['Coat', 57, 4423674, '98.9902'],
  ['Sandal', 39, 980033, '32.0524'],
  ['Shirt', 47, 3157083, '85.6785'],
  ['Sneaker', 47, 1584246, '42.9941'],
  ['Bag', 44, 3244837, '94.0642'],
  ['Ankle boot', 48, 2668934, '70.9219'],
]

test("npm start prints NumPy's numbers, and draws", () => {
  equal(
    classes.map((c) => [c.name, c.images, c.pixelSum, nd.mean(c.meanImage).toFixed(4)]),
    NUMPY,
  )
  same(brightest, 72)
  const output = example('start.js', [])
  for (const [name, images, , mean] of NUMPY) {
    match(output, new RegExp(`^${name} +${images} +${mean}$`, 'm'))
    ok(output.includes(`Mean ${name}`))
  }
  match(output, /image 72 +Its edges\n.*%/)
  holds(edgesOf(nd.fromFunction([3, 4], (i, j) => 3 * i + 4 * j)), [[40, 40]])
})

test('npm start -- file summarises it', () => {
  const summary = example('start.js', ['fashion-images.npy'], {
    env: { INIT_CWD: inRoot('docs/examples/data') },
  })
  match(summary, /uint8\[500, 28, 28\][^]*min +0\nmax +255\nsum +29494551\n/)
  const others = [
    [nd.full([], 5n), /sum +5\nmean +5/],
    [nd.ones([3, 500_000], { order: 'column-major' }), /sum +1500000/],
    [nd.zeros([0, 2]), /elements +0\n$/],
    [nd.full([2], 'a'), /\['a', 'a'\]/],
  ]
  for (const [x, expected] of others) {
    saveNpy(path, x)
    match(example('start.js', [path]), expected)
  }
  const { status, stderr } = spawnSync(
    process.execPath,
    [inRoot('docs/examples/start.js'), inRoot('LICENSE')],
    { encoding: 'utf8' },
  )
  same(status, 1)
  match(stderr, /^openNpy: .*LICENSE: the input is not \.npy[^\n]*\n$/)
})

test('it shows progress on a terminal, and only there', () => {
  saveNpy(path, nd.zeros([4, 2 ** 20], { dtype: 'uint8' }))
  const progress = (isTTY) =>
    spawnSync(
      process.execPath,
      [
        ...script(`process.stderr.isTTY = ${isTTY}; await import('./docs/examples/start.js')`),
        'start',
        path,
      ],
      { cwd: inRoot(), encoding: 'utf8' },
    ).stderr
  match(progress(true), /25%.*50%.*75%/s)
  same(progress(false), '')
})

test('normalise rewrites a file in place', () => {
  saveNpy(
    path,
    nd.fromFunction([700, 300], (i, j) => (i * j) % 256, { dtype: 'uint8' }),
  )
  example('normalise.js', [path, path])
  const x = loadNpy(path)
  equal(x.shape, [700, 300])
  close([nd.mean(x), nd.std(x)], [0, 1])
})

test('workers share a Zarr array', async () => {
  const store = join(folder, 'store.zarr')
  const z = await zarr.create(new FileSystemStore(store), {
    shape: [50, 20],
    chunkShape: [8, 8],
    dtype: 'float64',
  })
  await writeZarr(z, nd.tileEntries(nd.reshape(nd.arange(1000), [50, 20]), z.chunks))
  // piscina itself generates code, so this one program must be allowed to.
  const env = { ...process.env, NODE_OPTIONS: '' }
  same(example('workers.js', [store], { env }), 'sum 499500\n')
})

test.run()
