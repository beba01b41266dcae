import { checkBytes, copiesOf, type Bytes } from '../bytes/source.js'
import { storedFormat } from '../bytes/storedType.js'
import type { DType } from '../dtype/table.js'
import type { Shape } from '../layout/shape.js'
import { typeOfCode } from './codes.js'
import { statedHeader, type Metadata, type Tensor } from './header.js'

const FN = 'describeSafetensors'

interface TensorDescription {
  /** What it is read as, if it can be read. */
  readonly dtype: DType | undefined
  readonly shape: Shape
  /** The format's name for its type, such as `'BF16'`. */
  readonly stored: string
}

interface Description {
  readonly tensors: Readonly<Record<string, TensorDescription>>
  readonly metadata: Metadata
  /** The size of the whole file. */
  readonly byteLength: number
}

function describeTensor({ stored, shape }: Tensor): TensorDescription {
  const type = typeOfCode(stored)
  return { dtype: type && storedFormat(type, 'little').dtype, shape, stored }
}

/**
 * What the header of a `.safetensors` says. The bytes need only reach to the end of the header.
 *
 * @example
 * const bytes = encodeSafetensors({ w: zeros([100, 2]) }, { metadata: { format: 'pt' } })
 * const { tensors, metadata } = describeSafetensors(bytes.subarray(0, 128))
 * tensors.w // => { dtype: 'float64', shape: [100, 2], stored: 'F64' }
 * metadata // => { format: 'pt' }
 */
export function describeSafetensors(bytes: Bytes): Description {
  const { tensors, metadata, byteLength } = statedHeader(FN, copiesOf(checkBytes(FN, bytes)))
  const described = Array.from(tensors, ([name, tensor]) => [name, describeTensor(tensor)] as const)
  return { tensors: Object.fromEntries(described), metadata, byteLength }
}
