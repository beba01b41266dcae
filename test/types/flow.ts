// A flow of bare steps, both in place and under a name.

import * as nd from 'ndpipe'
import { abs, collect, flow, map, max, mean, pipe, rows, sqrt, square, sum } from 'ndpipe'
import type { NdArray, Stream } from 'ndpipe'
import { typeOf } from './expect.js'

declare const x: NdArray<'float32'>
declare const big: NdArray<'int64'>

typeOf(pipe(x, flow(sqrt, abs, max))).is<number>()
typeOf(pipe(big, rows, map(flow(abs, max, String)))).is<Stream<string>>()

const peak = flow(square, abs, max)
typeOf(pipe(big, peak)).is<bigint>()
typeOf(pipe(x, rows, map(peak))).is<Stream<number>>()
typeOf(peak([1, 2])).is<number>()
typeOf([x].map(flow(square, mean, sqrt))).is<number[]>()

const long = flow(abs, sqrt, nd.exp, nd.log, nd.sin, nd.cos, nd.negate, square, nd.transpose)
typeOf(long(x)).is<NdArray<'float32'>>()
typeOf(long(big)).is<NdArray<'float64'>>()

typeOf(flow(nd.subtract(1), nd.clip(0, 1), nd.flip, max({ dims: 0 }))(x)).is<NdArray<'float32'>>()
typeOf(flow(nd.sort, nd.diff, abs, max)(big)).is<bigint>()
typeOf(flow(abs, (y) => nd.reshape(y, [-1]), max)(x)).is<number>()
typeOf(flow(rows, collect, sqrt)(x)).is<NdArray<'float32'>>()
typeOf(flow(collect, sqrt)([1])).is<NdArray<'float64'>>()
typeOf(flow(rows(), map(sum), collect, sqrt)(x)).is<NdArray<'float64'>>()
// After a bare traversal, `map` knows only that its items are arrays.
export const loose: NdArray = flow(rows, map(sum), collect, sqrt)(x)
