/**
 * NumPy's `.npy` and `.npz` formats as bytes. It runs in browsers.
 *
 * @module ndpipe/npy
 */

export { decodeNpy } from './decode.js'
export { encodeNpy } from './encode.js'
export { decodeNpz, encodeNpz, type ReadNpzOptions, type WriteNpzOptions } from './npz.js'
export { streamNpy } from './streamNpy.js'
