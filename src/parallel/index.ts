/**
 * Jobs over files and Zarr arrays, on the cores of one machine or on many machines. It needs
 * Node, and does not run in browsers.
 *
 * @module ndpipe/parallel
 */

export type { Engine } from './task.js'
export type { Job } from './job.js'
export { queue } from './queue/queue.js'
export { serve } from './queue/serve.js'
export { runJob } from './runJob.js'
export { threads } from './threads.js'
