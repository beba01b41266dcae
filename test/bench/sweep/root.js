// The rows for the functions of `ndpipe`.

import * as nd from 'ndpipe'
import { alikeIn, drained, isHigh, plus } from './alike.js'

const { collect, count, filter, map, pipe, rows, sum, toArray, values } = nd

const alike = alikeIn(nd)

const cubes = nd.defineReduction({ name: 'cubes', start: 0, add: (s, v) => s + v * v * v })

const MATH = {
  ...alike(
    `abs ceil cos exp floor log negate:negative round sign sin sqrt square tanh tan asin:arcsin
     acos:arccos atan:arctan sinh cosh asinh:arcsinh atanh:arctanh log2 log10 log1p expm1 trunc
     isFinite:isfinite isNaN:isnan isInfinite:isinf signBit:signbit`,
    (f, { x }) => f(x),
    (name) => `np.${name}(x)`,
  ),
  ...alike(
    `add subtract multiply divide maximum minimum mod pow:power atan2:arctan2 hypot
     floorDivide:floor_divide copySign:copysign logAddExp:logaddexp nextAfter:nextafter equal
     notEqual:not_equal greater greaterEqual:greater_equal less lessEqual:less_equal`,
    (f, { x, y }) => f(x, y),
    (name) => `np.${name}(x, y)`,
  ),
  ...alike(
    `bitwiseAnd:bitwise_and bitwiseOr:bitwise_or bitwiseXor:bitwise_xor leftShift:left_shift
     rightShift:right_shift`,
    (f, { ints, bits }) => f(ints, bits),
    (name) => `np.${name}(ints, bits)`,
  ),
  ...alike(
    'and or xor',
    (f, { mask, other }) => f(mask, other),
    (name) => `np.logical_${name}(mask, other)`,
  ),
  ...alike(
    'real imag conj',
    (f, { z }) => f(z),
    (name) => `np.array(np.${name}(z))`,
  ),
  acosh: [({ large }) => nd.acosh(large), 'np.arccosh(large)'],
  bitwiseNot: [({ ints }) => nd.bitwiseNot(ints), '~ints'],
  not: [({ mask }) => nd.not(mask), '~mask'],
  clip: [({ x }) => nd.clip(x, 0.2, 0.8), 'np.clip(x, 0.2, 0.8)'],
  where: [({ mask, x, y }) => nd.where(mask, x, y), 'np.where(mask, x, y)'],
  'add in a pipe': [({ x }) => pipe(x, nd.add(1)), 'x + 1'],
  'add .assign': [({ x, y, out }) => nd.add.assign(x, y, out), 'np.add(x, y, out=out)'],
  lazy: [({ x }) => nd.lazy(x)],
  'lazy chain': [({ x }) => sum(nd.square(nd.subtract(nd.lazy(x), 0.5))), '((x - 0.5) ** 2).sum()'],
  mapValues: [({ x }) => nd.mapValues(x, (v) => 2 * v), '2 * x'],
  zipWith: [({ x, y }) => nd.zipWith(x, y, (a, b) => a * b), 'x * y'],
  unary: [({ x, out }) => (nd.unary([x, out], (v) => -v), out), 'np.negative(x, out=out)'],
  binary: [
    ({ x, y, out }) => (nd.binary([x, y, out], (a, b) => a - b), out),
    'np.subtract(x, y, out=out)',
  ],
  dispatch: [({ x, out }) => dispatched(x, out), 'np.sqrt(x, out=out)'],
  arrayEqual: [({ x }) => nd.arrayEqual(x, x), 'np.array_equal(x, x)'],
  matmul: [({ tall, x }) => nd.matmul(tall, cornerOf(x)), 'tall @ x[:10, :10]'],
}

const dispatched = nd.dispatch(nd.unary, ['float64', 'float64'], [Math.sqrt], 2, 1, 1)
const cornerOf = (x) => (x.length > 100 ? nd.slice(x, ':10, :10') : x)

const ARRAYS = {
  array: [({ nested }) => nd.array(nested), 'np.array(nested)'],
  'array as a copy': [
    ({ x }) => nd.array(x, { copy: true, order: 'column-major' }),
    "np.array(x, order='F')",
  ],
  ndarray: [({ x, n }) => nd.ndarray('float64', x.data, [n, n], [n, 1], 0, 'row-major')],
  asArray: [({ x, n }) => nd.asArray({ data: x.data, shape: [n, n] })],
  zeros: [({ n }) => nd.zeros([n, n])],
  ones: [({ n }) => nd.ones([n, n]), 'np.ones((n, n))'],
  full: [({ n }) => nd.full([n, n], 7), 'np.full((n, n), 7.0)'],
  arange: [({ n }) => nd.arange(n * n), 'np.arange(n * n, dtype=float)'],
  linspace: [({ n }) => nd.linspace(0, 1, n * n), 'np.linspace(0, 1, n * n)'],
  fromFunction: [
    ({ n }) => nd.fromFunction([n, n], (i, j) => i - j),
    'np.fromfunction(lambda i, j: i - j, (n, n))',
  ],
  fromJSON: [({ json }) => nd.fromJSON(json), 'np.array(nested)'],
  randomUniform: [
    ({ n }) => nd.randomUniform([n, n], { seed: 1 }),
    'np.random.RandomState(1).uniform(size=(n, n))',
  ],
  randomNormal: [
    ({ n }) => nd.randomNormal([n, n], { seed: 1 }),
    'np.random.RandomState(1).normal(size=(n, n))',
  ],
  randomIntegers: [
    ({ n }) => nd.randomIntegers([n, n], { seed: 1, low: 0, high: 100 }),
    'np.random.RandomState(1).randint(0, 100, (n, n))',
  ],
  copy: [({ x }) => nd.copy(x), 'x.copy()'],
  cast: [({ x }) => nd.cast(x, 'float32'), "x.astype('f4')"],
  assign: [({ x, out }) => nd.assign(out, x), 'np.positive(x, out=out)'],
  withValue: [({ x }) => nd.withValue(x, [0, 0], x.get(0, 0)), 'x.copy()'],
  concatenate: [({ x, y }) => nd.concatenate([x, y]), 'np.concatenate([x, y])'],
  toNested: [({ x }) => nd.toNested(x), 'x.tolist()'],
  toTypedArray: [({ x }) => nd.toTypedArray(x, { order: 'column-major' }), "x.ravel('F')"],
  ...alike('asReadonly diagonal flip squeeze transpose', (f, { x }) => f(x)),
  expandDims: [({ x }) => nd.expandDims(x, 0)],
  reshape: [({ x }) => nd.reshape(x, [-1])],
  broadcastTo: [({ x, n }) => nd.broadcastTo(x, [2, n, n])],
  slice: [({ x }) => nd.slice(x, '1:, ::2')],
  canCast: [() => nd.canCast('int8', 'float32')],
  promotionRules: [() => nd.promotionRules('int8', 'float32')],
  dtypes: [() => nd.dtypes()],
  ind2sub: [({ x }) => nd.ind2sub(x.shape, 4)],
  sub2ind: [({ x }) => nd.sub2ind(x.shape, [1, 1])],
  configure: [() => nd.configure({ codegen: true })],
}

const SELECTION = {
  sort: [({ x }) => nd.sort(x), 'np.sort(x)'],
  argsort: [({ x }) => nd.argsort(x), "np.argsort(x, kind='stable')"],
  gather: [({ x, order }) => nd.gather(x, order), 'x[order]'],
  gatherAlong: [({ x, places }) => nd.gatherAlong(x, places), 'np.take_along_axis(x, places, -1)'],
  scatter: [({ x, y, order }) => nd.scatter(x, order, y), 'scattered(x, order, y)'],
  compress: [({ x, keep }) => nd.compress(x, keep), 'x[keep]'],
  nonzero: [({ mask }) => nd.nonzero(mask), 'np.nonzero(mask)'],
  searchSorted: [
    ({ ascending, x }) => nd.searchSorted(ascending, x),
    'np.searchsorted(ascending, x)',
  ],
  interpolate: [
    ({ x, ascending, v }) => nd.interpolate(x, ascending, v),
    'np.interp(x, ascending, v)',
  ],
  repeat: [({ x }) => nd.repeat(x, 2), 'np.repeat(x, 2, 0)'],
  roll: [({ x }) => nd.roll(x, 1), 'np.roll(x, 1, 0)'],
  pad: [({ x }) => nd.pad(x, 1), 'np.pad(x, 1)'],
  windowView: [({ x }) => nd.windowView(x, [2, 2])],
  mapWindows: [
    ({ x }) => nd.mapWindows(x, [2, 2], (w) => w.get(1, 1) - w.get(0, 0)),
    'x[1:, 1:] - x[:-1, :-1]',
  ],
  convolve: [({ flat }) => nd.convolve(flat, [1, 2, 1]), "np.convolve(flat, [1, 2, 1], 'valid')"],
  mapLanes: [({ x }) => nd.mapLanes(x, -1, nd.negate), 'np.apply_along_axis(np.negative, -1, x)'],
  permutation: [
    ({ n }) => nd.permutation(n * n, { seed: 1 }),
    'np.random.RandomState(1).permutation(n * n)',
  ],
}

const REDUCTIONS = {
  ...alike(
    'sum mean min max argmin argmax product:prod std variance:var median',
    (f, { x }) => f(x),
    (name) => `np.${name}(x)`,
  ),
  ...Object.fromEntries(
    ['sum', 'max', 'argmax'].flatMap((name) =>
      [0, 1].map((dim) => [
        `${name} along ${dim}`,
        [({ x }) => nd[name](x, { dims: [dim] }), `np.${name}(x, ${dim})`, 5],
      ]),
    ),
  ),
  all: [({ x }) => nd.all(x), 'np.all(x)'],
  any: [({ x }) => nd.any(x), 'np.any(x)'],
  quantile: [({ x }) => nd.quantile(x, 0.9), 'np.quantile(x, 0.9)'],
  histogram: [({ x }) => nd.histogram(x).counts, 'np.histogram(x)[0]'],
  topK: [({ x }) => nd.topK(x, 2).values, '-np.sort(np.partition(-x, 2)[:, :2])'],
  unique: [({ ints }) => nd.unique(ints).counts, 'np.unique(ints, True, False, True)[2]'],
  dot: [({ x, v }) => nd.dot(x, v), 'x @ v'],
  covariance: [({ tall }) => nd.covariance(tall), 'np.cov(tall.T, ddof=0)'],
  aggregate: [({ x }) => nd.aggregate(x, { mean: nd.mean, max: nd.max }), '(x.mean(), x.max())'],
  reduceBy: [({ x, labels }) => nd.reduceBy(x, labels, sum), 'np.bincount(labels, x.sum(1))'],
  mergeable: [({ x }) => MERGEABLE.result(MERGEABLE.of(x)), 'x.mean()'],
  cumulative: [({ x }) => nd.cumulative(x, sum, { dim: 1 }), 'np.cumsum(x, 1)'],
  rolling: [({ x }) => nd.rolling(x, 2, nd.mean, { dim: 0 }), '(x[1:] + x[:-1]) / 2'],
  diff: [({ x }) => nd.diff(x), 'np.diff(x, axis=0)'],
}

const MERGEABLE = nd.mergeable(nd.mean)

const TRAVERSALS = {
  ...alike('cells columnEntries columns entries rowEntries rows values', (f, { x }) =>
    drained(f(x)),
  ),
  ...alike('matrices matrixEntries', (f, { x }) => drained(f(nd.expandDims(x, 1)))),
  indices: [({ x }) => drained(nd.indices(x.shape))],
  ...alike('stacks stackEntries', (f, { x }) => drained(f(x, [1]))),
  ...alike('subarrays selectDimension lanes laneEntries', (f, { x }) => drained(f(x, 1))),
  ...alike('tiles tileEntries windows windowEntries', (f, { x }) => drained(f(x, [2, 2]))),
  ...alike('batches parts', (f, { x }) => drained(f(x, 2))),
  interleaveSubarrays: [({ x, y }) => drained(nd.interleaveSubarrays([x, y], 1))],
  toArrayEach: [({ x }) => pipe(x, rows, nd.toArrayEach, toArray), 'x.tolist()'],
  zipValues: [
    ({ x, y }) => pipe(nd.zipValues([x, y]), map(nd.spread((a, b) => a * b)), sum),
    '(x * y).sum()',
  ],
}

const through = (operator, numpy) => [({ x }) => pipe(x, values, operator(x), sum), numpy]

const STREAMS = {
  pipe: [({ x }) => pipe(x, rows, map(sum), collect), 'x.sum(1)'],
  flow: [({ x }) => nd.flow(nd.abs, sum)(x), 'np.abs(x).sum()'],
  map: through(() => map((v) => 2 * v), '(2 * x).sum()'),
  filter: through(() => filter(isHigh), 'x[x > 0.5].sum()'),
  tap: through(() => nd.tap(() => {}), 'x.sum()'),
  scan: through(() => nd.scan(0, plus), 'x.cumsum().sum()'),
  take: through((x) => nd.take(x.length - 1), 'flat[:-1].sum()'),
  drop: through(() => nd.drop(1), 'flat[1:].sum()'),
  takeWhile: through(
    () => nd.takeWhile((v) => v < 2),
    'flat[np.minimum.accumulate(flat < 2)].sum()',
  ),
  dropWhile: through(() => nd.dropWhile((v) => v > 2), 'flat[np.argmin(flat > 2):].sum()'),
  through: through(() => nd.through((items) => items)),
  concat: [({ x, y }) => pipe(x, values, nd.concat(values(y)), sum)],
  flatMap: [({ x }) => pipe(x, rows, nd.flatMap(values), sum), 'x.sum()'],
  enumerate: [({ x }) => pipe(x, values, nd.enumerate, count)],
  zip: [({ x, y }) => pipe(x, values, nd.zip(values(y)), count)],
  chunksOf: [({ x, n }) => pipe(x, values, nd.chunksOf(n), toArray), 'x.tolist()'],
  spread: [
    ({ tall }) => pipe(tall, rows, map(nd.spread((a, b, c) => a * b + c)), collect),
    'tall[:, 0] * tall[:, 1] + tall[:, 2]',
  ],
  collect: [({ x }) => pipe(x, rows, collect), 'np.array(list(x))'],
  toArray: [({ x }) => toArray(values(x)), 'flat.tolist()'],
  count: [({ x }) => pipe(x, values, filter(isHigh), count), '(x > 0.5).sum()'],
  reduce: [({ x }) => pipe(x, values, nd.reduce(0, plus)), 'x.sum()'],
  forEach: [({ x }) => pipe(x, values, nd.forEach(isHigh))],
  every: [
    ({ x }) =>
      pipe(
        x,
        values,
        nd.every((v) => v < 2),
      ),
    '(x < 2).all()',
  ],
  some: [
    ({ x }) =>
      pipe(
        x,
        values,
        nd.some((v) => v > 2),
      ),
    '(x > 2).any()',
  ],
  find: [
    ({ x }) =>
      pipe(
        x,
        values,
        nd.find((v) => v > 2),
      ),
  ],
  first: [({ x }) => nd.first(values(x))],
  last: [({ x }) => nd.last(x, { dims: -1 }), 'x[..., -1].copy()'],
  defineReduction: [({ x }) => cubes(x), '(x * x * x).sum()'],
}

export const ROOT = { ...MATH, ...ARRAYS, ...SELECTION, ...REDUCTIONS, ...TRAVERSALS, ...STREAMS }
