import { read, write } from '../dtype/buffer.js'
import { perDType } from './codegen.js'

// `read` and `write` for code that goes element by element. Shared by all dtypes, a store into a
// typed array is some twenty times slower.

export const readerFor = perDType(read)
export const writerFor = perDType(write)
