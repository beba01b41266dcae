// Windows, convolution, keys and users' reductions, against NumPy, SciPy and pandas.

import * as nd from 'ndpipe'
import { test } from 'uvu'
import { close, equal } from '../support/assert.js'
import { importJob } from '../support/jobs.js'
import { compare } from '../support/numpy.js'
import { python } from '../support/python.js'

const { toNested } = nd

let seed = 0
const normal = (shape) => nd.randomNormal(shape, { seed: ++seed })
const below = (high, shape) =>
  nd.cast(nd.multiply(nd.randomUniform(shape, { seed: ++seed }), high), 'uint8')

/** The value of a Python expression over `inputs`. */
function theirs(inputs, code) {
  const lists = Object.fromEntries(Object.entries(inputs).map(([name, x]) => [name, toNested(x)]))
  const prelude = `import pandas as pd
from scipy import ndimage, signal
globals().update({name: np.array(x) for name, x in given.items()})`
  return python('pandas, scipy', `${prelude}\nresult = np.asarray(${code}).tolist()`, lists)
}

test('windowView', () => {
  const view = (shape, size, step, code) => ({
    inputs: [normal(shape)],
    code,
    ours: (x) => nd.windowView(x, size, { step }),
  })
  compare([
    view([9], 4, 2, 'sliding_window_view(a, 4)[::2]'),
    view([6, 7], [2, 3], [1, 3], 'sliding_window_view(a, (2, 3))[:, ::3]'),
    view([6, 7, 3], [2, 3], 1, 'sliding_window_view(a, (2, 3, 3))[:, :, 0]'),
  ])
})

const MODES = { constant: 'constant', edge: 'nearest', reflect: 'mirror', wrap: 'wrap' }

test('convolve and mapWindows, with kernels of odd and even sizes', () => {
  const inputs = { x: normal([40, 31]), k: normal([4, 5]), v: normal([3000]), taps: normal([32]) }
  const { x, k, v, taps } = inputs
  const pairs = [
    [nd.convolve(x, k), "signal.convolve(x, k, 'valid')"],
    [nd.convolve(k, x), "signal.convolve(k, x, 'valid')"],
    [nd.convolve(x, k, { pad: 'constant' }), "signal.convolve(x, k, 'same')"],
    [nd.convolve(v, taps), "np.convolve(v, taps, 'valid')"],
    [nd.convolve(v, taps, { pad: 'constant' }), "np.convolve(v, taps, 'same')"],
    ...Object.entries(MODES).flatMap(([pad, mode]) => [
      [nd.convolve(x, k, { pad }), `ndimage.convolve(x, k, mode='${mode}', origin=(-1, 0))`],
      [
        nd.mapWindows(x, [4, 3], nd.std, { pad }),
        `ndimage.generic_filter(x, np.std, (4, 3), mode='${mode}')`,
      ],
    ]),
  ]
  const expected = theirs(
    inputs,
    `np.concatenate([r.ravel() for r in (${pairs.map(([, code]) => code)})])`,
  )
  close(
    pairs.flatMap(([ours]) => [...ours]),
    expected,
    1e-12,
    10,
  )
})

test('a function of each window, and of each group of two keys', () => {
  const inputs = { x: normal([500]), a: below(4, [500]), b: below(9, [500]) }
  const range = (w) => nd.max(w) - nd.min(w)
  equal(
    [...nd.rolling(inputs.x, 7, range)],
    theirs(inputs, 'pd.Series(x).rolling(7).apply(np.ptp)[6:]'),
  )
  const groups = nd.reduceBy(inputs.x, [inputs.a, inputs.b], range)
  equal(
    [...groups].flatMap(([a, inner]) => [...inner].map((entry) => [a, ...entry])),
    theirs(inputs, 'pd.Series(x).groupby([a, b]).apply(np.ptp).reset_index()'),
  )
})

test('candles', async () => {
  const { candles } = await importJob('candles')
  const times = nd.add(nd.cumulative(below(250, [5000]), nd.sum), 1.7e12)
  const prices = nd.cumulative(normal([5000]), nd.sum)
  equal(
    Array.from(candles(times, prices).values(), (c) => [c.open, c.high, c.low, c.close]),
    theirs(
      { times, prices },
      "pd.Series(prices, pd.to_datetime(times, unit='ms')).resample('1min').ohlc()",
    ),
  )
})

test('skewness', async () => {
  const { rollingSkewness } = await importJob('skewness')
  const x = nd.exp(normal([3000]))
  close([...rollingSkewness(x, 50)], theirs({ x }, 'pd.Series(x).rolling(50).skew()[49:]'), 1e-9, 1)
})

test('decay', async () => {
  const { movingAverages } = await importJob('decay')
  const x = normal([2000, 5])
  close(
    toNested(movingAverages(x, 0.1)),
    theirs({ x }, 'pd.DataFrame(x).ewm(alpha=0.1).mean()'),
    1e-12,
    1,
  )
})

test('blur', async () => {
  const { blur } = await importJob('blur')
  const x = below(256, [40, 50, 3])
  const code = "np.rint(ndimage.gaussian_filter(x.astype(float), (1.5, 1.5, 0), mode='nearest'))"
  equal(toNested(blur(x, 1.5)), theirs({ x }, code))
})

test('confusion', async () => {
  const { confusion } = await importJob('confusion')
  const [a, b] = [below(30, [4000]), below(30, [4000])]
  equal(toNested(confusion(a, b, 30)), theirs({ a, b }, 'pd.crosstab(a, b)'))
})

test.run()
