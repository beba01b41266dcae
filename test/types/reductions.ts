import { concatAll } from 'fp-ts/lib/Monoid.js'
import * as nd from 'ndpipe'
import { aggregate, count, max, mean, pipe, sum, type Complex, type NdArray } from 'ndpipe'
import * as later from 'ndpipe/async'
import * as fp from 'ndpipe/fp'
import { typeOf } from './expect.js'

type Bytes = NdArray<'uint8'>
type Floats = NdArray<'float64'>
type Flags = NdArray<'bool'>

declare const bytes: Bytes
declare const big: NdArray<'int64'>
declare const waves: NdArray<'complex64'>
declare const words: NdArray<'generic', string>
declare const arriving: AsyncIterable<Bytes>
declare const options: nd.ReduceOptions

typeOf(nd.any(bytes)).is<boolean>()
typeOf(pipe(big, nd.all({ dims: 0 }))).is<Flags>()
typeOf(pipe(bytes, nd.rows, max({ dims: [0], skipNaN: true }))).is<Bytes>()
typeOf(pipe(big, nd.batches(2), sum({ concatenate: true }))).is<bigint>()
typeOf(pipe(bytes, sum(options))).is<number | Floats>()
typeOf([big, big].map(sum)).is<bigint[]>()

typeOf(nd.dot([1], [2])).is<number>()
typeOf(pipe(bytes, nd.values, nd.dot(big))).is<number>()
typeOf(nd.dot(bytes, [1])).is<number | Floats>()
typeOf(pipe(bytes, nd.dot([1]), nd.divide(bytes))).is<Floats>()
typeOf(pipe(bytes, nd.rows, nd.map(nd.dot([1])), nd.collect)).is<Floats>()
// @ts-expect-error: that of a matrix is an array
export const notNumber: number = nd.dot(bytes, [1])
// @ts-expect-error: that of a vector is a number
nd.topK(nd.dot(bytes, [1]), 1)
typeOf(sum(bytes, { keepdims: Math.random() < 0.5 })).is<number | Floats>()
typeOf(sum(bytes, { keepdims: false })).is<number>()

const choices: nd.Reduction<'mean' | 'element'>[] = [mean, max]
typeOf(nd.rolling(bytes, 2, choices[0])).is<Floats | Bytes>()
const overall = <R extends nd.Reduction>(r: R) => aggregate(bytes, { r }).r
typeOf(overall(nd.any)).is<boolean>()

typeOf(pipe(big, nd.median)).is<number>()
typeOf(nd.median(bytes, { dims: 0 })).is<Floats>()
typeOf(nd.quantile(bytes, 0.5)).is<number>()
typeOf(pipe(bytes, nd.quantile(0.5, { dims: 0 }))).is<Floats>()
typeOf(pipe(bytes, nd.quantile([0.5]))).is<Floats>()
typeOf(pipe(bytes, nd.histogram)).is<{ counts: Floats; edges: Floats }>()
typeOf(nd.histogram([1], { bins: nd.arange(3) }).counts).is<Floats>()
typeOf(pipe(big, nd.histogram({ bins: 3, range: [0, 1] })).edges).is<Floats>()
typeOf(nd.topK(bytes, 2, { dim: 0 })).is<{ values: Bytes; indices: Floats }>()
typeOf(pipe(bytes, nd.rows, nd.map(nd.dot([1])), nd.topK(2)).values).is<Floats>()

typeOf(pipe(big, aggregate({ count, sum, mean }))).is<{
  count: number
  sum: bigint
  mean: number
}>()
typeOf(aggregate(bytes, { max, n: count() }, { dims: 0 })).is<{ max: Bytes; n: Floats }>()
typeOf(aggregate(waves, { a: aggregate({ mean }), b: nd.std({ dims: 0 }) })).is<{
  a: { mean: Complex }
  b: Floats
}>()
typeOf(aggregate(bytes, { best: nd.topK(1) }).best.values).is<Bytes>()

typeOf(nd.reduceBy(bytes, ['a'], mean)).is<Map<string, number>>()
typeOf(nd.reduceBy(bytes, words, max({ dims: 0 }))).is<Map<string, Bytes>>()
typeOf(pipe(bytes, nd.reduceBy(big, aggregate({ count })))).is<Map<bigint, { count: number }>>()
typeOf(nd.reduceBy(big, new Uint8Array(1), sum)).is<Map<number, bigint>>()
typeOf(nd.reduceBy(words, [true, false], count)).is<Map<boolean, number>>()

typeOf(nd.rolling(bytes, 3, max)).is<Bytes>()
typeOf(pipe(bytes, nd.rolling(3, mean({ skipNaN: true }), { dim: 1 }))).is<Floats>()
typeOf(pipe(big, nd.cumulative(aggregate({ sum, any: nd.any })))).is<{
  sum: NdArray<'int64'>
  any: Flags
}>()

const means = nd.mergeable(mean({ dims: 0 }))
typeOf(means.result(concatAll(means)([means.of(bytes), means.of([[1]])]))).is<Floats>()
typeOf(nd.mergeable<typeof sum, 'int64'>(sum)).is<nd.Mergeable<bigint>>()

typeOf(later.max(arriving, { dims: 0 })).is<Promise<Bytes>>()
typeOf(pipe(arriving, later.median)).is<Promise<number>>()
typeOf(pipe(arriving, later.topK(1))).is<Promise<{ values: Bytes; indices: Floats }>>()
typeOf(pipe(arriving, later.aggregate({ max, n: later.count, q: later.quantile([0]) }))).is<
  Promise<{ max: number; n: number; q: Floats }>
>()

typeOf(pipe(bytes, nd.lazy, nd.cast('float32'), nd.subtract(1), nd.copy)).is<NdArray<'float32'>>()
typeOf(nd.lazy(words)).is<NdArray<'generic', string>>()
typeOf([nd.notEqual(bytes, 1), nd.lessEqual(big, bytes), pipe(big, nd.greaterEqual(1))]).is<
  Flags[]
>()
typeOf([nd.and(bytes, big), pipe(bytes, nd.or(true)), pipe(bytes, nd.not)]).is<Flags[]>()
typeOf([nd.isNaN(waves), pipe(bytes, nd.isFinite())]).is<Flags[]>()
typeOf(pipe(bytes, nd.mod(3))).is<Bytes>()

typeOf(pipe(bytes, nd.values, nd.scan(0, nd.add))).is<nd.Stream<number>>()
typeOf(pipe([1, 2], nd.scan(0, nd.add), nd.toArray)).is<number[]>()
typeOf(pipe([1, 2], nd.reduce(-Infinity, nd.maximum))).is<number>()
typeOf(pipe(big, nd.values, nd.reduce(1n, nd.multiply))).is<bigint>()
typeOf(nd.toArray(nd.scan(0, nd.add)([1, 2]))).is<number[]>()

const decoded = fp.decodeNpy(new Uint8Array(0), { dtype: 'uint8' })
if (decoded._tag === 'Right') typeOf(decoded.right).is<Bytes>()

export const meanOfScaled = <X extends Bytes>(x: X): number => pipe(x, nd.divide(255), mean())

// Arguments of type `any` choose the same form as typed ones.
typeOf(pipe(bytes, nd.batches(2, JSON.parse('')))).is<nd.Stream<Bytes>>()
export const ofAny: Iterable<NdArray> = nd.batches(JSON.parse(''), JSON.parse(''))

type Singles = NdArray<'float32'>

typeOf(mean(bytes, { dims: 0, dtype: 'float32' })).is<Singles>()
typeOf(pipe(big, sum({ dims: [0], dtype: 'float32' }))).is<Singles>()
typeOf(sum(bytes, { dtype: 'int64' })).is<bigint>()
typeOf(nd.quantile(bytes, [0.5], { dtype: 'float32' })).is<Singles>()
typeOf(nd.topK(big, 1, { dtype: 'float32' })).is<{ values: Singles; indices: Floats }>()
typeOf(nd.histogram(bytes, { dtype: 'uint8' })).is<{ counts: Bytes; edges: Floats }>()
typeOf(aggregate(bytes, { mean, n: sum({ dtype: 'uint8' }) }, { dims: 0, dtype: 'float32' })).is<{
  mean: Singles
  n: Bytes
}>()
typeOf(nd.reduceBy(bytes, ['a'], mean({ dims: 0, dtype: 'float32' }))).is<Map<string, Singles>>()
typeOf(pipe(bytes, aggregate({ q: nd.quantile([0]) })).q).is<Floats>()
typeOf(nd.dot(bytes, [1], { dtype: 'float32' })).is<number | Singles>()

typeOf(pipe(big, nd.batches(2), nd.reduceBy(['a'], sum))).is<Map<string, bigint>>()
typeOf(nd.reduceBy([1, 2], ['a', 'b'], max)).is<Map<string, number>>()
typeOf(aggregate(['a', 'b'], { n: count })).is<{ n: number }>()
typeOf(pipe(['a', 'b'], aggregate({ n: count }))).is<{ n: number }>()
typeOf(nd.flow(nd.flip(0), sum)(bytes)).is<number>()
typeOf(nd.flow(nd.tiles(3), nd.map(sum), nd.toArray)(bytes)).is<number[]>()

const parsed = [JSON.parse('')]
export const ofAnyList = nd.add(nd.min(parsed), 1)

// @ts-expect-error: a mean needs numbers
aggregate(['a', 'b'], { n: count, mean })
// @ts-expect-error: no result is generic
sum(bytes, { dtype: 'generic' })
// @ts-expect-error: it lacks its argument
nd.reduceBy(bytes, [1], nd.topK)
// @ts-expect-error: its state is not a few numbers
nd.rolling(bytes, 3, nd.histogram)
// @ts-expect-error: nor is this one's
nd.cumulative(bytes, nd.median)
// @ts-expect-error: labels are scalars
nd.reduceBy(bytes, [{}], sum)
// @ts-expect-error: the aggregate has no such member
void aggregate(bytes, { sum }).mean
