/**
 * `.npy`, `.npz` and `.safetensors` files in Node, of any size.
 *
 * @module ndpipe/fs
 */

export { fromHandle, toHandle, type Handle } from './handle.js'
export { loadNpy, loadNpz } from './load.js'
export { openNpy, openNpz, openRaw, openSafetensors } from './open.js'
export { saveNpy, saveNpz, saveSafetensors, writeNpy, type SaveOptions } from './save.js'
export { streamNpz } from './streamNpz.js'
