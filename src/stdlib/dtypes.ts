import { dtypes as ourDTypes, infoOf, type DType, type Kind } from '../dtype/table.js'

/** stdlib lists its dtypes by name, but complex128 after complex64, and has no 64-bit integers among them. */
const ALL = ourDTypes()
  .filter((dtype) => infoOf(dtype).family !== 'bigint')
  .sort((a, b) => (a.replace('128', '9') < b.replace('128', '9') ? -1 : 1))

const ofKinds = (...kinds: Kind[]): DType[] =>
  ALL.filter((dtype) => kinds.includes(infoOf(dtype).kind))

const KINDS = new Map<string, DType[]>([
  ['all', ALL],
  ['typed', ALL.filter((dtype) => dtype !== 'generic')],
  ['numeric', ofKinds('complex', 'float', 'int', 'uint')],
  ['real', ofKinds('float', 'int', 'uint')],
  ['floating_point', ofKinds('complex', 'float')],
  ['real_floating_point', ofKinds('float')],
  ['complex_floating_point', ofKinds('complex')],
  ['integer', ofKinds('int', 'uint')],
  ['signed_integer', ofKinds('int')],
  ['unsigned_integer', ofKinds('uint')],
  ['boolean', ['bool']],
  ['index', ['int32', 'uint8', 'bool', 'generic']],
  ['typed_index', ['int32', 'uint8', 'bool']],
  ['integer_index', ['int32']],
  ['boolean_index', ['bool']],
  ['mask_index', ['uint8']],
])

function list(kind: string = 'all'): DType[] {
  const base = kind.replace(/_and_generic$/, '')
  const found = KINDS.get(base) ?? []
  const addsGeneric = base !== kind && found.length > 0 && !found.includes('generic')
  return addsGeneric ? [...found, 'generic'] : [...found]
}

/**
 * stdlib's `dtypes`: all, or those of one of its kinds. Each is also a property, as a string.
 *
 * @example
 * dtypes('signed_integer_and_generic') // => ['int16', 'int32', 'int8', 'generic']
 * dtypes.float32 // => 'float32'
 */
export const dtypes = Object.assign(
  list,
  Object.fromEntries(ourDTypes().map((dtype) => [dtype, dtype])) as { readonly [D in DType]: D },
)
