/**
 * `.npy` and `.npz` files in Node, of any size.
 *
 * @module ndpipe/fs
 */

export { loadNpy, loadNpz } from './load.js'
export { openNpy } from './openNpy.js'
export { saveNpy, saveNpz, writeNpy, type SaveOptions } from './save.js'
