import { read, write } from '../dtype/buffer.js'
import { perDType } from './codegen.js'

// `read` and `write` for code that goes element by element. Each dtype gets its own copy: V8 stops
// specialising an access that has seen many kinds of typed array.

export const readerFor = perDType(read)
export const writerFor = perDType(write)
