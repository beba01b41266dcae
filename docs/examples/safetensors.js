// Opens one tensor of a .safetensors file of any size, and prints it.
//
//   node docs/examples/safetensors.js model.safetensors name
//
// The file is the length of a JSON header as 8 bytes, that header, and then the tensors.

import { openRaw } from 'ndpipe/fs'

const DTYPES = new Map(
  Object.entries({
    F64: 'float64',
    F32: 'float32',
    F16: 'float16',
    I64: 'int64',
    I32: 'int32',
    I16: 'int16',
    I8: 'int8',
    U64: 'uint64',
    U32: 'uint32',
    U16: 'uint16',
    U8: 'uint8',
    BOOL: 'bool',
  }),
)
const MAX_HEADER_BYTES = 1e8

function openTensor(path, name) {
  const length = Number(openRaw(path, { dtype: 'uint64', shape: [] }).get())
  if (length > MAX_HEADER_BYTES) throw new Error(`${path} is not a .safetensors file`)
  const text = Uint8Array.from(openRaw(path, { dtype: 'uint8', shape: [length], byteOffset: 8 }))
  const tensors = new Map(Object.entries(JSON.parse(new TextDecoder().decode(text))))
  tensors.delete('__metadata__')
  if (!tensors.has(name)) throw new Error(`name one of: ${[...tensors.keys()].join(', ')}`)

  const { dtype, shape, data_offsets: offsets } = tensors.get(name)
  if (!DTYPES.has(dtype)) throw new Error(`${name} has dtype ${dtype}, which ndpipe lacks`)
  const x = openRaw(path, { dtype: DTYPES.get(dtype), shape, byteOffset: 8 + length + offsets[0] })
  if (x.byteLength !== offsets[1] - offsets[0]) throw new Error(`${name} does not fill its bytes`)
  return x
}

console.log(openTensor(...process.argv.slice(2)))
