import * as nd from 'ndpipe'
import { aggregate, batches, cumulative, diff, flow, max, mean, median, pipe } from 'ndpipe'
import { rolling, sum, windows, type NdArray, type Stream } from 'ndpipe'
import * as later from 'ndpipe/async'
import type { AsyncStream } from 'ndpipe/async'
import { typeOf } from './expect.js'

type Floats = NdArray<'float64'>
type Singles = NdArray<'float32'>
type Shorts = NdArray<'int16'>

declare const x: Shorts
declare const typed: Int16Array
declare const blocks: Stream<Shorts>
declare const live: AsyncIterable<Float32Array>
declare const web: ReadableStream<Shorts>

// Arrays
typeOf(diff(x, { dtype: 'int16' })).is<Shorts>()
typeOf(diff(x)).is<Floats>()
typeOf(diff(typed, { times: 2 })).is<Floats>()
typeOf(pipe(x, diff)).is<Floats>()
typeOf(pipe(x, diff())).is<Floats>()
typeOf(pipe(x, diff({ dim: 1, dtype: 'float32' }))).is<Singles>()
typeOf([x].map((each) => diff(each))).is<Floats[]>()
typeOf(rolling(x, 3, median)).is<Floats>()
typeOf(pipe(x, rolling(3, nd.quantile(0.9), { minCount: 2 }))).is<Floats>()
typeOf(rolling(x, 3, mean, { dtype: 'float32' })).is<Singles>()
typeOf(pipe(x, rolling(3, mean({ dtype: 'float32' })))).is<Singles>()
typeOf(pipe(x, cumulative(sum, { dtype: 'float32' }))).is<Singles>()
typeOf(windows(typed, 3)).is<Stream<Shorts>>()
typeOf(pipe(typed, rolling(3, max))).is<Shorts>()

// Streams
typeOf(pipe(blocks, windows(3, { step: 2 }))).is<Stream<Shorts>>()
typeOf(batches([typed, typed], 3)).is<Stream<Shorts>>()
typeOf(windows([1, 2, 3], 2)).is<Stream<Floats>>()
typeOf(pipe([[1n], [2n]], batches(2))).is<Stream<NdArray<'int64'>>>()
typeOf(pipe(x, nd.values, windows(2))).is<Stream<Floats>>()
typeOf(pipe(x, batches(9), rolling(3, max), diff, cumulative(max))).is<Stream<Floats>>()
typeOf(rolling(blocks, 3, mean)).is<Stream<Floats>>()
typeOf(cumulative([true], nd.any)).is<Stream<NdArray<'bool'>>>()
typeOf(diff([1, 2])).is<Stream<Floats>>()
typeOf(pipe(blocks, rolling(3, aggregate({ mean, max })))).is<
  Stream<{ mean: Floats; max: Shorts }>
>()
typeOf(flow(nd.batches(9), rolling(3, max))(blocks)).is<Stream<Shorts>>()

// An input that is not known counts as an array.
typeOf(flow(rolling(3, max), nd.transpose)(x)).is<Shorts>()
typeOf(flow(cumulative(sum), diff(), nd.rows)(x)).is<Stream<Floats>>()
typeOf(flow(rolling(3, max), sum)(x)).is<number>()
typeOf(flow(windows(3), nd.map(sum), nd.toArray)(x)).is<number[]>()
export const ofAny: readonly number[] = pipe(JSON.parse(''), rolling(3, mean)).shape
export const smooth = <X extends Shorts>(y: X): Floats => pipe(y, rolling(3, mean))
export const framed = <D extends nd.DType>(y: NdArray<D>): Stream<NdArray<D>> => pipe(y, windows(3))

// Async sources
typeOf(pipe(live, later.windows(400, { step: 160 }))).is<AsyncStream<Singles>>()
typeOf(later.batches(web, 2)).is<AsyncStream<Shorts>>()
typeOf(pipe(live, later.rolling(3, later.max), later.diff)).is<AsyncStream<Singles>>()
typeOf(later.rolling([Promise.resolve(1)], 3, median)).is<AsyncStream<Floats>>()
typeOf(pipe(web, later.cumulative(sum, { dtype: 'float32' }))).is<AsyncStream<Singles>>()
typeOf(pipe(x, later.diff({ times: 2 }))).is<AsyncStream<Floats>>()
typeOf(later.reduceBy(live, ['a'], later.max)).is<Promise<Map<string, number>>>()
typeOf(pipe(web, later.reduceBy([1], later.mean({ dims: [0] })))).is<Promise<Map<number, Floats>>>()
typeOf(pipe(live, later.unique)).is<Promise<{ values: Singles; counts: Floats; indices: Floats }>>()
typeOf(pipe(web, later.mean({ dims: [0], dtype: 'float32' }))).is<Promise<Singles>>()
typeOf(later.covariance(live, { ddof: 1 })).is<Promise<Floats>>()

// @ts-expect-error: text is no block
windows(['a'], 2)
// @ts-expect-error: an async source needs ndpipe/async
pipe(live, windows(2))
// @ts-expect-error: NumPy's name
pipe(x, diff({ n: 2 }))
// @ts-expect-error: also beside a right one
pipe(live, later.diff({ dim: 0, n: 2 }))
// @ts-expect-error: only windows have a count
cumulative(x, sum, { minCount: 1 })
// @ts-expect-error: a prefix has no quantile of a few numbers
later.cumulative(live, median)
