import * as nd from 'ndpipe'
import { array, pipe, type NdArray } from 'ndpipe'
import { typeOf } from './expect.js'

type Floats = NdArray<'float64'>
declare const x: NdArray<'float32'>
declare const bytes: NdArray<'uint8'>

// Lists and typed arrays.
typeOf(nd.sort([3, 1, 2])).is<Floats>()
typeOf(nd.sort(['b', 'a'])).is<NdArray<'generic', string>>()
typeOf(pipe(Int8Array.of(1), nd.sort)).is<NdArray<'int8'>>()
typeOf(nd.reshape([true], [1, 1])).is<NdArray<'bool'>>()
typeOf(nd.transpose([[1n]])).is<NdArray<'int64'>>()
typeOf(nd.flip([1, 2], 0)).is<Floats>()
typeOf(pipe(x, nd.flip([0]), nd.transpose([1, 0]), nd.squeeze, nd.flip(0))).is<typeof x>()
typeOf([x].map(nd.flip)).is<(typeof x)[]>()
typeOf(nd.concatenate([[1], [2]])).is<Floats>()
typeOf(nd.gather([1, 2], [0])).is<Floats>()
// @ts-expect-error A list cannot be written to.
nd.assign([1, 2], 0)

// Windows.
typeOf(pipe(x, nd.windowView([3, 3], { step: 2 }))).is<typeof x>()
typeOf(nd.mapWindows(x, 3, (w) => w.get(0) > 0)).is<NdArray<'bool'>>()
typeOf(nd.mapWindows(bytes, [3, 3], nd.median, { pad: 'edge' })).is<Floats>()
typeOf(
  pipe(
    x,
    nd.mapWindows(3, (w) => w.get(0), { dtype: 'int8' }),
  ),
).is<NdArray<'int8'>>()
typeOf(nd.convolve(x, x)).is<typeof x>()
typeOf(pipe(bytes, nd.convolve(bytes, { pad: 'wrap' }))).is<Floats>()

// Several arrays, and several keys.
typeOf(nd.zipWith([x, array([true]), Int8Array.of(1)], (a, b, c) => b && a > c)).is<
  NdArray<'bool'>
>()
typeOf(nd.reduceBy(x, [bytes, ['a']], nd.sum)).is<Map<number, Map<string, number>>>()
typeOf(pipe(x, nd.reduceBy([new Date()], nd.sum))).is<Map<Date, number>>()
typeOf(nd.reduceBy(x, ['a', 'b'], nd.sum)).is<Map<string, number>>()

// Users' reductions.
const rms = nd.defineReduction({
  name: 'rms',
  start: { n: 0, squares: 0 },
  add: ({ n, squares }, v) => ({ n: n + 1, squares: squares + v * v }),
  finish: ({ n, squares }) => Math.sqrt(squares / n),
})
const total = nd.defineReduction({ name: 'total', start: 0, add: (s, v) => s + v })
declare const later: AsyncIterable<number>
typeOf(rms(x)).is<number>()
typeOf(pipe(x, total)).is<number>()
typeOf(pipe([1], rms({ skipNaN: true }))).is<number>()
typeOf(nd.rolling(x, 3, nd.flow(nd.abs, rms))).is<Floats>()
typeOf(rms(x, { dims: 0, dtype: 'float32' })).is<typeof x>()
typeOf(pipe(later, rms)).is<Promise<number>>()
typeOf(pipe(later, rms({ skipNaN: true }))).is<Promise<number>>()
typeOf(pipe(x, nd.rows, nd.map(rms), nd.collect)).is<Floats>()
typeOf([nd.rolling(x, 3, rms), pipe(x, nd.cumulative(total))]).is<Floats[]>()
typeOf(nd.aggregate(x, { rms }, { dims: 0 })).is<{ rms: Floats }>()
typeOf(nd.mergeable(rms({ dims: 0 }))).is<nd.Mergeable<Floats>>()
// @ts-expect-error A record needs a finish.
nd.defineReduction({ name: 'r', start: { n: 0 }, add: (s) => s })
// @ts-expect-error A field is missing.
nd.defineReduction({ name: 'r', start: { n: 0, m: 0 }, add: () => ({ n: 1 }), finish: () => 0 })

// first and last.
declare const names: string[]
typeOf(nd.last(names)).is<string | undefined>()
typeOf(nd.first([1, 2])).is<number | undefined>()
typeOf(pipe(names, nd.first)).is<string | undefined>()
typeOf(pipe(names, nd.last())).is<string | undefined>()
typeOf([
  nd.first(bytes, { dims: 0 }),
  pipe(bytes, nd.last({ dims: 0 })),
  nd.rolling(bytes, 2, nd.last),
]).is<(typeof bytes)[]>()

// Functions and flows.
const level = nd.flow(nd.square, nd.mean, nd.sqrt)
typeOf(nd.rolling(x, 3, (w) => w.get(1) - w.get(0))).is<Floats>()
typeOf(
  pipe(
    x,
    nd.rolling(3, (w) => w.get(1) > 0),
  ),
).is<NdArray<'bool'>>()
typeOf(
  pipe(
    x,
    nd.batches(9),
    nd.rolling(3, (w) => w.get(1), { dtype: 'int8' }),
  ),
).is<nd.Stream<NdArray<'int8'>>>()
typeOf(nd.reduceBy(x, bytes, (group) => group.dtype)).is<Map<number, 'float32'>>()
typeOf(
  pipe(
    x,
    nd.reduceBy(bytes, (group) => group.get(0)),
  ),
).is<Map<number, number>>()
typeOf(nd.aggregate(x, { n: nd.count, range: (y) => nd.max(y) - nd.min(y) })).is<{
  n: number
  range: number
}>()
typeOf(nd.rolling(x, 3, nd.flow(nd.square, nd.mean, nd.sqrt))).is<Floats>()
typeOf([nd.rolling(x, 3, level), nd.cumulative(x, level), pipe(x, nd.rolling(3, level))]).is<
  Floats[]
>()
typeOf(nd.reduceBy(x, bytes, level)).is<Map<number, number>>()
typeOf(nd.mergeable(level)).is<nd.Mergeable<number>>()
typeOf(nd.aggregate(x, { level: nd.flow((y: typeof x) => y, level) })).is<{ level: number }>()
