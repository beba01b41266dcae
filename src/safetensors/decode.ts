import type { NdArray } from '../array/types.js'
import { archiveOf, throwing } from '../bytes/named.js'
import { unlessIndex } from '../bytes/options.js'
import { readArray } from '../bytes/readArray.js'
import { checkBytes, copiesOf, type Bytes } from '../bytes/source.js'
import { storedFormat } from '../bytes/storedType.js'
import { checkOptions } from '../check/rules.js'
import { DTYPE, type DType } from '../dtype/table.js'
import type { Shape } from '../layout/shape.js'
import { layoutOfTensor, readHeader, statedHeader, typeOfCode } from './header.js'
import type { Metadata, Tensor } from './header.js'

type Options = { readonly dtype?: DType }

/**
 * The tensors in the bytes of a `.safetensors` file, by name, each with its own copy of the elements.
 * bfloat16 and the float8 kinds come as `float32`. A tensor that cannot be read, or has another
 * `dtype` than was asked for, throws when it is accessed.
 *
 * So does one whose shape does not match its bytes. The call itself throws if offsets overlap, leave
 * a gap or pass the end, if a name occurs twice, or if the header is not JSON with text for metadata.
 *
 * @example
 * const bytes = encodeSafetensors({ bias: array([1, 2], { dtype: 'float32' }) })
 * toNested(decodeSafetensors(bytes, { dtype: 'float32' }).bias) // => [1, 2]
 */
export function decodeSafetensors<D extends DType>(
  bytes: Bytes,
  options: { readonly dtype: D },
): Record<string, NdArray<D>>
export function decodeSafetensors(
  bytes: Bytes,
  options: Options | undefined,
): Record<string, NdArray>
export function decodeSafetensors(bytes: Bytes): Record<string, NdArray>
export function decodeSafetensors(bytes: Bytes, options?: Options): Record<string, NdArray> {
  const fn = 'decodeSafetensors'
  const source = copiesOf(checkBytes(fn, bytes))
  const { dtype } = checkOptions(fn, unlessIndex(options), { dtype: DTYPE })
  return archiveOf(readHeader(fn, source).tensors, (tensor) => {
    try {
      return readArray(fn, source, layoutOfTensor(fn, tensor, dtype))
    } catch (error) {
      return throwing(error)
    }
  })
}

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
  const fn = 'describeSafetensors'
  const { tensors, metadata, byteLength } = statedHeader(fn, copiesOf(checkBytes(fn, bytes)))
  const described = Array.from(tensors, ([name, tensor]) => [name, describeTensor(tensor)] as const)
  return { tensors: Object.fromEntries(described), metadata, byteLength }
}
