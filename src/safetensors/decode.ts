import type { NdArray } from '../array/types.js'
import { archiveOf, throwing } from '../bytes/named.js'
import { unlessIndex } from '../bytes/options.js'
import { readArray } from '../bytes/readArray.js'
import { checkBytes, copiesOf, type Bytes } from '../bytes/source.js'
import { checkOptions } from '../check/rules.js'
import { DTYPE, type DType } from '../dtype/table.js'
import { readHeader } from './header.js'
import { layoutOfTensor } from './tensor.js'

const FN = 'decodeSafetensors'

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
  const source = copiesOf(checkBytes(FN, bytes))
  const { dtype } = checkOptions(FN, unlessIndex(options), { dtype: DTYPE })
  return archiveOf(readHeader(FN, source).tensors, (tensor) => {
    try {
      return readArray(FN, source, layoutOfTensor(FN, tensor, dtype))
    } catch (error) {
      return throwing(error)
    }
  })
}
