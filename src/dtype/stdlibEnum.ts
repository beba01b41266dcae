/** The names of the dtypes, at the numbers that stdlib gives them. */
// prettier-ignore
export const STDLIB_ENUM: readonly string[] = [
  'bool', 'int8', 'uint8', 'uint8c', 'int16', 'uint16', 'int32', 'uint32', 'int64', 'uint64',
  'float16', 'float32', 'float64', 'complex32', 'complex64', 'complex128', 'binary', 'generic',
]
