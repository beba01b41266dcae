// Bare numbers, with no `descr`: those of a raw file or a tensor.

import { oneOf, type Rule } from '../check/rules.js'
import { dtypes, type DType } from '../dtype/table.js'
import { NATIVE_ORDER, numberFormat, type Format } from './format.js'
import { SHORT_FLOAT, shortFloatFormat, type ShortFloat } from './shortFloats.js'

export type RawDType = Exclude<DType, 'generic'>
export type StoredType = RawDType | ShortFloat
export type ByteOrder = 'little' | 'big'

export const RAW_DTYPE = oneOf(dtypes().filter((dtype) => dtype !== 'generic'))
export const BYTE_ORDER: Rule<ByteOrder> = oneOf(['little', 'big'])

export function storedFormat(type: StoredType, byteOrder: ByteOrder): Format {
  const isForeign = (byteOrder === 'little') !== (NATIVE_ORDER === '<')
  return SHORT_FLOAT.is(type) ? shortFloatFormat(type, isForeign) : numberFormat(type, isForeign)
}
