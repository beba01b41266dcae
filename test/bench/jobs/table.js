import { join } from 'node:path'
import { array, cast, floor, less, multiply, permutation, reshape, subtract } from 'ndpipe'
import { saveNpy } from 'ndpipe/fs'
import { noise } from '../inputs.js'

function random(shape, Buffer, seed) {
  const length = shape.reduce((a, b) => a * b)
  return array(noise(length, Buffer, seed), { shape })
}

const centred = (shape, seed) => subtract(random(shape, Float32Array, seed), 0.5)

function saved(folder, x) {
  saveNpy(join(folder, 'x.npy'), x)
  return join(folder, 'x.npy')
}

const labelled = () => [
  random([60_000, 28, 28], Uint8Array),
  cast(floor(multiply(random([60_000], Float64Array, 2026), 10)), 'uint8'),
]

/** One point in twenty is missing, and now and then more than a whole window. */
function withGaps(series) {
  const chances = noise(series.length, Float64Array, 2026)
  return array(series.map((v, i) => (chances[i] < 0.05 || i % 50_000 < 150 ? NaN : v)))
}

/**
 * By the name of each job's function: its `file` in docs/examples/jobs if that has another name,
 * its `target` in times the loop, and its arguments. Float32 steps leave `tolerance` in a result.
 */
export const JOBS = {
  nearest: {
    title: 'top 5 by cosine, [100000, 384] float32 file',
    target: 1,
    tolerance: 1e-6,
    args: (folder) => [saved(folder, centred([100_000, 384])), centred([384], 2026)],
  },
  classMeans: {
    title: 'mean image of each class, [60000, 28, 28] uint8',
    target: 1,
    args: labelled,
  },
  epoch: {
    title: 'a shuffled epoch of those in batches of 128',
    target: 1.5,
    isStream: true,
    args: () => [...labelled(), 7],
  },
  predictions: {
    title: 'top 5 of each row, [10000, 1000] float32',
    target: 1.5,
    // No two are equal, since NumPy leaves the order of ties open.
    args: () => [reshape(cast(permutation(1e7, { seed: 1 }), 'float32'), [10_000, 1000])],
  },
  channelsFirst: {
    title: '1080p uint8 HWC to normalised float32 CHW',
    target: 1.5,
    tolerance: 1e-6,
    args: () => [random([1080, 1920, 3], Uint8Array)],
  },
  trend: {
    title: 'rolling mean and max that skip NaN, 10^6 points, window 100',
    target: 3,
    args: () => [withGaps(noise(1e6))],
  },
  blur: {
    file: 'stencils',
    title: '3 × 3 blur, [1000, 1000] float64',
    target: 3,
    args: () => [random([1000, 1000], Float64Array)],
  },
  life: {
    file: 'stencils',
    title: 'a step of Life, [1000, 1000] uint8',
    target: 3,
    args: () => [cast(less(random([1000, 1000], Float64Array), 0.3), 'uint8')],
  },
  columnStats: {
    title: 'mean, std, min and max of each column, [500000, 32] float32 over streamNpy',
    target: 1,
    args: (folder) => [saved(folder, random([500_000, 32], Float32Array))],
  },
}
