import { checkListable, classNameOf } from '../dtype/buffer.js'
import { isComplex } from '../dtype/convert.js'
import { infoOf, type DType } from '../dtype/table.js'
import { elements } from '../engine/iterators.js'
import { packedLayout, type Order } from '../layout/shape.js'
import type { Printable } from './print.js'

/**
 * An array as JSON. It holds only the viewed elements, in `order`.
 *
 * @example
 * const json: NdArrayJSON = array([1, NaN]).toJSON()
 * json.data // => [1, 'NaN']
 */
export interface NdArrayJSON {
  readonly type: 'ndarray'
  readonly dtype: DType
  readonly flags: { readonly READONLY: boolean }
  readonly order: Order
  readonly shape: number[]
  readonly strides: number[]
  readonly data: unknown[]
  /** In a `generic` array, the positions in `data` whose text stands for a number or a bigint. */
  readonly spelled?: Record<number, 'number' | 'bigint'>
}

const partsOf = (x: Printable, element: unknown): unknown[] =>
  x.dtype !== 'generic' && isComplex(element) ? [element.re, element.im] : [element]

/** The strides that go with the viewed elements alone. */
const ownStrides = (x: Printable): number[] =>
  x.ndims === 0 ? [0] : [...packedLayout(x.shape, x.order).strides]

export function toJSON(x: Printable): NdArrayJSON {
  checkListable('toJSON', [x.length * (infoOf(x.dtype).kind === 'complex' ? 2 : 1)])
  const data: unknown[] = []
  let spelled: NdArrayJSON['spelled']
  for (const element of elements(x, x.order)) {
    for (const part of partsOf(x, element)) {
      const type = typeof part
      const needsText = type === 'bigint' || (type === 'number' && !Number.isFinite(part))
      if (needsText && x.dtype === 'generic') (spelled ??= {})[data.length] = type
      data.push(needsText ? String(part) : part)
    }
  }
  return {
    type: 'ndarray',
    dtype: x.dtype,
    flags: { READONLY: x.flags.READONLY },
    order: x.order,
    shape: [...x.shape],
    strides: ownStrides(x),
    data,
    ...(spelled && { spelled }),
  }
}

const MAX_LISTED = 100

const spell = (part: unknown): string => (typeof part === 'bigint' ? `${part}n` : String(part))

/** stdlib's format: the call that would make the array. `format` writes each number or item. */
export function toText(x: Printable, format: (part: unknown) => string = spell): string {
  const list = (items: readonly unknown[]): string => `[ ${items.join(', ')} ]`
  const run = (start: number, length: number): string[] =>
    Array.from({ length }, (_, i) =>
      partsOf(x, x.iget(start + i))
        .map(format)
        .join(', '),
    )
  const listed = list(
    x.length > MAX_LISTED ? [...run(0, 3), '...', ...run(x.length - 3, 3)] : run(0, x.length),
  )
  const data = x.dtype === 'generic' ? listed : `new ${classNameOf(x.dtype)}( ${listed} )`
  const shape = x.ndims === 0 ? '[]' : list(x.shape)
  return `ndarray( '${x.dtype}', ${data}, ${shape}, ${list(ownStrides(x))}, 0, '${x.order}' )`
}

type Localizable = { toLocaleString?(...args: unknown[]): string } | null | undefined

/** {@link toText}, with `args` passed to the `toLocaleString` of each number or item. */
export const toLocaleText = (x: Printable, args: readonly unknown[]): string =>
  toText(x, (part) => (part as Localizable)?.toLocaleString?.(...args) ?? String(part))
