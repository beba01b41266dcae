export { compress } from './compress.js'
export { gather } from './gather.js'
