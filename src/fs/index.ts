/**
 * `.npy` and `.npz` files in Node, of any size.
 *
 * @module ndpipe/fs
 */

export type { Handle } from './checkHandle.js'
export { fromHandle, toHandle } from './handle.js'
export { loadNpy, loadNpz } from './load.js'
export { openNpy } from './openNpy.js'
export { openNpz } from './openNpz.js'
export { openRaw } from './openRaw.js'
export { saveNpy, saveNpz, writeNpy, type SaveOptions } from './save.js'
