import { sum, type NdArray } from 'ndpipe'
import type { AsyncStream } from 'ndpipe/async'
import { loadNpy, loadNpz, openNpy, openRaw, openSafetensors, streamNpz } from 'ndpipe/fs'
import { streamNpy } from 'ndpipe/npy'
import { decodeSafetensors } from 'ndpipe/safetensors'
import { openZarr, readZarr, zarrBatches, zarrTiles, type ZarrArray } from 'ndpipe/zarr'
import * as zarr from 'zarrita'
import { typeOf } from './expect.js'

declare const bytes: Uint8Array
declare const decode: boolean

typeOf(loadNpy('x', { decode: true, time: 'ns' })).is<NdArray<'float64'>>()
typeOf(openNpy('x', { decode: true, dtype: 'float64' })).is<NdArray<'float64'>>()
typeOf(loadNpz('x', { decode: true }).x).is<NdArray<'float64'>>()
typeOf(loadNpy('x', { decode })).is<NdArray>()
typeOf(streamNpy(bytes, { decode: true })).is<AsyncStream<NdArray<'float64'>>>()
typeOf(streamNpz('x', 'y', { dtype: 'int8', size: 1 })).is<AsyncStream<NdArray<'int8'>>>()
typeOf(streamNpz('x', 'y')).is<AsyncStream<NdArray>>()

typeOf(openRaw('x', { stored: 'bfloat16' })).is<NdArray<'float32'>>()
typeOf(sum(openSafetensors('x', { dtype: 'float32' }).weight)).is<number>()
typeOf(decodeSafetensors(bytes).weight).is<NdArray>()
typeOf([bytes].map(decodeSafetensors)).is<Record<string, NdArray>[]>()
// @ts-expect-error: bfloat16 is a format, and not a dtype
openRaw('x', { dtype: 'bfloat16' })

const store = new Map<string, Uint8Array>()
const z = await openZarr(store)
const like = { shape: z.shape, chunkShape: z.chunks, attributes: z.attrs }
await zarr.create(store, { ...like, dtype: z.dtype, dimensionNames: z.dimensionNames })
const int16s = await zarr.create(store, { ...like, dtype: 'int16' })

typeOf(zarrBatches(z, 1)).is<AsyncStream<NdArray<'generic'>>>()
typeOf(zarrBatches(z, 1, { dtype: 'int16' })).is<AsyncStream<NdArray<'int16'>>>()
typeOf(zarrBatches(int16s, 1, { decode: true })).is<AsyncStream<NdArray<'float64'>>>()
typeOf(await readZarr(int16s)).is<NdArray<'int16' | 'float64'>>()
typeOf(await readZarr(int16s, { decode: false })).is<NdArray<'int16'>>()
typeOf(await readZarr(int16s, { region: '0' })).is<NdArray<'int16' | 'float64'>>()
typeOf((await readZarr(int16s)).get(0)).is<number>()
typeOf(await readZarr(z, { decode: false })).is<NdArray<'generic'>>()
typeOf(await readZarr(await openZarr(store, { dtype: 'uint8' }))).is<NdArray<'uint8'>>()
typeOf(await readZarr(z, { region: '0', decode: true })).is<NdArray<'float64'>>()
typeOf(await readZarr(int16s, { decode })).is<NdArray<'int16' | 'float64'>>()
for await (const [[range], tile] of zarrTiles(z, { dtype: 'float32' })) {
  typeOf(range.start).is<number>()
  typeOf(tile).is<NdArray<'float32'>>()
}
export const asBefore = z as ZarrArray<'float32'>
// @ts-expect-error: one array has no shares
await readZarr(z, { part: [0, 2] })
