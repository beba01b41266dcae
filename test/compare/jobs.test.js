// Each program in docs/examples/jobs, against the plainest statement of its job in NumPy.

import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import * as nd from 'ndpipe'
import { loadNpy, loadNpz, saveNpy, saveNpz } from 'ndpipe/fs'
import { test } from 'uvu'
import { noise } from '../bench/inputs.js'
import { detections, POSE } from '../bench/jobs/inputs.js'
import { close, equal, ok, same } from '../support/assert.js'
import { inRoot, scratchFolder } from '../support/files.js'
import { importJob } from '../support/jobs.js'
import { python } from '../support/python.js'

const folder = scratchFolder()
const path = join(folder, 'x.npy')

const PROGRAMS = readFileSync(inRoot('test/bench/jobs/programs.py'), 'utf8')

const random = (shape, Buffer, seed = 2026) =>
  nd.array(noise(nd.product(shape), Buffer, seed), { shape })

/** `code` is a Python expression over `inputs`, for a list of arrays like `ours`. */
function agree(ours, inputs, code, tolerance) {
  const file = join(folder, 'arrays.npz')
  saveNpz(file, inputs)
  const prelude = `${PROGRAMS}
from numpy.lib.stride_tricks import sliding_window_view as windows
globals().update(np.load(given))`
  python('numpy', `${prelude}\nresult = np.savez(given, *${code})`, file)
  const theirs = Object.values(loadNpz(file))
  const shapesOf = (arrays) => arrays.map(({ shape }) => shape)
  equal(shapesOf(ours), shapesOf(theirs))
  // The terms of these results are of the order of 1, and cancel.
  close(ours.map(nd.toNested), theirs.map(nd.toNested), tolerance, 1)
}

const [images, labels] = ['images', 'labels'].map((name) =>
  nd.slice(loadNpy(inRoot(`docs/examples/data/fashion-${name}.npy`)), ':300'),
)

test('nearest', async () => {
  const { nearest } = await importJob('nearest')
  const lengths = nd.add(random([3001, 1], Float32Array, 77), 0.1)
  const x = nd.pipe(random([3001, 384], Float32Array), nd.subtract(0.5), nd.multiply(lengths))
  const q = nd.subtract(random([384], Float32Array, 5), 0.5)
  saveNpy(path, x)
  const { values, indices } = nearest(path, q)
  const cosines = 'x @ q / np.linalg.norm(x, axis=1) / np.linalg.norm(q)'
  const code = `(lambda c: [-np.sort(-c)[:5], np.argsort(-c)[:5].astype(float)])(${cosines})`
  agree([values, indices], { x, q }, code, 1e-6)
})

test('classMeans', async () => {
  const { classMeans } = await importJob('classMeans')
  const means = classMeans(images, labels)
  const code = '[np.unique(labels)] + [images[labels == k].mean(0) for k in np.unique(labels)]'
  agree([nd.array([...means.keys()]), ...means.values()], { images, labels }, code)
})

test('epoch', async () => {
  const { epoch } = await importJob('epoch')
  const picks = 'np.split(np.random.RandomState(7).permutation(300), [128, 256])'
  agree(
    Array.from(epoch(images, labels, 7)).flatMap((batch) => [batch.images, batch.labels]),
    { images, labels },
    `[x[picks] for picks in ${picks} for x in (images, labels)]`,
  )
})

test('predictions, with ties', async () => {
  const { predictions } = await importJob('predictions')
  const x = nd.cast(random([67, 1000], Uint8Array), 'float32')
  const { values, indices } = predictions(x)
  const code = `[-np.sort(-x)[:, :5], np.argsort(-x, kind='stable')[:, :5].astype(float)]`
  agree([values, indices], { x }, code, 0)
})

test('channelsFirst, bit for bit and packed', async () => {
  const { channelsFirst } = await importJob('channelsFirst')
  const x = random([45, 131, 3], Uint8Array)
  const out = channelsFirst(x)
  const scaled = '(x - np.float32([123.675, 116.28, 103.53])) / np.float32([58.395, 57.12, 57.375])'
  agree([out], { x }, `[(${scaled}).transpose(2, 0, 1)]`, 0)
  same(out.dtype, 'float32')
  equal(out.strides, [45 * 131, 131, 1])
})

test('trend, over gaps shorter and longer than the window', async () => {
  const { trend } = await importJob('trend')
  const x = nd.array(noise(5003).map((v, i) => (v < 0.1 || i % 2000 < 130 ? NaN : v - 0.5)))
  const { mean, max } = trend(x)
  agree([mean, max], { x }, '[f(windows(x, 100), axis=1) for f in (np.nanmean, np.nanmax)]')
})

for (const shape of [
  [83, 131],
  [1, 2],
]) {
  test(`blur and life on ${shape.join(' × ')}`, async () => {
    const { blur, life } = await importJob('stencils')
    const x = random(shape, Float64Array)
    const weighted = `windows(np.pad(x, 1, 'edge'), (3, 3)) * np.outer([1, 2, 1], [1, 2, 1])`
    agree([blur(x)], { x }, `[(${weighted}).sum((2, 3)) / 16]`)

    const board = nd.cast(nd.less(x, 0.4), 'uint8')
    const around =
      'sum(np.roll(board, (i - 1, j - 1), (0, 1)) for i, j in np.ndindex(3, 3)) - board'
    const code = `[np.where(board, np.isin(${around}, [2, 3]), ${around} == 3).astype('u1')]`
    agree([life(board)], { board }, code)
  })
}

test('columnStats, over several batches and far from zero', async () => {
  const { columnStats } = await importJob('columnStats')
  const x = nd.add(random([100_003, 7], Float32Array), 10_000)
  saveNpy(path, x)
  const { mean, std, min, max } = await columnStats(path)
  const code = '[f(x.astype(float), axis=0) for f in (np.mean, np.std, np.min, np.max)]'
  agree([mean, std, min, max], { x }, code, 1e-10)
})

test('voxels', async () => {
  const { voxels } = await importJob('voxels')
  const x = nd.randomNormal([20_001, 3], { seed: 5, std: 16 })
  const moved = '(np.c_[x, np.ones(len(x))] @ pose.T)[:, :3]'
  const counts = 'np.histogramdd(p[np.linalg.norm(p, axis=1) < 32], [range(-32, 33)] * 3)[:1]'
  agree([voxels(x, POSE)], { x, pose: POSE }, `(lambda p: ${counts})(${moved})`, 0)
})

test('projection', async () => {
  const { projection } = await importJob('projection')
  const [x, w] = [random([3001, 64], Float32Array), random([64, 8], Float32Array, 5)]
  saveNpy(path, x)
  const { covariance, scores } = projection(path, w)
  agree([covariance], { x }, '[np.cov(x.T, ddof=0)]')
  agree([scores], { x, w }, '[(x - x.mean(0, float)) @ w]', 1e-5)
  same(scores.dtype, 'float32')
})

test('search', async () => {
  const { search } = await importJob('search')
  const [x, q] = [1003, 9].map((n) => nd.randomNormal([n, 384], { seed: n, dtype: 'float32' }))
  const { values, indices } = search(x, q)
  const best = '[-np.sort(-s)[:, :10], np.argsort(-s)[:, :10].astype(float)]'
  agree([values, indices], { x, q }, `(lambda s: ${best})(q.astype(float) @ x.T)`, 1e-5)
})

test('pooling, with a text of no tokens', async () => {
  const { pooling } = await importJob('pooling')
  const x = nd.randomNormal([5, 20, 384], { seed: 1, dtype: 'float32' })
  const mask = nd.cast(nd.less(nd.arange(20), nd.array([[20], [1], [0], [7], [19]])), 'uint8')
  const means = 'np.array([t[m == 1].mean(0) for t, m in zip(x, mask)])'
  const code = `(lambda v: [np.nan_to_num(v / np.linalg.norm(v, axis=1)[:, None])])(${means})`
  agree([pooling(x, mask)], { x, mask }, code, 1e-6)
  same(pooling(x, mask).dtype, 'float32')
})

test('boxes, of some objects and of none', async () => {
  const { boxes } = await importJob('boxes')
  for (const objects of [12, 0]) {
    const x = detections(700, objects)
    agree([boxes(x)], { x }, 'boxes(x)', 0)
    ok(boxes(x).shape[0] >= objects / 2 && boxes(x).shape[0] <= 3 * objects)
  }
})

test('resize, down and up', async () => {
  const { resize } = await importJob('resize')
  const x = random([301, 97, 4], Uint8Array)
  const line = 'np.interp((np.arange(224) + 0.5) * len(v) / 224 - 0.5, range(len(v)), v)'
  const code = `(lambda f: [np.apply_along_axis(f, 0, np.apply_along_axis(f, 1, x)) / 255])(lambda v: ${line})`
  agree([nd.divide(resize(x), 255)], { x }, code, 0.501 / 255)
})

test('despike', async () => {
  const { despike } = await importJob('despike')
  const x = nd.cast(random([4001], Uint8Array), 'float64')
  agree(
    [despike(x, 51), despike(x, 1001)],
    { x },
    '[np.median(windows(x, n), 1) for n in (51, 1001)]',
    0,
  )
})

test.run()
