import type { Fits, IsGeneric } from './genericTypes.js'
import type { DType } from './table.js'

/** What each dtype can be the result of, in math: narrower dtypes, and NumPy's additions. */
interface Holds {
  bool: 'bool'
  uint8c: 'uint8c' | 'bool'
  uint8: 'uint8' | Holds['uint8c']
  uint16: 'uint16' | Holds['uint8']
  uint32: 'uint32' | Holds['uint16']
  uint64: 'uint64' | Holds['uint32']
  int8: 'int8' | 'bool'
  int16: 'int16' | Holds['int8' | 'uint8']
  int32: 'int32' | Holds['int16' | 'uint16']
  int64: 'int64' | Holds['int32' | 'uint32']
  float16: 'float16' | Holds['int8' | 'uint8']
  float32: 'float32' | Holds['float16' | 'int16' | 'uint16']
  float64: 'float64' | Holds['float32' | 'int64' | 'uint64']
  complex64: 'complex64' | Holds['float32']
  complex128: 'complex128' | Holds['complex64' | 'float64']
  generic: 'generic' | Holds['complex128']
  binary: 'binary'
}

/** The dtypes that hold all of `Ds`. */
type Holders<Ds> = { [D in DType]: [Ds] extends [Holds[D]] ? D : never }[DType]

/** Those of `Ds` that hold none of the others. */
type Narrowest<Ds extends DType, All = Ds> = Ds extends unknown
  ? [Exclude<All, Ds> & Holds[Ds]] extends [never]
    ? Ds
    : never
  : never

/** Where an integer and a float dtype would both do, the integer does. */
type PreferInteger<Ds> = [Extract<Ds, `${string}int${string}`>] extends [never]
  ? Ds
  : Extract<Ds, `${string}int${string}`>

/** `commonDType` for types. A test compares the two on every pair. */
export type Common<A extends DType, B extends DType> = A extends unknown
  ? B extends unknown
    ? [A, B] extends ['float16', 'int8' | 'uint8' | 'uint8c']
      ? 'float32'
      : Extract<PreferInteger<Narrowest<Holders<A | B>>>, DType>
    : never
  : never

/** `Common`, where a generic dtype that meets itself stays as it is. */
export type CommonWhen<When, A extends DType, B extends DType> =
  IsGeneric<When, A> | Fits<When, B, A> extends true
  ? A
  : Common<A, B>
