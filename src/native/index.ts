/**
 * For authors of Node-API add-ons that take ndarrays.
 *
 * @module ndpipe/native
 */

import { fileURLToPath } from 'node:url'

export { addonKernel, serializeMeta } from './kernel.js'

/**
 * The absolute path of the folder that holds `ndpipe/addon_arguments.h`, for `include_dirs`.
 *
 * @example
 * import { existsSync } from 'node:fs'
 * existsSync(`${headerDir}/ndpipe/addon_arguments.h`) // => true
 */
export const headerDir: string = fileURLToPath(new URL('../include', import.meta.url))
