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
