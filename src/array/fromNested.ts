import { show } from '../check/show.js'
import { isTypedArray } from '../dtype/buffer.js'
import type { Casting } from '../dtype/casting.js'
import { admit, numericAdmission } from '../dtype/convert.js'
import type { DType } from '../dtype/table.js'
import { writeAt } from '../engine/access.js'
import { checkRank, type Order, type Shape } from '../layout/shape.js'
import { blank, formOf, view } from './record.js'
import type { NdArray } from './types.js'

export interface NestedOptions {
  readonly dtype?: DType
  readonly casting?: Casting
  readonly order?: Order
  readonly flatten?: boolean
  readonly codegen?: boolean
}

const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || isTypedArray(value)

const at = (path: readonly number[]): string =>
  path.length === 0 ? 'the value' : `the element at ${show(path)}`

/** The shape that the first element of each level claims, and the first leaf. */
function claimedShape(fn: string, source: unknown, lenient: boolean): [number[], unknown] {
  const levels: ArrayLike<unknown>[] = []
  let node = source
  while (isList(node) && !levels.includes(node)) {
    checkRank(fn, levels.push(node))
    node = node[0]
  }
  if (isList(node) && !lenient) {
    throw new TypeError(`${fn}: ${at(levels.map(() => 0))} is an array that contains itself`)
  }
  return [levels.map((level) => level.length), node]
}

/** The depth down to which the nesting has `shape`. */
function regularDepth(node: unknown, shape: readonly number[], dim: number, limit: number): number {
  if (dim >= limit || !isList(node) || node.length !== shape[dim]) return dim
  let depth = limit
  for (let i = 0; i < node.length && depth > dim + 1; i++) {
    depth = regularDepth(node[i], shape, dim + 1, depth)
  }
  return depth
}

/**
 * A new array from nested lists or a lone value, checked by value. In a generic array, nesting
 * counts as dimensions only as far as it is regular: below that, lists are elements.
 */
export function fromNested(fn: string, source: unknown, options: NestedOptions): NdArray {
  const generic = options.dtype === 'generic'
  const [claimed, first] =
    options.flatten === false && isList(source)
      ? [[source.length], source[0]]
      : claimedShape(fn, source, generic)
  const shape = generic
    ? claimed.slice(0, regularDepth(source, claimed, 0, claimed.length))
    : claimed
  return fill(fn, source, shape, first, options)
}

/** A list that stands for an array, in which text and dates are generic. A write would miss the list. */
export function fromList(fn: string, list: readonly unknown[]): NdArray {
  const [, first] = claimedShape(fn, list, false)
  const isGeneric = typeof first === 'string' || first instanceof Date
  const x = fromNested(fn, list, { dtype: isGeneric ? 'generic' : undefined })
  return view(x, x, true)
}

/** A new array of `shape`, from lists that must nest so. `first` is the first leaf. */
export function fill(
  fn: string,
  source: unknown,
  shape: Shape,
  first: unknown,
  options: NestedOptions,
): NdArray {
  const rule = numericAdmission(fn, first, options)
  const out = blank(fn, rule.dtype, shape, options.order ?? 'row-major', {
    codegen: options.codegen,
  })
  const { access, strides } = formOf(out)
  const path: number[] = []
  const where = (): string => at(path)
  const visit = (node: unknown, dim: number, offset: number): void => {
    if (dim === shape.length) return writeAt(access, out.data, offset, admit(rule, node, where))
    if (!isList(node) || node.length !== shape[dim]) {
      throw new TypeError(
        `${fn}: the nesting is ragged: ${where()} is ${show(node)}, not a list of ${shape[dim]}`,
      )
    }
    for (let i = 0; i < shape[dim]; i++) {
      path[dim] = i
      visit(node[i], dim + 1, offset + i * strides[dim])
    }
    if (shape[dim] > 0) path.pop()
  }
  visit(source, 0, 0)
  return out
}
