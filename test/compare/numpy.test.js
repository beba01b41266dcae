// Views, arithmetic and reductions, against NumPy.

import fc from 'fast-check'
import * as nd from 'ndpipe'
import { test } from 'uvu'
import { same } from '../support/assert.js'
import { arrays, compare, isWhole, sample, SHARED } from '../support/numpy.js'
import { cases, largeShapes, range, smallShapes } from '../support/oracle.js'
import { python } from '../support/python.js'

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
        .filter(([code]) => !(dtype === 'uint64' && code.includes('-2')))
        .map(([code, ours]) => {
          // Beside a plain number, we work on integers of up to 32 bits as floats.
          const floats = /int(8|16|32)/.test(dtype) && /^a [+*]|power/.test(code)
          const theirs = floats ? code.replace(/\ba\b/, "a.astype('f8')") : code
          return { inputs: [one(dtype, [4, 4], 2)], code: theirs, ours }
        }),
    ),
  )
})

const NUMPY_NAMES = {
  sum: 'sum',
  product: 'prod',
  mean: 'mean',
  variance: 'var',
  std: 'std',
  min: 'min',
  max: 'max',
}

test('reductions', () => {
  const names = { ...NUMPY_NAMES, argmin: 'argmin', argmax: 'argmax' }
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
        // A product of 64-bit integers would wrap there, and be an error here.
        const floats = name === 'product' && /int64/.test(x.dtype)
        if (floats) options.dtype = 'float64'
        // We accumulate in float64, and give that.
        const isKept = /min|max/.test(name) || (/int64/.test(x.dtype) && !floats)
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

const SPECIAL = [NaN, Infinity, 0, -Infinity, -0]

/** Arrays of every layout. Of those with floats, some have NaN, and some infinities too. */
function spoilt(among, minRank = 1) {
  const all = [
    ...arrays({ among, shapes: smallShapes({ minRank, maxRank: 3 }) }, 300),
    ...arrays({ among, shapes: largeShapes }, 24),
  ]
  return all.map((x, n) => {
    const kinds = x.dtype.startsWith('float') ? [0, 1, SPECIAL.length][n % 3] : 0
    for (let i = 0; kinds > 0 && i < x.length; i += 4) x.iset(i, SPECIAL[i % kinds])
    return x
  })
}

const REALS = [...SHARED.filter((dtype) => !/complex/.test(dtype)), 'float64', 'float32', 'float64']
const AS_FLOAT = `a.astype('f8')`
const someDims = (x, n) => range(x.ndims).filter((dim) => dim === n % x.ndims || (n >> dim) & 8)
const asArray = (result) => (typeof result === 'object' ? result : nd.full([], result))

/** `jobsFor(x, n)` gives `[code, ours, dtype]` for array number `n`. */
const compareOn = (subjects, jobsFor) =>
  compare(
    subjects.flatMap((x, n) =>
      jobsFor(x, n).map(([code, f, dtype]) => ({
        inputs: [x],
        code,
        ours: nd.flow(f, asArray),
        dtype,
        // Sums of these elements cancel.
        scale: /sum|mean|var|std/.test(code) ? 1 : 0,
      })),
    ),
  )

test('comparisons, logic and mod, on every pair of dtypes', () => {
  const names = {
    notEqual: 'not_equal',
    lessEqual: 'less_equal',
    greaterEqual: 'greater_equal',
    and: 'logical_and',
    or: 'logical_or',
    mod: 'mod',
  }
  const operand = (dtype, shape, seed) => {
    const x = nd.copy(one(dtype, shape, seed))
    if (/float/.test(dtype)) SPECIAL.forEach((value, i) => x.iset(i, value))
    else x.iset(0, /64$/.test(dtype) && isWhole(dtype) ? 0n : dtype === 'bool' ? false : 0)
    return x
  }
  compare(
    SHARED.flatMap((left, i) =>
      SHARED.flatMap((right, k) => {
        const inputs = [operand(left, [8, 1], i), operand(right, [9], k)]
        const isOrdered = (name) => /less|greater/.test(name)
        const isAsymmetric = left === 'float16' && /int8/.test(right)
        return (
          Object.entries(names)
            .filter(([name]) => !(isOrdered(name) && /complex/.test(left + right)))
            // NumPy takes the remainder of two bools in int8, and we refuse to.
            .filter(([name]) => name !== 'mod' || left !== 'bool' || right !== 'bool')
            .map(([name, theirs]) => ({
              inputs,
              code: `np.${theirs}(a, b)`,
              ours: nd[name],
              dtype: name === 'mod' && isAsymmetric ? 'float32' : undefined,
            }))
        )
      }),
    ),
  )
  compareOn(spoilt(SHARED, 0), () => [
    ['np.logical_not(a)', nd.not],
    ['np.isnan(a)', nd.isNaN],
    ['np.isfinite(a)', nd.isFinite],
    ['a != 2', nd.notEqual(2)],
  ])
})

test('any, all and dot', () => {
  compareOn(spoilt(SHARED), (x, n) =>
    ['any', 'all'].map((name) => [
      `np.${name}(a, ${tuple(someDims(x, n))})`,
      nd[name]({ dims: someDims(x, n) }),
    ]),
  )
  compareOn(spoilt(REALS), (x, n) => {
    const length = x.shape.at(-1) + (n % 20 === 0 ? 1 : 0)
    return [
      [
        `${AS_FLOAT} @ (np.arange(${length}) % 5 - 1.5)`,
        nd.dot(range(length).map((i) => (i % 5) - 1.5)),
      ],
    ]
  })
})

test('skipNaN', () => {
  const names = { ...NUMPY_NAMES, median: 'median' }
  compareOn(spoilt(['float64', 'float32', 'float16']), (x, n) => {
    const options = { dims: someDims(x, n), skipNaN: true }
    return (
      Object.entries(names)
        // NumPy refuses the extremes of nothing, and has no shape for its median.
        .filter(([name]) =>
          name === 'product' ? x.length < 100 : x.length > 0 || !/min|max|median/.test(name),
        )
        .map(([name, theirs]) => [
          `np.nan${theirs}(${/min|max/.test(name) ? 'a' : AS_FLOAT}, ${tuple(options.dims)})`,
          nd[name](options),
        ])
    )
  })
})

test('quantile and median, to the bit', () => {
  const subjects = spoilt(REALS).filter((x) => x.length > 0)
  const jobs = subjects.flatMap((x, n) => {
    const dims = someDims(x, n)
    const qs = [0, 0.1, 1 / 3, 0.5, (n % 97) / 97, 1]
    return [
      [`np.quantile(${AS_FLOAT}, [${qs}], ${tuple(dims)})`, nd.quantile(qs, { dims })],
      [
        `np.nanquantile(${AS_FLOAT}, 0.7, keepdims=True)`,
        nd.quantile(0.7, { skipNaN: true, keepdims: true }),
      ],
      [`np.median(${AS_FLOAT}, ${tuple(dims)})`, nd.median({ dims })],
    ].map(([code, ours]) => ({ inputs: [x], code, ours, tolerance: 0 }))
  })
  compare(jobs)
})

test('histogram, to the bit', () => {
  const jobs = spoilt(REALS).flatMap((x, n) =>
    [
      { bins: (n % 12) + 1 },
      { bins: 7 * (n % 5) + 7, range: [-5, n % 11] },
      { bins: [-4, 0, 0, 1, 30] },
    ].flatMap((options) =>
      ['counts', 'edges'].map((key, k) => ({
        inputs: [x],
        code: `np.histogram(${AS_FLOAT}, **${JSON.stringify(options)})[${k}]`,
        ours: (a) => nd.histogram(a, options)[key],
        dtype: 'float64',
        tolerance: 0,
      })),
    ),
  )
  compare(jobs)
})

test('topK', () =>
  compareOn(spoilt(REALS), (x, n) => {
    const [dim, k, smallest] = [n % x.ndims, n % 5, n % 2 === 0]
    const keys = `(${smallest ? '' : '-'}np.nan_to_num(${AS_FLOAT}), a == a)`
    const order = `np.lexsort(${keys}, ${dim}).take(np.arange(${Math.min(k, x.shape[dim])}), ${dim})`
    const best = nd.topK(k, { dim, smallest })
    return [
      [order, (a) => best(a).indices, 'float64'],
      [`np.take_along_axis(a, ${order}, ${dim})`, (a) => best(a).values],
    ]
  }))

test('cumulative, rolling, reduceBy, and a stream of batches', () =>
  compareOn(spoilt(REALS.filter((dtype) => !/int64/.test(dtype))), (x, n) => {
    const [dim, size] = [n % x.ndims, (n % 3) + 1]
    const windows = `sliding_window_view(${AS_FLOAT}, ${size}, ${dim})`
    const labels = range(x.shape[0]).map((i) => (i * i) % 3)
    const groups = `[${AS_FLOAT}[np.arange(len(a)) ** 2 % 3 == k].std(0) for k in range(min(len(a), 2))]`
    const stds = nd.reduceBy(labels, nd.std({ dims: 0 }))
    const joined = nd.mean({ dims: 0, concatenate: true })
    return [
      [`np.cumsum(${AS_FLOAT}, ${dim})`, nd.cumulative(nd.sum, { dim })],
      [`np.nancumsum(${AS_FLOAT}, ${dim})`, nd.cumulative(nd.sum({ skipNaN: true }), { dim })],
      [`np.maximum.accumulate(a, ${dim})`, nd.cumulative(nd.max, { dim })],
      ...(x.shape[dim] < size
        ? []
        : [
            [`${windows}.var(-1)`, nd.rolling(size, nd.variance, { dim })],
            [`np.nanmean(${windows}, -1)`, nd.rolling(size, nd.mean({ skipNaN: true }), { dim })],
            [`${windows}.argmin(-1)`, nd.rolling(size, nd.argmin, { dim }), 'float64'],
            [`np.array(${groups}, 'f8')`, (a) => nd.collect(stds(a).values())],
          ]),
      [`${AS_FLOAT}.mean(0)`, nd.flow(nd.parts(3), joined)],
    ]
  }))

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
