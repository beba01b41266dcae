/**
 * Chunked Zarr stores, through zarrita.
 *
 * @module ndpipe/zarr
 */

export { openZarr } from './open.js'
export { readZarr, zarrBatches, zarrTiles } from './read.js'
export type { ZarrOptions } from './reading.js'
export type { ZarrArray } from './store.js'
export { writeZarr } from './write.js'
