import type { NdArray } from '../array/types.js'
import { dual, type Prepare } from '../call/dual.js'
import { VIEW } from '../call/layoutPlans.js'

/** A function that changes only the layout. `needs` is as for {@link dual}. */
export const viewing = <F>(
  fn: string,
  { needs }: { readonly needs?: number },
  prepare: Prepare<NdArray>,
): F => dual(fn, prepare, VIEW, needs)
