// The format's names for the types of elements.

import type { StoredType } from '../bytes/storedType.js'

const TYPES: Readonly<Record<string, StoredType>> = {
  F64: 'float64',
  F32: 'float32',
  F16: 'float16',
  BF16: 'bfloat16',
  F8_E4M3: 'float8_e4m3fn',
  F8_E4M3FNUZ: 'float8_e4m3fnuz',
  F8_E5M2: 'float8_e5m2',
  F8_E5M2FNUZ: 'float8_e5m2fnuz',
  F8_E8M0: 'float8_e8m0fnu',
  I64: 'int64',
  I32: 'int32',
  I16: 'int16',
  I8: 'int8',
  U64: 'uint64',
  U32: 'uint32',
  U16: 'uint16',
  U8: 'uint8',
  BOOL: 'bool',
  C64: 'complex64',
}

export const typeOfCode = (code: string): StoredType | undefined =>
  Object.hasOwn(TYPES, code) ? TYPES[code] : undefined

export const codeOfType = (type: string): string | undefined =>
  type === 'uint8c' || type === 'binary'
    ? 'U8'
    : Object.keys(TYPES).find((code) => TYPES[code] === type)
