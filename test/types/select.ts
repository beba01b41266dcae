import * as nd from 'ndpipe'
import { pipe, type NdArray, type Stream } from 'ndpipe'
import { typeOf } from './expect.js'

declare const x: NdArray<'int16'>
declare const big: NdArray<'int64'>
declare const words: NdArray<'generic', string>
declare const unknown: NdArray
type X = typeof x
type Words = typeof words

typeOf(nd.gather(x, [1, 2n])).is<X>()
typeOf(nd.gather(words, big, { dim: -1 })).is<Words>()
typeOf(nd.gather({ data: new Int8Array(1), shape: [1], stride: [1] }, x)).is<NdArray<'int8'>>()
typeOf(pipe(x, nd.gather(big))).is<X>()
typeOf(pipe(x, nd.gather(new Uint32Array(1), { dim: 1 }))).is<X>()
typeOf(nd.gather(words, [x, big])).is<Words>()
typeOf(nd.gather(x, [big, 0, [1, 2]])).is<X>()
typeOf(pipe(x, nd.gather(nd.nonzero(x)))).is<X>()
typeOf(nd.scatter(x, nd.nonzero(x), 1)).is<X>()
typeOf(nd.scatter.assign(x, [big, big], 1)).is<X>()
typeOf(pipe(x, nd.scatter([big, big], 1, { combine: nd.add }))).is<X>()
typeOf(nd.compress(x, [true])).is<X>()
typeOf(nd.compress(x, [[true], [false]])).is<X>()
typeOf(pipe(words, nd.compress(nd.greater(x, 0)))).is<Words>()
typeOf(nd.concatenate([nd.gather(x, [0]), nd.pad(x, 1), nd.sort(x)])).is<X>()
typeOf(
  pipe(
    nd.permutation(9, { seed: 1 }),
    nd.batches(2),
    nd.map((indices) => nd.gather(x, indices)),
  ),
).is<Stream<X>>()
// @ts-expect-error A mask is for compress.
nd.gather(x, [true])
// @ts-expect-error The option is dim.
nd.gather(x, [0], { axis: 0 })
// @ts-expect-error The option is dim.
nd.compress([true], { axis: 0 })

typeOf(nd.sort(x)).is<X>()
typeOf(pipe(words, nd.sort)).is<Words>()
typeOf(pipe(x, nd.sort({ descending: true }))).is<X>()
typeOf(nd.argsort(big, { dim: 0 })).is<NdArray<'float64'>>()
typeOf(pipe(x, nd.argsort)).is<NdArray<'float64'>>()
typeOf(nd.permutation(3)).is<NdArray<'float64'>>()
// @ts-expect-error The option is descending.
nd.sort(x, { reverse: true })

typeOf(nd.pad(x, [[1, 2]], { mode: 'wrap' })).is<X>()
typeOf(nd.pad(big, 1, { value: 1 })).is<NdArray<'int64'>>()
typeOf(nd.pad(words, 1, { value: '' })).is<Words>()
typeOf(pipe(x, nd.pad(1))).is<X>()
typeOf(pipe(x, nd.pad([1, 0], { mode: 'edge' }))).is<X>()
typeOf(pipe(x, nd.pad(1, { value: 7 }))).is<X>()
typeOf(pipe(words, nd.pad(1, { value: '' }))).is<Words>()
// @ts-expect-error There is no such mode.
nd.pad(x, 1, { mode: 'mirror' })
// @ts-expect-error A string is no int16.
nd.pad(x, 1, { value: '' })
// @ts-expect-error A number is no string.
pipe(words, nd.pad(1, { value: 1 }))

typeOf(nd.mapLanes(x, 0, (lane) => lane)).is<X>()
typeOf(nd.mapLanes(x, 0, nd.sum)).is<NdArray<'float64'>>()
typeOf(nd.mapLanes(big, 0, nd.max)).is<NdArray<'int64'>>()
typeOf(nd.mapLanes(x, 0, nd.sort)).is<X>()
typeOf(nd.mapLanes(x, 0, (lane) => [lane.get(0) > 0])).is<NdArray<'bool'>>()
typeOf(nd.mapLanes(x, 0, (lane) => nd.toTypedArray(lane))).is<X>()
typeOf(nd.mapLanes(words, 0, (lane) => [...lane].join())).is<Words>()
typeOf(
  pipe(
    x,
    nd.mapLanes(0, (lane) => nd.flip(lane)),
  ),
).is<X>()
typeOf(
  pipe(
    big,
    nd.mapLanes(0, (lane) => lane.get(0)),
  ),
).is<NdArray<'int64'>>()
typeOf(pipe(x, nd.mapLanes(0, nd.sum))).is<NdArray<'float64'>>()
typeOf(pipe(x, nd.mapLanes(0, nd.sort))).is<X>()

typeOf(nd.parts(x, 2)).is<Stream<X>>()
typeOf(pipe(words, nd.parts(2, { dim: 1, readonly: false }))).is<Stream<Words>>()

typeOf(nd.toTypedArray(x)).is<Int16Array>()
typeOf(pipe(big, nd.toTypedArray)).is<BigInt64Array>()
typeOf(pipe(nd.greater(x, 0), nd.toTypedArray({ order: 'column-major' }))).is<Uint8Array>()
typeOf(nd.toTypedArray(nd.cast(x, 'complex64'))).is<Float32Array>()
typeOf(nd.toTypedArray(unknown).byteLength).is<number>()
typeOf(nd.toTypedArray(words)).is<never>()
