import { check, isObject, oneOf, type Rule } from '../check/rules.js'
import { BooleanArray, Complex128Array, Complex64Array, Float16Buffer } from './packed.js'
import type { Complex, NumberArray, PackedBuffer, TypedArray } from './packed.js'

export type Kind = 'bool' | 'uint' | 'int' | 'float' | 'complex' | 'generic' | 'binary'

/** The JavaScript types that elements come in. */
export interface Families {
  number: number
  bigint: bigint
  boolean: boolean
  complex: Complex
  unknown: unknown
}
export type Family = keyof Families

export interface StorageConstructor {
  new (length: number): TypedArray
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): TypedArray
  readonly BYTES_PER_ELEMENT: number
  readonly name: string
}

export interface DTypeInfo {
  readonly kind: Kind
  readonly family: Family
  /** Bytes per element, or 0 where elements are references. */
  readonly bytes: number
  /** Bits of magnitude or of significand. Safe casts and promotion follow from this. */
  readonly digits: number
  /** The typed array that holds the bytes. */
  readonly Storage?: StorageConstructor
  /** The name of `Storage`, which is slow to read from a function. */
  readonly tag?: string
  /** The accessor over `Storage`, where that does not hold the elements as they are. */
  readonly Packed?: new (storage: NumberArray, dtype: string) => PackedBuffer<unknown>
}

const row = <K extends Kind, F extends Family>(
  kind: K,
  family: F,
  bytes: number,
  digits: number,
  Storage?: DTypeInfo['Storage'],
  Packed?: DTypeInfo['Packed'],
): DTypeInfo & { kind: K; family: F } => ({
  kind,
  family,
  bytes,
  digits,
  Storage,
  tag: Storage?.name,
  Packed,
})

export const TABLE = {
  float64: row('float', 'number', 8, 53, Float64Array),
  float32: row('float', 'number', 4, 24, Float32Array),
  float16: row('float', 'number', 2, 11, Uint16Array, Float16Buffer),
  int64: row('int', 'bigint', 8, 63, BigInt64Array),
  int32: row('int', 'number', 4, 31, Int32Array),
  int16: row('int', 'number', 2, 15, Int16Array),
  int8: row('int', 'number', 1, 7, Int8Array),
  uint64: row('uint', 'bigint', 8, 64, BigUint64Array),
  uint32: row('uint', 'number', 4, 32, Uint32Array),
  uint16: row('uint', 'number', 2, 16, Uint16Array),
  uint8: row('uint', 'number', 1, 8, Uint8Array),
  uint8c: row('uint', 'number', 1, 8, Uint8ClampedArray),
  bool: row('bool', 'boolean', 1, 1, Uint8Array, BooleanArray),
  complex128: row('complex', 'complex', 16, 53, Float64Array, Complex128Array),
  complex64: row('complex', 'complex', 8, 24, Float32Array, Complex64Array),
  generic: row('generic', 'unknown', 0, Infinity),
  binary: row('binary', 'number', 1, 8, Uint8Array),
}

/**
 * The name of an element type.
 *
 * @example
 * const dtype: DType = 'int16'
 * zeros([2], { dtype }).BYTES_PER_ELEMENT // => 2
 */
export type DType = keyof typeof TABLE

/**
 * The JavaScript type of a dtype's elements.
 *
 * @example
 * const big: ElementOf<'int64'> = array([5n]).get(0)
 * big // => 5n
 */
export type ElementOf<D extends DType> = Families[(typeof TABLE)[D]['family']]

/** The dtypes of one or more kinds. */
export type OfKind<K extends Kind> = {
  [D in DType]: (typeof TABLE)[D]['kind'] extends K ? D : never
}[DType]

/**
 * The dtypes of real floating-point numbers. A generic function can keep its dtype with no cast.
 *
 * @example
 * const root = <D extends FloatDType>(x: NdArray<D>): NdArray<D> => sqrt(x)
 * root(array([4], { dtype: 'float32' })).dtype // => 'float32'
 */
export type FloatDType = OfKind<'float'>

/**
 * The signed and unsigned integer dtypes. The elements of those with 64 bits are bigints.
 *
 * @example
 * const lowBits = <D extends IntegerDType>(x: NdArray<D>): NdArray<D> => bitwiseAnd(x, 15)
 * lowBits(array([18], { dtype: 'uint8' })).data // => Uint8Array(1) [2]
 */
export type IntegerDType = OfKind<'int' | 'uint'>

/**
 * The integer and the real floating-point dtypes.
 *
 * @example
 * const peaks = <D extends RealDType>(x: NdArray<D>): NdArray<D> => max(abs(x), { dims: 0 })
 * peaks(array([[-3], [2]], { dtype: 'int8' })).data // => Int8Array(1) [3]
 */
export type RealDType = FloatDType | IntegerDType

/** A lookup by any name takes V8 longer than a small call's arithmetic, and a comparison does not. */
export const infoOf = (dtype: DType): DTypeInfo =>
  dtype === 'float64' ? TABLE.float64 : TABLE[dtype]

/**
 * Lists every dtype.
 *
 * @example
 * dtypes().slice(0, 4) // => ['float64', 'float32', 'float16', 'int64']
 */
export const dtypes = (): DType[] => Object.keys(TABLE) as DType[]

export const isIntegral = (dtype: DType): boolean => infoOf(dtype).kind.endsWith('int')

export const DTYPE: Rule<DType> = oneOf(dtypes())

/** stdlib may name a dtype with an object that prints as the name. */
export const dtypeName = (value: unknown): unknown =>
  isObject(value) && 'byteLength' in value ? `${value as unknown as string}` : value

export const checkDType = (fn: string, value: unknown, name: string = 'dtype'): DType =>
  DTYPE.is(value) ? value : check(fn, name, dtypeName(value), DTYPE)
