// The rows for `ndpipe/async`. The source gives the rows of the array.

import * as nd from 'ndpipe'
import * as A from 'ndpipe/async'
import { alikeIn, plus } from './alike.js'

const { pipe, rows } = nd
const alike = alikeIn(A)

const blocks = (x) => nd.batches(x, 100)
const counted = (operator) => [(inputs) => pipe(rows(inputs.x), operator(inputs), A.count)]
const ofBlocks = (operator, numpy) => [
  ({ x }) => pipe(blocks(x), operator(), A.collect({ concatenate: true })),
  numpy,
]
const isFull = (row) => nd.sum(row) > 0
const isEmpty = (row) => nd.sum(row) === 0

export const ASYNC = {
  ...alike(
    'sum mean min max argmin argmax product:prod std variance:var median all any',
    (f, { x }) => f(rows(x)),
    (name) => `np.${name}(x)`,
  ),
  quantile: [({ x }) => A.quantile(rows(x), 0.9), 'np.quantile(x, 0.9)'],
  histogram: [async ({ x }) => (await A.histogram(rows(x))).counts, 'np.histogram(x)[0]'],
  topK: [({ x }) => A.topK(rows(x), 2)],
  unique: [({ ints }) => A.unique(rows(ints))],
  dot: [({ x, v }) => A.dot(rows(x), v), 'x @ v'],
  covariance: [({ tall }) => A.covariance(blocks(tall), { concatenate: true })],
  aggregate: [({ x }) => A.aggregate(rows(x), { mean: A.mean, max: A.max }), '(x.mean(), x.max())'],
  reduceBy: [({ x, labels }) => pipe(blocks(x), A.reduceBy(labels, A.sum))],
  cumulative: ofBlocks(() => A.cumulative(A.sum, { dim: 0 }), 'np.cumsum(x, 0)'),
  rolling: ofBlocks(() => A.rolling(2, A.mean, { dim: 0 }), '(x[1:] + x[:-1]) / 2'),
  diff: ofBlocks(() => A.diff, 'np.diff(x, axis=0)'),
  batches: ofBlocks(() => A.batches(2)),
  windows: [({ flat }) => pipe(nd.batches(flat, 4096), A.windows(4, { step: 4 }), A.count)],
  map: counted(() => A.map(nd.sum)),
  spread: counted(() => A.map(A.spread(plus))),
  filter: counted(() => A.filter(isFull)),
  tap: counted(() => A.tap(isFull)),
  takeWhile: counted(() => A.takeWhile(isFull)),
  dropWhile: counted(() => A.dropWhile(isEmpty)),
  flatMap: counted(() => A.flatMap((row) => [row, row])),
  scan: counted(() => A.scan(0, (total, row) => total + nd.sum(row))),
  take: counted(({ n }) => A.take(n - 1)),
  drop: counted(() => A.drop(1)),
  chunksOf: counted(() => A.chunksOf(2)),
  enumerate: counted(() => A.enumerate),
  concat: counted(({ y }) => A.concat(rows(y))),
  zip: counted(({ y }) => A.zip(rows(y))),
  through: counted(() => A.through((items) => items)),
  prefetch: counted(() => A.prefetch(2)),
  withSignal: counted(() => A.withSignal(new AbortController().signal)),
  ...alike('collect count first last toArray', (f, { x }) => f(rows(x))),
  ...alike('every forEach', (f, { x }) => pipe(rows(x), f(isFull))),
  ...alike('some find', (f, { x }) => pipe(rows(x), f(isEmpty))),
  reduce: [
    ({ x }) =>
      pipe(
        rows(x),
        A.reduce(0, (total, row) => total + nd.sum(row)),
      ),
    'x.sum()',
  ],
  toReadableStream: [({ x }) => A.count(A.toReadableStream(rows(x)))],
}
