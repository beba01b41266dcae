import * as nd from 'ndpipe'
import { pipe, type Complex, type NdArray } from 'ndpipe'
import { typeOf } from './expect.js'

declare const bytes: NdArray<'uint8'>
declare const singles: NdArray<'float32'>
declare const big: NdArray<'int64'>
declare const waves: NdArray<'complex64'>
declare const words: NdArray<'generic', string>
declare const count: number
type Doubles = NdArray<'float64'>

typeOf(nd.atan2(bytes, bytes)).is<Doubles>()
typeOf(pipe(singles, nd.log1p, nd.hypot(2), nd.trunc)).is<typeof singles>()
typeOf(pipe(waves, nd.asinh, nd.conj)).is<typeof waves>()
typeOf(pipe(waves, nd.real)).is<typeof singles>()
typeOf(nd.imag(big)).is<typeof big>()
typeOf(nd.real({ re: 1, im: 2 })).is<number>()
typeOf(nd.floorDivide(big, 2)).is<typeof big>()
typeOf(pipe(bytes, nd.rightShift(count), nd.bitwiseAnd(count), nd.bitwiseNot)).is<typeof bytes>()
typeOf(nd.bitwiseOr(bytes, big)).is<typeof big>()
typeOf(nd.leftShift(count, 2)).is<number>()
typeOf(nd.xor(bytes, singles)).is<NdArray<'bool'>>()
typeOf(nd.signBit([1])).is<boolean[]>()
typeOf(pipe([1, 2], nd.reduce(0, nd.bitwiseOr))).is<number>()
typeOf(pipe(singles, nd.values, nd.reduce(-Infinity, nd.logAddExp))).is<number>()
typeOf(pipe([3, 4], nd.scan(0, nd.hypot))).is<nd.Stream<number>>()
// @ts-expect-error The total would not stay a bigint.
typeOf(pipe(big, nd.values, nd.reduce(1n, nd.divide))).is<bigint>()

typeOf(nd.sqrt(nd.dot(singles, singles))).is<number | Doubles>()
typeOf(nd.add(nd.dot(singles, singles), bytes)).is<NdArray<'float64'>>()

typeOf(nd.gather(words, [[0], [1n]])).is<typeof words>()
typeOf(nd.gatherAlong(bytes, nd.argsort(singles))).is<typeof bytes>()
typeOf(pipe(big, nd.gatherAlong([[0]], { dim: 0 }))).is<typeof big>()
typeOf(pipe(bytes, nd.repeat(2), nd.repeat(big, { dim: 1 }), nd.roll(-1))).is<typeof bytes>()
typeOf(nd.roll(words, 1, { dim: 0 })).is<typeof words>()
typeOf(pipe(bytes, nd.nonzero)).is<Doubles[]>()
// @ts-expect-error The option is dim.
nd.roll(bytes, 1, { axis: 0 })

typeOf(nd.scatter(bytes, [0], 1, { combine: nd.add })).is<typeof bytes>()
typeOf(pipe(big, nd.scatter(bytes, big, { combine: nd.maximum, dim: 1 }))).is<typeof big>()
typeOf(pipe(words, nd.scatter([0], ['a']))).is<typeof words>()
typeOf(nd.scatter.assign(singles, [[0]], [[1]])).is<typeof singles>()
// @ts-expect-error A string is no uint8.
nd.scatter(bytes, [0], 'a')
// @ts-expect-error A number is no string.
pipe(words, nd.scatter([0], 1))
// @ts-expect-error A callback cannot combine.
nd.scatter(bytes, [0], 1, { combine: (a: number, b: number) => a + b })

typeOf(nd.searchSorted(big, 1n)).is<number>()
typeOf(nd.searchSorted(['a'], words, { side: 'right' })).is<Doubles>()
typeOf(pipe(singles, nd.searchSorted([1, 2]))).is<Doubles>()
// @ts-expect-error There is no such side.
nd.searchSorted(big, 1n, { side: 'up' })

typeOf(nd.interpolate(singles, [0, 1], bytes)).is<Doubles>()
typeOf(nd.interpolate(count, bytes, [0, 1])).is<number>()
typeOf(nd.interpolate(count, bytes, waves)).is<Complex>()
typeOf(pipe(bytes, nd.interpolate(bytes, waves))).is<NdArray<'complex128'>>()

typeOf(nd.randomUniform([2])).is<Doubles>()
typeOf(nd.randomNormal([2], { dtype: 'float32', std: 2 })).is<typeof singles>()
typeOf(nd.randomIntegers([2], { high: 9 })).is<Doubles>()
typeOf(nd.randomIntegers([2], { high: 9n, dtype: 'int64' })).is<typeof big>()
// @ts-expect-error Fractions need a float dtype.
nd.randomUniform([2], { dtype: 'uint8' })
// @ts-expect-error There is no default for high.
nd.randomIntegers([2], { low: 1 })
