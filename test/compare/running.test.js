// `rolling`, `cumulative`, `diff` and the jobs on streams of blocks, against NumPy.

import { join } from 'node:path'
import fc from 'fast-check'
import * as nd from 'ndpipe'
import { toArray } from 'ndpipe/async'
import { loadNpy, loadNpz, saveNpy, saveNpz } from 'ndpipe/fs'
import { test } from 'uvu'
import { noise } from '../bench/inputs.js'
import { close, equal } from '../support/assert.js'
import { scratchFolder } from '../support/files.js'
import { importJob } from '../support/jobs.js'
import { cases, REAL, smallShapes } from '../support/oracle.js'
import { python } from '../support/python.js'

const folder = scratchFolder()

const PRELUDE = `from numpy.lib.stride_tricks import sliding_window_view
def windows(x, size, axis=0):
    if size <= x.shape[axis]: return sliding_window_view(x, size, axis)
    return np.zeros(x.shape[:axis] + (0,) + x.shape[axis + 1:] + (size,), x.dtype)
def at_least(count, w, result): return np.where((~np.isnan(w)).sum(-1) < count, np.nan, result)
def each(f, w): return np.array([f(row) for row in w.reshape(-1, w.shape[-1])], float).reshape(w.shape[:-1])
inputs = np.load(given['file'])
np.savez(given['file'] + '.out', *[eval(code, {**globals(), 'x': inputs[f'x{k}']}) for k, code in enumerate(given['codes'])])
result = None`

/** Each check is an input, our result, and a Python expression of `x` that must give the same. */
function agree(checks, tolerance) {
  // The elements are of the order of 1, and their sums cancel.
  const scale = 1
  const file = join(folder, 'arrays.npz')
  saveNpz(file, Object.fromEntries(checks.map(([x], k) => [`x${k}`, x.shape ? x : nd.array(x)])))
  python('numpy', PRELUDE, { file, codes: checks.map(([, , code]) => code) })
  const theirs = Object.values(loadNpz(`${file}.out.npz`))
  checks.forEach(([, ours, code], k) => {
    equal([code, ours.dtype, ours.shape], [code, theirs[k].dtype, theirs[k].shape])
    close(nd.toNested(ours), nd.toNested(theirs[k]), tolerance, scale)
  })
}

const SPECIAL = [NaN, Infinity, -Infinity]
const shapes = fc.oneof(
  smallShapes({ minRank: 1, maxRank: 3 }),
  fc.constantFrom([90], [30, 4], [3, 40]),
)

/** Seeded arrays with ties, and floats with NaN and infinities, each with a dimension and a small number. */
const samples = (among) =>
  fc
    .sample(fc.tuple(cases({ shapes, among }), fc.nat(), fc.nat(3)), { seed: 20, numRuns: 80 })
    .map(([{ x }, n, k]) => {
      const spoil = (v) => (v % 11 === 0 ? SPECIAL[v % 3] : v / 4)
      const isSpoilt = x.dtype.startsWith('float') && n % 4 > 0
      return [isSpoilt ? nd.mapValues(x, spoil, { dtype: x.dtype }) : x, n % x.ndims, k]
    })

test('diff', () => {
  const all = samples([...REAL, 'bool', 'int64', 'uint64', 'complex64', 'complex128'])
  agree(
    all.flatMap(([x, dim, times]) => {
      const floats = /int(8|16|32)/.test(x.dtype) ? 'x.astype(float)' : 'x'
      return [
        [x, nd.diff(x, { dim, times, dtype: x.dtype }), `np.diff(x, ${times}, ${dim})`],
        ...(x.dtype === 'uint64'
          ? []
          : [[x, nd.diff(x, { dim, times }), `np.diff(${floats}, ${times}, ${dim})`]]),
      ]
    }),
    0,
  )
})

test('cumulative', () => {
  agree([
    ...samples(REAL).flatMap(([x, dim]) => [
      [x, nd.cumulative(x, nd.sum, { dim }), `np.cumsum(x, ${dim}, float)`],
      [
        x,
        nd.cumulative(x, nd.sum({ skipNaN: true }), { dim, dtype: 'float32' }),
        `np.nancumsum(x, ${dim}, float).astype('f4')`,
      ],
      [x, nd.cumulative(x, nd.max, { dim }), `np.maximum.accumulate(x, ${dim})`],
    ]),
    ...samples(['int64', 'uint64']).map(([x, dim]) => [
      x,
      nd.cumulative(x, nd.sum, { dim }),
      `np.cumsum(x, ${dim})`,
    ]),
  ])
})

test('rolling', () => {
  const skipNaN = true
  agree(
    samples(REAL).flatMap(([x, dim, k]) => {
      const size = 1 + k * k
      const w = `windows(x.astype(float), ${size}, ${dim})`
      const of = (r, options) => nd.rolling(x, size, r, { dim, ...options })
      return [
        [x, of(nd.mean), `${w}.mean(-1)`],
        [x, of(nd.mean, { dtype: 'float32' }), `${w}.mean(-1).astype('f4')`],
        [x, of(nd.min), `${w}.min(-1).astype(x.dtype)`],
        [x, of(nd.median), `each(np.median, ${w})`],
        [x, of(nd.quantile(0.3)), `each(lambda row: np.quantile(row, 0.3), ${w})`],
        [
          x,
          of(nd.median({ skipNaN }), { minCount: k }),
          `at_least(${k}, ${w}, each(np.nanmedian, ${w}))`,
        ],
        [
          x,
          of(nd.sum({ skipNaN }), { minCount: size }),
          `at_least(${size}, ${w}, np.nansum(${w}, -1))`,
        ],
      ]
    }),
  )
})

test('loudness', async () => {
  const { loudness } = await importJob('loudness')
  const x = noise(30_000, Float32Array).map(
    (v, i) => Math.sin(i / 9) * (i / 30_000) + (v - 0.5) / 4,
  )
  async function* microphone() {
    const buffer = new Float32Array(4096)
    for (let i = 0; i < x.length; i += 4096) {
      const block = x.subarray(i, i + 4096)
      buffer.set(block)
      yield buffer.subarray(0, block.length)
    }
  }
  const frames = await toArray(loudness(microphone()))
  const w = 'windows(x.astype(float), 400)[::160]'
  agree([
    [x, nd.array(frames.map(({ dB }) => dB)), `10 * np.log10((${w} ** 2).mean(1))`],
    [x, nd.array(frames.map(({ crossings }) => crossings)), `np.diff(${w} < 0).sum(1, float)`],
  ])
})

test('smoothFile', async () => {
  const { smoothFile } = await importJob('smoothFile')
  const x = nd.array(noise(140_000, Float32Array))
  const [from, to] = ['x.npy', 'y.npy'].map((name) => join(folder, name))
  saveNpy(from, x)
  smoothFile(from, to)
  agree([[x, loadNpy(to), "np.convolve(x, np.ones(100), 'valid') / 100"]])
})

test.run()
