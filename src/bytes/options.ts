// What the readers of all formats share in their options.

import type { DType } from '../dtype/table.js'

/** Options that settle the dtype of what is read. Without one to infer, `D` is its default. */
export type Decoding<D extends DType> =
  { readonly dtype: D } | ('float64' extends D ? { readonly decode: true } : never)

/** For a reader with no option that a lone number could be meant for, any number is an index. */
export const unlessIndex = (options: unknown): unknown =>
  typeof options === 'number' ? undefined : options

export function checkStoredDType(fn: string, stored: DType, wanted: DType | undefined): void {
  if (wanted === undefined || wanted === stored) return
  throw new TypeError(
    `${fn}: the dtype is ${stored}, not ${wanted}; { dtype } only checks, and cast converts`,
  )
}
