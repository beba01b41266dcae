import * as nd from 'ndpipe'
import { map, pipe, toArray, type Cell, type Complex, type NdArray, type Nested } from 'ndpipe'
import type { Stream } from 'ndpipe'
import * as later from 'ndpipe/async'
import { typeOf } from './expect.js'

type Big = NdArray<'int64'>

declare const x: Big
declare const flags: NdArray<'bool'>
declare const words: NdArray<'generic', string | null>

typeOf(nd.rows(x)).is<Stream<Big>>()
typeOf(pipe(x, nd.rows)).is<Stream<Big>>()
typeOf(pipe(x, nd.rows())).is<Stream<Big>>()
typeOf(pipe(x, nd.rows({ readonly: false }))).is<Stream<Big>>()
typeOf(pipe(x, nd.stacks([0]), nd.take(1), nd.drop(1), nd.first)).is<Big | undefined>()
typeOf(pipe(x, nd.values, toArray)).is<bigint[]>()
typeOf(pipe(flags, nd.values(), toArray())).is<boolean[]>()
typeOf(pipe(x, nd.cast('complex64'), nd.entries)).is<Stream<[number[], Complex]>>()
typeOf(pipe(x, nd.cells)).is<Stream<Cell<bigint>>>()
typeOf(pipe(x, nd.rowEntries)).is<Stream<[(number | null)[], Big]>>()
typeOf(pipe(x, nd.windows(2), nd.toArrayEach)).is<Stream<Nested<bigint>>>()
typeOf(pipe(x, nd.rows, nd.toArrayEach())).is<Stream<Nested<bigint>>>()
typeOf(pipe([2, 2], nd.indices)).is<Stream<number[]>>()
typeOf(nd.zipValues([x, flags])).is<Stream<[bigint, boolean]>>()
typeOf(nd.interleaveSubarrays([x, flags], 1)).is<Stream<Big | NdArray<'bool'>>>()
typeOf(
  pipe(
    words,
    nd.values,
    nd.filter((word) => word !== null),
  ),
).is<Stream<string>>()
typeOf(
  pipe(
    x,
    nd.values,
    nd.filter((v) => v > 0n),
    map((v) => `${v}`),
  ),
).is<Stream<string>>()
typeOf(pipe(x, nd.enumerate, nd.chunksOf(2))).is<Stream<[number, bigint][]>>()
typeOf(pipe(x, nd.zip(flags))).is<Stream<[bigint, boolean]>>()
typeOf(
  pipe(
    x,
    nd.reduce(0, (total, v) => total + Number(v)),
  ),
).is<number>()
typeOf(pipe(x, nd.rows, map(nd.sum), toArray)).is<bigint[]>()
typeOf(
  pipe(
    x,
    nd.rows(),
    map(nd.mean),
    nd.filter((m) => m > 3),
    nd.count,
  ),
).is<number>()
typeOf(pipe(x, nd.rows, map(nd.abs), nd.collect)).is<Big>()
typeOf(pipe(flags, nd.values, nd.collect())).is<NdArray<'bool'>>()
typeOf(nd.collect([[[[1]]]])).is<NdArray<'float64'>>()
typeOf(pipe([1], nd.collect({ dtype: 'int8' }))).is<NdArray<'int8'>>()
typeOf(nd.flow((y: Big) => y, nd.rows, toArray)(x)).is<Big[]>()

typeOf(
  pipe(
    x,
    nd.rows,
    later.map(async (row) => nd.sum(row)),
    later.toArray,
  ),
).is<Promise<bigint[]>>()
typeOf(pipe(x, later.prefetch(1), later.collect)).is<Promise<Big>>()
typeOf(later.first(new ReadableStream<string>())).is<Promise<string | undefined>>()

// @ts-expect-error: a stream is not an array
pipe(x, nd.rows, nd.rows)
// @ts-expect-error: a stream is not an array
pipe(x, nd.rows(), nd.columns())
// @ts-expect-error: elements are not arrays
pipe(x, nd.values, nd.toArrayEach)
const half = map((v: number) => v / 2)
// @ts-expect-error: these elements are bigints
pipe(x, nd.values, half)
// @ts-expect-error: no such order
nd.values(x, { order: 'C' })
// @ts-expect-error: a misspelt option
pipe(x, nd.rows({ readOnly: false }))
pipe(x, nd.rows, nd.sum)
