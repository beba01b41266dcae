import * as nd from 'ndpipe'
import { covariance, matmul, pipe, type NdArray } from 'ndpipe'
import { typeOf } from './expect.js'

declare const singles: NdArray<'float32'>
declare const bytes: NdArray<'uint8'>
declare const signed: NdArray<'int8'>
declare const waves: NdArray<'complex64'>
declare const either: NdArray<'float32' | 'float64'>

typeOf(matmul(singles, singles)).is<NdArray<'float32'>>()
typeOf(matmul(bytes, signed)).is<NdArray<'int16'>>()
typeOf(matmul(either, bytes)).is<NdArray<'float32' | 'float64'>>()
typeOf(matmul(singles, [1, 2])).is<NdArray<'float64'>>()
typeOf(matmul([[1n]], new Int32Array(1)).get()).is<bigint>()
typeOf(matmul(new Float32Array(2), nd.lazy(bytes))).is<NdArray<'float32'>>()
typeOf(pipe(singles, matmul(waves))).is<NdArray<'complex64'>>()
typeOf(pipe(bytes, nd.rows, nd.map(matmul(singles)), nd.collect)).is<NdArray<'float32'>>()
typeOf([singles, singles].reduce(matmul)).is<typeof singles>()
typeOf([singles, singles].reduce(nd.convolve)).is<typeof singles>()
// @ts-expect-error A number is no matrix.
matmul(singles, 2)
// @ts-expect-error It has no options.
matmul(singles, singles, { dtype: 'float64' })

typeOf(covariance(bytes)).is<NdArray<'float64'>>()
typeOf(pipe(singles, nd.rows, covariance)).is<NdArray<'float64'>>()
typeOf(pipe(singles, covariance({ ddof: 1, dtype: 'float32' }))).is<NdArray<'float32'>>()
typeOf(nd.reduceBy(singles, ['a'], covariance)).is<Map<string, NdArray<'float64'>>>()
typeOf(nd.aggregate(singles, { covariance }).covariance).is<NdArray<'float64'>>()
// @ts-expect-error The rows are always what it reduces.
covariance(singles, { dims: 0 })
// @ts-expect-error It has no result for each lane.
nd.rolling(singles, 3, covariance)
