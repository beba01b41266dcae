// Random chains of steps, with or without a reduction, on each back end against NumPy.

import fc from 'fast-check'
import * as nd from 'ndpipe'
import { test } from 'uvu'
import { ok } from '../support/assert.js'
import { BACK_ENDS, onBackEnd } from '../support/backEnds.js'
import { rough, roughArrays } from '../support/floats.js'
import { compare, exactly, sample } from '../support/numpy.js'
import { AROUND_LIMITS, VECTOR_DTYPES } from '../support/randomWork.js'

/** Ours of `x` and the further operands `b` and `c`, and the same in NumPy's words. */
const STEPS = [
  [(x, b) => nd.add(x, b), (x) => `(${x} + b)`],
  [(x, _, c) => nd.subtract(x, c), (x) => `(${x} - c)`],
  [(x, b) => nd.multiply(x, b), (x) => `(${x} * b)`],
  [(x, _, c) => nd.maximum(x, c), (x) => `np.maximum(${x}, c)`],
  [(x, b, c) => nd.where(nd.less(x, b), b, c), (x) => `np.where(${x} < b, b, c)`],
  [(x) => nd.multiply(x, 0.375), (x) => `(${x} * 0.375)`],
  [(x) => nd.abs(x), (x) => `np.abs(${x})`],
  [(x) => nd.sqrt(nd.cast(x, 'float64')), (x) => `np.sqrt(${x}.astype('f8'))`],
]

const FOLDS = { sum: 'sum', mean: 'mean', variance: 'var', min: 'min', argmax: 'argmax' }

const works = fc.noBias(
  fc.record({
    input: roughArrays(
      AROUND_LIMITS,
      VECTOR_DTYPES.filter((dtype) => dtype !== 'bool'),
    ),
    steps: fc.array(fc.constantFrom(...STEPS), { minLength: 1, maxLength: 4 }),
    fold: fc.constantFrom(undefined, undefined, ...Object.keys(FOLDS)),
    dim: fc.constantFrom(0, -1),
  }),
)

/** Near the largest float, the order of additions decides whether a sum overflows. */
const tamed = (x) => nd.where(nd.greater(nd.abs(nd.cast(x, 'float64')), 1e9), nd.sign(x), x)

function jobOf({ input: { x, seed }, steps, fold, dim }, backEnd, picks) {
  const partner = (shape, k) => tamed(rough(shape, x.dtype, seed + k))
  const isTame = nd.arrayEqual(x, tamed(x))
  const code = steps.reduce((text, [, theirs]) => theirs(text), 'a')
  function ours(a, b, c) {
    const values = steps.reduce((y, [step]) => step(y, b, c), nd.lazy(a))
    const [result, picked] = onBackEnd(backEnd, () =>
      fold ? nd[fold](values, { dims: dim, dtype: 'float64' }) : nd.copy(values),
    )
    picks.push(picked)
    return result
  }
  return {
    inputs: [isTame ? x : tamed(x), partner(x.shape, 1), partner(x.shape.slice(-1), 2)],
    code: fold ? `${code}.astype('f8').${FOLDS[fold]}(axis=${dim}).astype('f8')` : code,
    ours,
    // `maximum` of two zeros may give either.
    agree: fold ? undefined : (ours, theirs) => exactly(unsigned(ours), unsigned(theirs)),
    scale: 1e4,
  }
}

const unsigned = (nested) => nested.flat(Infinity).map((value) => value + 0)

for (const backEnd of BACK_ENDS) {
  test(`on the back end ${backEnd}`, () => {
    const picks = []
    compare(sample(works, 150).map((work) => jobOf(work, backEnd, picks)))
    const share = picks.filter((picked) => picked.includes(backEnd)).length / picks.length
    ok(share > 0.7, `it ran ${share} of the cases`)
  })
}

test.run()
