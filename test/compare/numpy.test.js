// Seeded cases go to NumPy in one .npz, each with a Python expression, and come back in another.

import { join } from 'node:path'
import fc from 'fast-check'
import * as nd from 'ndpipe'
import { loadNpz, saveNpz } from 'ndpipe/fs'
import { test } from 'uvu'
import { close, equal, ok, same, throws } from '../support/assert.js'
import { scratchFolder } from '../support/files.js'
import { cases, largeShapes, range, smallShapes } from '../support/oracle.js'
import { python } from '../support/python.js'

const SHARED = nd.dtypes().filter((dtype) => !['uint8c', 'generic', 'binary'].includes(dtype))
const TOLERANCES = { float16: 2e-3, float32: 1e-6, complex64: 1e-4 }

const folder = scratchFolder()
const sample = (arbitrary, numRuns) => fc.sample(arbitrary, { seed: 20261220, numRuns })
const arrays = (options, count) =>
  sample(cases({ among: SHARED, ...options }), count).map(({ x }) => x)
const isWhole = (dtype) => /int|bool/.test(dtype)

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
 * values and dtype. `dtype` states ours where it differs on purpose.
 */
function compare(jobs) {
  const [inputs, outputs] = ['in.npz', 'out.npz'].map((name) => join(folder, name))
  saveNpz(inputs, new Map(jobs.flatMap((job, i) => job.inputs.map((x, k) => [`${i}-${k}`, x]))))
  python('numpy', EVALUATE, {
    inputs,
    outputs,
    jobs: jobs.map((job) => [job.code, job.inputs.length]),
  })
  const results = loadNpz(outputs)
  ok(Object.keys(results).length > jobs.length / 3, 'NumPy refused too many for a comparison')
  for (const [i, { inputs, code, ours, dtype }] of jobs.entries()) {
    try {
      const expected = results[i]
      if (!expected) {
        throws(() => ours(...inputs), { name: /TypeError|RangeError/ }, /^\w+: /)
        continue
      }
      const actual = ours(...inputs)
      equal([actual.dtype, actual.shape], [dtype ?? expected.dtype, expected.shape])
      const tolerance = Math.max(...[actual, expected].map((x) => TOLERANCES[x.dtype] ?? 1e-10))
      close(nd.toNested(actual), nd.toNested(nd.cast(expected, actual.dtype)), tolerance)
    } catch (cause) {
      throw new Error(
        `${code} on ${inputs.map((x) => `${x.dtype}[${x.shape}]`).join(', ')}: ${cause.message}`,
        { cause },
      )
    }
  }
}

const tuple = (list) => `(${list.map((item) => `${item},`).join('')})`

test('slices', () => {
  const bound = fc.option(fc.integer({ min: -5, max: 5 }), { nil: '', freq: 2 })
  const span = fc.tuple(bound, bound, bound).map((fields) => fields.join(':'))
  const term = fc.oneof(
    { arbitrary: span, weight: 6 },
    fc.integer({ min: -3, max: 3 }),
    fc.constantFrom('...', 'None'),
  )
  const texts = sample(fc.array(term, { minLength: 1, maxLength: 4 }), 1500).map((terms) =>
    terms.join(', '),
  )
  compare(
    arrays({ shapes: smallShapes({ minRank: 2 }) }, 1500).map((x, i) => ({
      inputs: [x],
      code: `a[${texts[i]}]`,
      ours: (a) => nd.slice(a, texts[i]),
    })),
  )
})

test('reshapes, and other views', () => {
  const shapes = sample(fc.array(fc.constantFrom(1, 2, 2, 3), { maxLength: 3 }), 400)
  compare(
    arrays({}, 400).flatMap((x, i) => {
      const shape = shapes[i].toSpliced(i % 3, 0, -1)
      const wider = [...shapes[i], ...x.shape.map((size) => (size === 1 ? 3 : size))]
      return [
        [`a.reshape(${tuple(shape)})`, nd.reshape(shape)],
        [`np.broadcast_to(a, ${tuple(wider)})`, nd.broadcastTo(wider)],
        [`np.diagonal(a, ${(i % 5) - 2}, -2, -1)`, nd.diagonal({ k: (i % 5) - 2 })],
        [`np.expand_dims(a, ${(i % 7) - 3})`, nd.expandDims((i % 7) - 3)],
        [
          `np.concatenate([a, np.flip(a)], -1)`,
          (a) => nd.concatenate([a, nd.flip(a)], { dim: -1 }),
        ],
        ['a.squeeze().T', nd.flow(nd.squeeze, nd.transpose)],
      ].map(([code, ours]) => ({ inputs: [x], code, ours }))
    }),
  )
})

test('windows', () => {
  const choices = sample(fc.noBias(fc.nat(1e6)), 300)
  compare(
    arrays({ shapes: smallShapes({ minRank: 1, maxRank: 3, minSize: 5 }) }, 300).map((x, i) => {
      const size = x.shape.map((length, dim) => ((choices[i] >> (3 * dim)) % length) + 1)
      const step = x.shape.map((_, dim) => ((choices[i] >> (10 + 2 * dim)) % 3) + 1)
      const code = `sliding_window_view(a, ${tuple(size)})[${step.map((n) => `::${n}`)}].reshape(-1, ${size})`
      return { inputs: [x], code, ours: nd.flow(nd.windows(size, { step }), nd.collect) }
    }),
  )
})

const one = (dtype, shape, seed) =>
  sample(cases({ among: [dtype], shapes: fc.constant(shape) }), seed + 1)[seed].x

test('unary functions, on every dtype', () => {
  const names = {
    abs: 'abs',
    negate: 'negative',
    sign: 'sign',
    square: 'square',
    floor: 'floor',
    ceil: 'ceil',
    round: 'round',
  }
  const fractional = ['sqrt', 'exp', 'log', 'sin', 'cos', 'tanh']
  compare(
    SHARED.flatMap((dtype) => {
      const inputs = [one(dtype, [4, 5], 3)]
      // Whole numbers give float64 here, where NumPy picks the narrowest float that holds them.
      const widened = isWhole(dtype) ? `a.astype('f8')` : 'a'
      const keeps = (name) => isWhole(dtype) && /floor|ceil|round|square/.test(name)
      // Before NumPy 2 the sign of a complex number was that of its real part.
      const code = (name) =>
        name === 'sign' && /complex/.test(dtype)
          ? 'np.where(a == 0, a, a / abs(a))'
          : `np.${names[name]}(a)`
      return [
        ...Object.keys(names).map((name) => ({
          inputs,
          code: code(name),
          ours: nd[name],
          dtype: keeps(name) ? dtype : undefined,
        })),
        ...fractional.map((name) => ({ inputs, code: `np.${name}(${widened})`, ours: nd[name] })),
      ]
    }),
  )
})

test('binary functions broadcast and promote, on every pair of dtypes', () => {
  const shapes = [
    [[3, 1], [4]],
    [
      [2, 3],
      [2, 3],
    ],
    [[], [2]],
    [
      [2, 1, 2],
      [3, 1],
    ],
    [[2], [3]],
    [[0, 1], [3]],
  ]
  const names = [
    'add',
    'subtract',
    'multiply',
    'divide',
    'minimum',
    'maximum',
    'equal',
    'less',
    'greater',
  ]
  const pairs = SHARED.flatMap((left) => SHARED.map((right) => [left, right]))
  compare(
    pairs.flatMap(([left, right], i) =>
      names.flatMap((name, k) => {
        // NumPy orders complex numbers by their parts, and we refuse to.
        if (/complex/.test(left + right) && /m..imum|less|greater/.test(name)) return []
        const inputs = [left, right].map((dtype, side) =>
          one(dtype, shapes[(i + k) % shapes.length][side], k + side),
        )
        const isAsymmetric =
          left === 'float16' && /int8/.test(right) && !/equal|less|greater/.test(name)
        return {
          inputs,
          code: `np.${name}(a, b)`,
          ours: nd[name],
          dtype: isAsymmetric ? 'float32' : undefined,
        }
      }),
    ),
  )
})

test('scalars, pow, clip and where', () => {
  compare(
    SHARED.filter((dtype) => dtype !== 'bool').flatMap((dtype) =>
      [
        ['a + 3', nd.add(3)],
        ['a * 0.5', nd.multiply(0.5)],
        ['a - 2j', nd.subtract({ re: 0, im: 2 })],
        ['a ** 3', nd.pow(3)],
        ['np.power(a, -2)', nd.pow(-2)],
        ['np.where(a.T, a, a.dtype.type(1))', (a) => nd.where(nd.transpose(a), a, 1)],
        ...(/complex/.test(dtype) ? [] : [['np.clip(a, 2, 9)', nd.clip(2, 9)]]),
      ]
        .filter(([code]) => !(/^uint/.test(dtype) && code.includes('-2')))
        .map(([code, ours]) => ({ inputs: [one(dtype, [4, 4], 2)], code, ours })),
    ),
  )
})

test('reductions', () => {
  const names = {
    sum: 'sum',
    product: 'prod',
    mean: 'mean',
    variance: 'var',
    std: 'std',
    min: 'min',
    max: 'max',
    argmin: 'argmin',
    argmax: 'argmax',
  }
  const subjects = [
    ...arrays({ shapes: smallShapes({ minRank: 1, maxRank: 3 }) }, 150),
    ...arrays({ shapes: largeShapes }, 20),
  ]
  compare(
    subjects.flatMap((x, i) =>
      Object.keys(names).flatMap((name) => {
        const isComplex = /complex/.test(x.dtype)
        if ((isComplex && /min|max/.test(name)) || (name === 'product' && x.length > 100)) return []
        const dims = /arg/.test(name)
          ? [i % x.ndims]
          : range(x.ndims).filter((dim) => (i >> dim) & 1)
        const options = {
          dims,
          keepdims: i % 2 === 0,
          ...(/variance|std/.test(name) && { ddof: i % 3 }),
        }
        // We accumulate in float64, and give that.
        const isKept = /min|max/.test(name) || /int64/.test(x.dtype)
        const input = isKept ? 'a' : `a.astype('${isComplex ? 'c16' : 'f8'}')`
        const axis = /arg/.test(name) ? dims[0] : tuple(dims)
        const more = `keepdims=${options.keepdims ? 'True' : 'False'}${options.ddof ? `, ddof=${options.ddof}` : ''}`
        return {
          inputs: [x],
          code: `np.${names[name]}(${input}, axis=${axis}, ${more})`,
          ours: nd[name](options),
          dtype: /arg/.test(name) ? 'float64' : undefined,
        }
      }),
    ),
  )
})

test('float16 rounds as in NumPy', () => {
  const values = nd.array(
    sample(
      fc.oneof(
        fc.double({ min: -7e4, max: 7e4 }),
        fc.noBias(fc.integer()).map((n) => n / 2 ** 28),
      ),
      5000,
    ),
  )
  const bits = python(
    'numpy',
    `result = np.array(given).astype('f2').astype('f8').astype(str).tolist()`,
    [...values].map((v) => (Number.isNaN(v) ? 0 : v)),
  )
  nd.toNested(nd.cast(values, 'float16')).forEach(
    (v, i) => Number.isNaN(v) || same(v + 0, Number(bits[i].replace('inf', 'Infinity')) + 0),
  )
})

test.run()
