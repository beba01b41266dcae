// stdlib takes some arguments in more forms than we do.

import { toList } from '../array/fields.js'
import { isPlainObject } from '../check/show.js'
import { dtypeName } from '../dtype/table.js'

export type Loose = (...args: unknown[]) => unknown

/** Puts `defaults` under the options, and reads a dtype object or an array-like shape in them. */
export function withDefaults(options: unknown, defaults: object = {}): unknown {
  if (options === undefined) return defaults
  if (!isPlainObject(options)) return options
  const { dtype, shape } = options
  return {
    ...defaults,
    ...options,
    ...(dtype ? { dtype: dtypeName(dtype) } : {}),
    ...(shape ? { shape: toList(shape) } : {}),
  }
}
