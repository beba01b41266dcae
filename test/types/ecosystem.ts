import { sequenceT } from 'fp-ts/lib/Apply.js'
import * as E from 'fp-ts/lib/Either.js'
import * as O from 'fp-ts/lib/Option.js'
import { pipe, values, type NdArray, type Stream } from 'ndpipe'
import { first, flatMap, map, type AsyncStream } from 'ndpipe/async'
import * as S from 'ndpipe/fp'
import * as std from 'ndpipe/stdlib'
import { openZarr, writeZarr, zarrBatches, zarrTiles, type ZarrOptions } from 'ndpipe/zarr'
import type * as zarr from 'zarrita'
import { typeOf } from './expect.js'

declare const x: NdArray<'int64'>
declare const z: zarr.Array<'int16'>

typeOf(sequenceT(S.Apply)(values(x), S.of('a'))).is<Stream<[bigint, string]>>()
typeOf(pipe(x, values, S.traverse(O.Applicative)(O.some))).is<O.Option<Stream<bigint>>>()
typeOf(pipe(x, S.lookup([0]))).is<O.Option<bigint>>()
typeOf(pipe(x, S.head)).is<O.Option<bigint>>()
typeOf(pipe(S.array([1n]), E.flatMap(S.reshape([1])))).is<E.Either<S.NdError, NdArray<'int64'>>>()
typeOf(pipe(x, S.cast('bool'))).is<E.Either<S.NdError, NdArray<'bool'>>>()

typeOf(std.nditerRows(std.array([[true]]))).is<Stream<NdArray<'float64'>>>()
typeOf(first(zarrBatches(z, 1))).is<Promise<NdArray<'int16' | 'float64'> | undefined>>()

type Range = { start: number; stop: number; step?: number }
type Tiles<Term> = AsyncStream<[spec: Term[], tile: NdArray<'int16' | 'float64'>]>
declare const options: ZarrOptions

typeOf(zarrTiles(z, options)).is<Tiles<Range>>()
typeOf(zarrTiles(z, { region: [null, { start: 2 }] })).is<Tiles<Range>>()
typeOf(zarrTiles(z, { region: '3, 2:', part: [0, 2] })).is<Tiles<Range | number>>()
typeOf(writeZarr(z, zarrTiles(z, { region: [3] }), { concurrency: 2 })).is<Promise<void>>()
void openZarr(z.resolve('other'))
// @ts-expect-error a misspelt option
zarrTiles(z, { regoin: ':' })

const unordered = { concurrency: 2, ordered: false }
typeOf(
  pipe(
    [1],
    map(async (v) => String(v), unordered),
  ),
).is<AsyncStream<string>>()
typeOf(
  pipe(
    [1],
    flatMap(async (v) => [String(v)], unordered),
  ),
).is<AsyncStream<string>>()
