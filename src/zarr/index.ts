/**
 * Chunked Zarr stores, through zarrita.
 *
 * @module ndpipe/zarr
 */

export { openZarr } from './open.js'
export { zarrBatches, zarrTiles, type ZarrOptions } from './read.js'
export type { ZarrArray } from './store.js'
export { writeZarr } from './write.js'
