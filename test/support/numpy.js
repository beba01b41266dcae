// Seeded cases go to NumPy in one .npz, each with a Python expression, and come back in another.

import { join } from 'node:path'
import fc from 'fast-check'
import * as nd from 'ndpipe'
import { loadNpz, saveNpz } from 'ndpipe/fs'
import { close, equal, ok, throws } from './assert.js'
import { scratchFolder } from './files.js'
import { cases } from './oracle.js'
import { python } from './python.js'

/** The dtypes that NumPy has too. */
export const SHARED = nd
  .dtypes()
  .filter((dtype) => !['uint8c', 'generic', 'binary'].includes(dtype))
const TOLERANCES = { float16: 2e-3, float32: 1e-6, complex64: 1e-4 }

const folder = scratchFolder()
export const sample = (arbitrary, numRuns) => fc.sample(arbitrary, { seed: 20261220, numRuns })
export const arrays = (options, count) =>
  sample(cases({ among: SHARED, ...options }), count).map(({ x }) => x)
export const isWhole = (dtype) => /int|bool/.test(dtype)

/** To the bit, and to the sign of a zero. */
export const exactly = (actual, expected) => equal(actual, expected)

const EVALUATE = `
from numpy.lib.stride_tricks import sliding_window_view
inputs, outputs = np.load(given['inputs']), {}
# NumPy 1 lets a 0-d array promote by its value; this asks for the rules of NumPy 2.
if np.__version__ < '2': np._set_promotion_state('weak')
for i, (code, count) in enumerate(given['jobs']):
    a, b, c = [inputs[f'{i}-{k}'] if k < count else None for k in range(3)]
    try: outputs[str(i)] = np.asarray(eval(code))
    except (TypeError, ValueError, IndexError): pass
np.savez_compressed(given['outputs'], **outputs)
result = None`

/**
 * Each job has `inputs`, `code` for NumPy and `ours`. Either both refuse, or they agree in shape,
 * values and dtype. `dtype` states ours where it differs on purpose, and `tolerance` a stricter one.
 * `scale` is as for `close`.
 * `agree(actual, expected, dtype)` judges the nested values in its place. `prelude` is Python to run first.
 */
export function compare(jobs, prelude = '') {
  const [inputs, outputs] = ['in.npz', 'out.npz'].map((name) => join(folder, name))
  saveNpz(inputs, new Map(jobs.flatMap((job, i) => job.inputs.map((x, k) => [`${i}-${k}`, x]))))
  python('numpy', prelude + EVALUATE, {
    inputs,
    outputs,
    jobs: jobs.map((job) => [job.code, job.inputs.length]),
  })
  const results = loadNpz(outputs)
  ok(Object.keys(results).length > jobs.length / 3, 'NumPy refused too many for a comparison')
  for (const [i, { inputs, code, ours, dtype, tolerance, scale, agree }] of jobs.entries()) {
    try {
      const expected = results[i]
      if (!expected) {
        throws(() => ours(...inputs), { name: /TypeError|RangeError/ }, /^\w+: /)
        continue
      }
      const actual = ours(...inputs)
      equal([actual.dtype, actual.shape], [dtype ?? expected.dtype, expected.shape])
      const usual = Math.max(...[actual, expected].map((x) => TOLERANCES[x.dtype] ?? 1e-10))
      const both = [actual, nd.cast(expected, actual.dtype)].map(nd.toNested)
      if (agree) agree(...both, actual.dtype)
      else close(...both, tolerance ?? usual, scale)
    } catch (cause) {
      throw new Error(
        `${code} on ${inputs.map((x) => `${x.dtype}[${x.shape}]`).join(', ')}: ${cause.message}`,
        { cause },
      )
    }
  }
}
