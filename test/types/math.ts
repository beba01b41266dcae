import * as nd from 'ndpipe'
import { abs, add, pipe, type Complex, type NdArray } from 'ndpipe'
import { typeOf } from './expect.js'

declare const bytes: NdArray<'uint8'>
declare const big: NdArray<'int64'>
declare const waves: NdArray<'complex64'>
declare const loaded: NdArray
declare const factor: number

typeOf(abs(-1)).is<number>()
typeOf(abs([[-1]])).is<number[][]>()
typeOf(pipe(bytes, abs)).is<NdArray<'uint8'>>()
typeOf(pipe(waves, abs())).is<NdArray<'float32'>>()
typeOf(pipe(bytes, abs({ dtype: 'int32' }))).is<NdArray<'int32'>>()
typeOf(abs.assign(bytes, big)).is<NdArray<'int64'>>()
typeOf(nd.sqrt(bytes)).is<NdArray<'float64'>>()
export const typed: [Int8Array, Float64Array] = [abs(new Int8Array(1)), nd.sqrt(new Int8Array(1))]

typeOf(add(bytes, 1)).is<NdArray<'float64'>>()
typeOf(nd.subtract(255, bytes)).is<NdArray<'float64'>>()
typeOf(pipe(bytes, nd.pow(2))).is<NdArray<'float64'>>()
typeOf(nd.multiply(Int16Array.of(1), 2)).is<Float64Array>()
typeOf(add(bytes, 1n)).is<NdArray<'uint8'>>()
typeOf(add(bytes, bytes)).is<NdArray<'uint8'>>()
typeOf(add(bytes, 1, { dtype: 'uint8' })).is<NdArray<'uint8'>>()
typeOf(add(big, 1)).is<NdArray<'int64'>>()
typeOf(nd.minimum(bytes, factor)).is<NdArray<'uint8' | 'float64'>>()
typeOf(pipe(bytes, add(0.5))).is<NdArray<'float64'>>()
typeOf(add(bytes, factor)).is<NdArray<'float64'>>()
typeOf(add(1, big).get(0)).is<bigint>()
typeOf(nd.divide(big, big)).is<NdArray<'float64'>>()
typeOf(pipe(bytes, nd.less(3))).is<NdArray<'bool'>>()
typeOf(pipe(bytes, nd.less(3), nd.where(big, 0))).is<NdArray<'int64'>>()
typeOf(pipe(bytes, nd.clip(0, 9))).is<NdArray<'uint8'>>()

typeOf(nd.mapValues(big, (v) => Number(v))).is<NdArray<'float64'>>()
typeOf(
  pipe(
    big,
    nd.mapValues((v) => v > 0n),
  ),
).is<NdArray<'bool'>>()
typeOf(
  pipe(
    big,
    nd.mapValues((v) => `${v}`),
  ),
).is<NdArray<'generic', string>>()
typeOf(
  pipe(
    bytes,
    nd.mapValues((v) => v, { dtype: 'int8' }),
  ),
).is<NdArray<'int8'>>()
typeOf(
  pipe(
    bytes,
    nd.zipWith(big, (a, b) => BigInt(a) + b),
  ),
).is<NdArray<'int64'>>()

typeOf([big, big, big].reduce(add)).is<NdArray<'int64'>>()
typeOf([1, 2].reduce(nd.maximum, 0)).is<number>()
typeOf([bytes].map(nd.sqrt)).is<NdArray<'float64'>[]>()
typeOf(pipe(bytes, nd.rows, nd.reduce(bytes, add)).dtype).is<nd.DType>()
// @ts-expect-error: the quotient of bytes is not bytes
;[bytes, bytes].reduce(nd.divide)
// @ts-expect-error: a number stands there only beside the list that `map` passes
nd.sqrt(bytes, 2)

typeOf(nd.convolve(big, big)).is<NdArray<'float64'>>()

typeOf(nd.sum(bytes)).is<number>()
typeOf(pipe(big, nd.sum)).is<bigint>()
typeOf(pipe(waves, nd.mean())).is<Complex>()
typeOf(nd.variance(waves, { ddof: 1 })).is<number>()
typeOf(pipe(bytes, nd.sum({ dims: [0] }))).is<NdArray<'float64'>>()
typeOf(nd.max(bytes, { dims: 0, keepdims: true })).is<NdArray<'uint8'>>()
typeOf(pipe(big, nd.values, nd.min)).is<bigint>()

typeOf(nd.max(loaded)).is<number | bigint | boolean | Complex>()

// @ts-expect-error: text is no number
abs('1')
// @ts-expect-error: nor is a list of it
nd.sum(['1'])
// @ts-expect-error: only variance and std take it
nd.sum(bytes, { ddof: 1 })
// @ts-expect-error: these elements are bigints
nd.mapValues(big, (v: number) => v)

const towns = nd.array(['Ulm'], { dtype: 'generic' })
typeOf(nd.equal(towns, 'Ulm')).is<NdArray<'bool'>>()
typeOf(pipe(towns, nd.less('V'))).is<NdArray<'bool'>>()
// @ts-expect-error -- Only comparisons take text.
add(towns, 'Ulm')
