// Chains of three steps or more, written as a pipe, against the same calls in numpy-ts. It needs --expose-gc.

import * as nd from 'ndpipe'
import { heading } from './harness.js'
import { useLibrary } from './inputs.js'
import { againstNumpyTs, both, np, reportMean } from './numpyTs.js'

const { pipe, abs, add, cast, clip, divide, exp, maximum, multiply, negate, sqrt, square } = nd
const { max, mean, subtract, sum, tanh } = nd
const SHAPE = [1024, 1024]
const TARGET = { time: 0.5 }

/** Their steps in turn. Each temporary is freed at once, as a careful user of numpy-ts would do it. */
const inTurn = (x, ...steps) =>
  steps.reduce((value, step) => {
    const next = step(value)
    if (value !== x) value.dispose()
    return next
  }, x)

/** Ours and theirs, of two arrays of one shape and of one row. */
const CHAINS = {
  'sum of squared distances from a number': [
    (x) => pipe(x, subtract(0.25), square, sum),
    (x) => inTurn(x, (v) => np.subtract(v, 0.25), np.square, np.sum),
  ],
  'mean absolute difference': [
    (x, y) => pipe(x, subtract(y), abs, mean),
    (x, y) => inTurn(x, (v) => np.subtract(v, y), np.absolute, np.mean),
  ],
  'distance of each row from one': [
    (x, _, row) => pipe(x, subtract(row), square, sum({ dims: 1 }), sqrt),
    (x, _, row) =>
      inTurn(
        x,
        (v) => np.subtract(v, row),
        np.square,
        (v) => np.sum(v, 1),
        np.sqrt,
      ),
  ],
  'scale, shift and rectify': [
    (x, y) => pipe(x, multiply(y), add(-0.25), maximum(0)),
    (x, y) =>
      inTurn(
        x,
        (v) => np.multiply(v, y),
        (v) => np.add(v, -0.25),
        (v) => np.maximum(v, 0),
      ),
  ],
  'root of one plus an exponential': [
    (x) => pipe(x, negate, exp, add(1), sqrt),
    (x) => inTurn(x, np.negative, np.exp, (v) => np.add(v, 1), np.sqrt),
  ],
  'largest activation': [
    (x, y) => pipe(x, multiply(y), tanh, abs, max),
    (x, y) => inTurn(x, (v) => np.multiply(v, y), np.tanh, np.absolute, np.max),
  ],
}

useLibrary()
heading('Chains')
for (const dtype of ['float32', 'float64']) {
  for (const [name, sides] of Object.entries(CHAINS)) {
    const setUp = () => {
      const operands = [both(dtype, SHAPE), both(dtype, SHAPE, 2), both(dtype, SHAPE.slice(1), 3)]
      return sides.map((side, k) => () => side(...operands.map((pair) => pair[k])))
    }
    await againstNumpyTs(`${name}, ${dtype}`, setUp, TARGET)
  }
}
await againstNumpyTs(
  'bytes to normalised floats',
  () => {
    const [x, theirs] = both('uint8', SHAPE)
    return [
      () => pipe(x, cast('float32'), divide(255), subtract(0.5), divide(0.25), clip(-1, 1)),
      () =>
        inTurn(
          theirs,
          (v) => v.astype('float32'),
          (v) => np.divide(v, 255),
          (v) => np.subtract(v, 0.5),
          (v) => np.divide(v, 0.25),
          (v) => np.clip(v, -1, 1),
        ),
    ]
  },
  TARGET,
)
reportMean(TARGET)
