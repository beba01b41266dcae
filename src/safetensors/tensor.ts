import { checkStoredDType } from '../bytes/options.js'
import { dataBytesOf, type Header } from '../bytes/readArray.js'
import { storedFormat, type StoredType } from '../bytes/storedType.js'
import { printable, show } from '../check/show.js'
import type { DType } from '../dtype/table.js'
import { checkShape } from '../layout/shape.js'
import { typeOfCode } from './codes.js'
import type { Tensor } from './header.js'

/** How to read a tensor. What is wrong with it here is its own fault, and spoils no other. */
export function layoutOfTensor(
  fn: string,
  { name, stored, shape, dataStart, dataEnd }: Tensor,
  wanted: DType | undefined,
): Header & { readonly type: StoredType } {
  // Names are long, and differ at the end, where `show` would cut them.
  const where = `${fn}: tensor ${printable(name)}`
  const type = typeOfCode(stored)
  if (!type) throw new TypeError(`${where} has dtype ${show(stored)}, which ndpipe lacks`)
  const format = storedFormat(type, 'little')
  checkStoredDType(where, format.dtype, wanted)
  const header = { format, shape: checkShape(where, shape), order: 'row-major', dataStart } as const
  if (dataBytesOf(header) === dataEnd - dataStart) return { ...header, type }
  throw new RangeError(
    `${where} does not fill its bytes exactly: ${stored}${show(shape)} takes ` +
      `${dataBytesOf(header)}, and its offsets span ${dataEnd - dataStart}`,
  )
}
