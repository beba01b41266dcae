/**
 * `.npy`, `.npz` and `.safetensors` files in Node, of any size.
 *
 * @module ndpipe/fs
 */

export type { Handle } from './handle.js'
export { fromHandle, toHandle } from './handle.js'
export { loadNpy, loadNpz } from './load.js'
export { openNpy } from './openNpy.js'
export { openNpz } from './openNpz.js'
export { openRaw } from './openRaw.js'
export { openSafetensors } from './openSafetensors.js'
export { saveNpy, writeNpy, type SaveOptions } from './save.js'
export { saveNpz, saveSafetensors } from './save.js'
export { streamNpz } from './streamNpz.js'
