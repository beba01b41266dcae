// Users' generic helpers keep their dtype with no cast.

import * as nd from 'ndpipe'
import { abs, add, collect, divide, flow, map, max, mean, pipe, rows, sqrt, sum } from 'ndpipe'
import type { ElementOf, FloatDType, IntegerDType, NdArray, RealDType } from 'ndpipe'
import { typeOf } from './expect.js'

const root = <D extends 'float32' | 'float64'>(x: NdArray<D>): NdArray<D> => sqrt(x)

export const sigmoid = <D extends FloatDType>(x: NdArray<D>): NdArray<D> =>
  divide(1, add(1, nd.exp(nd.negate(x))))

export const blend = <D extends FloatDType>(a: NdArray<D>, b: NdArray<D>, t: number): NdArray<D> =>
  pipe(b, nd.subtract(a), nd.multiply(t), add(a), nd.clip(0, 1))

export const relu = <D extends FloatDType>(x: NdArray<D>): NdArray<D> =>
  nd.where(nd.greater(x, 0), x, 0)

export const scaled = <D extends FloatDType>(x: NdArray<D>): NdArray<D> =>
  divide(nd.subtract(x, x.get(0)), max(abs(x)))

export const shares = <D extends FloatDType>(x: NdArray<D>): NdArray<D> =>
  pipe(
    x,
    rows,
    map((row) => divide(row, sum(row))),
    collect,
  )

export const roots = <D extends FloatDType>(x: NdArray<D>): NdArray<D> =>
  pipe(x, rows, map(flow(abs, sqrt)), collect)

export const centred = <D extends FloatDType>(x: NdArray<D>): NdArray<D> =>
  nd.subtract(x, mean(x, { dims: 0, dtype: x.dtype }))

export const gram = <D extends FloatDType>(x: NdArray<D>): NdArray<D> =>
  nd.matmul(nd.transpose(x), x)

export const slopes = <D extends FloatDType>(x: NdArray<D>, taps: NdArray<D>): NdArray<D> =>
  nd.diff(nd.convolve(x, taps))

export const mirrored = <D extends nd.DType>(x: NdArray<D>): NdArray<D> =>
  nd.concatenate([x, pipe(x, nd.flip, nd.slice('1:'))])

export const ranges = <D extends RealDType>(x: NdArray<D>): NdArray<D> =>
  nd.subtract(max(x, { dims: 0 }), nd.min(x, { dims: 0 }))

export const envelope = <D extends RealDType>(x: NdArray<D>): NdArray<D> =>
  pipe(x, abs, nd.rolling(3, max))

export const largest = <D extends RealDType>(x: NdArray<D>): ElementOf<D> => max(x)

export const parity = <D extends IntegerDType>(a: NdArray<D>, b: NdArray<D>): NdArray<D> =>
  pipe(a, nd.bitwiseXor(b), nd.bitwiseAnd(1), add(1n))

export function results<F extends FloatDType, I extends IntegerDType, R extends RealDType>(
  floats: NdArray<F>,
  integers: NdArray<I>,
  reals: NdArray<R>,
) {
  typeOf(sum(floats)).is<number>()
  typeOf(pipe(floats, nd.values, sum)).is<number>()
  typeOf(mean(reals, { dims: 0 })).is<NdArray<'float64'>>()
  typeOf(sqrt(integers)).is<NdArray<'float64'>>()
  typeOf(nd.less(reals, floats)).is<NdArray<'bool'>>()
  const kept: NdArray<R | 'float64'> = sqrt(reals)
  // @ts-expect-error: the root of an integer is a float
  reals = sqrt(reals)
  // @ts-expect-error: a plain number takes small integers to float64
  integers = add(integers, 1)
  // @ts-expect-error: a mean is float64
  floats = mean(floats, { dims: 0 })
  // @ts-expect-error: the other array may be wider
  floats = add(floats, reals)
  return [kept, floats, integers]
}

declare const singles: NdArray<'float32'>
declare const bytes: NdArray<'uint8'>
declare const either: NdArray<'int8' | 'uint8'>

typeOf(root(singles)).is<NdArray<'float32'>>()
typeOf(add(either, either)).is<NdArray<'int8' | 'uint8' | 'int16'>>()

// Without an annotation, the result is still exact for each dtype.
const inferred = <D extends RealDType>(x: NdArray<D>) => add(sqrt(x), 1)
const weighted = <D extends RealDType>(x: NdArray<D>) => nd.multiply(x, singles)
typeOf(inferred(bytes).dtype).is<'float64'>()
typeOf(inferred(singles).dtype).is<'float32'>()
typeOf(weighted(bytes).dtype).is<'float32'>()
