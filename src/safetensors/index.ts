/**
 * The `.safetensors` format of model weights, as bytes. It runs in browsers.
 *
 * @module ndpipe/safetensors
 */

export { decodeSafetensors, describeSafetensors } from './decode.js'
export { encodeSafetensors, type WriteSafetensorsOptions } from './encode.js'
