import { slice, sum, type DType, type NdArray } from 'ndpipe'
import type { AsyncStream } from 'ndpipe/async'
import { fromHandle, loadNpy, loadNpz, openNpy, openNpz, openRaw, toHandle } from 'ndpipe/fs'
import type { Handle } from 'ndpipe/fs'
import { decodeNpy, decodeNpz, streamNpy, type ReadNpyOptions } from 'ndpipe/npy'
import { typeOf } from './expect.js'

declare const bytes: Uint8Array
declare const options: ReadNpyOptions

typeOf(decodeNpy(bytes, { dtype: 'int8' })).is<NdArray<'int8'>>()
typeOf(loadNpy('x', { dtype: 'int64', time: 'ns' }).get(0)).is<bigint>()
typeOf(sum(openNpy('x', { dtype: 'float32', field: 'price', cacheBytes: 1 }))).is<number>()
typeOf(streamNpy(bytes, { dtype: 'bool', size: 1 })).is<AsyncStream<NdArray<'bool'>>>()
typeOf(decodeNpz(bytes, { dtype: 'uint8' }).x).is<NdArray<'uint8'>>()
typeOf(loadNpz('x', { dtype: 'uint8', maxBytes: 1 }).x).is<NdArray<'uint8'>>()
typeOf(openNpz('x', { dtype: 'uint8' }).x).is<NdArray<'uint8'>>()
typeOf(openRaw('x', { dtype: 'float16', shape: [-1, 2] })).is<NdArray<'float16'>>()

typeOf(loadNpy('x')).is<NdArray>()
typeOf(loadNpy('x', options)).is<NdArray>()
typeOf(['x'].map(loadNpy)).is<NdArray[]>()
typeOf([bytes].map(decodeNpy)).is<NdArray[]>()

const handle = toHandle(slice(openNpy('x', { dtype: 'int16' }), '1:'))
typeOf(handle).is<Handle<'int16'>>()
typeOf(fromHandle(handle)).is<NdArray<'int16'>>()
typeOf(fromHandle(handle, { cacheBytes: 1 })).is<NdArray<'int16'>>()
typeOf(fromHandle(handle as Handle).dtype).is<DType>()
typeOf(fromHandle(handle as Handle, { dtype: 'int16' })).is<NdArray<'int16'>>()

// @ts-expect-error: only the option narrows, since only the option is checked
export const unchecked: NdArray<'int8'> = loadNpy('x')
// @ts-expect-error: a misspelt option
openNpy('x', { dtype: 'int8', feild: 'a' })
// @ts-expect-error: not one of NumPy's units
loadNpy('x', { time: 'sec' })
// @ts-expect-error: raw bytes hold no references
openRaw('x', { dtype: 'generic' })
