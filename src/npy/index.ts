/**
 * NumPy's `.npy` and `.npz` formats as bytes. It runs in browsers.
 *
 * @module ndpipe/npy
 */

export { decodeNpy, describeNpy } from './decode.js'
export { decodeNpz, type ReadNpzOptions } from './decodeNpz.js'
export { encodeNpy } from './encode.js'
export { encodeNpz, type WriteNpzOptions } from './encodeNpz.js'
export type { ReadNpyOptions } from './options.js'
export { streamNpy } from './streamNpy.js'
