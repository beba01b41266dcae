import { ownArray } from '../../array/adopt.js'
import type { Form } from '../../array/form.js'
import { blank, formOf, packed, recordAt, view } from '../../array/record.js'
import type { NdArray } from '../../array/types.js'
import { show, showArray } from '../../check/show.js'
import { fromNested } from '../../copy/fromNested.js'
import { dtypeOfValue, familyOf, fit, isScalar, type Scalar } from '../../dtype/convert.js'
import { infoOf, type DType } from '../../dtype/table.js'
import { writeAt } from '../../engine/access.js'
import type { Order, Shape } from '../../layout/shape.js'
import { allowsCodegen, yieldsPositions, type Link } from '../../stream/stream.js'

/** What the blocks of a stream have in common. The first of them settles it. */
export interface Joined {
  readonly dtype: DType
  /** That of a stream has no rows. */
  readonly shape: Shape
  readonly order: Order
  readonly codegen: boolean
}

const differPastRows = (a: Shape, b: Shape): boolean =>
  a.length !== b.length || a.some((size, dim) => dim > 0 && size !== b[dim])

/**
 * Takes the items of a stream for the blocks of one array, joined along dimension 0. Rows and
 * their like are each one position along it.
 */
export class Joiner {
  joined: Joined | undefined
  private items = 0
  /** The form of the last block. */
  form: Form | undefined
  /** Stands for each scalar in turn. */
  private point: NdArray | undefined
  /** The form of the last position, and that of it as a block of one. */
  private lifted: { readonly from: Form; readonly to: Form } | undefined
  private readonly codegen: boolean
  private arePositions: boolean | undefined

  /** `last` is the end of the pipeline that gives the items. */
  constructor(
    private readonly fn: string,
    private readonly last: Link,
  ) {
    this.codegen = allowsCodegen(last)
  }

  /**
   * The next item as a block, which may have no rows, and is valid until the item after it. An empty
   * list gives none, since it has no dtype or shape to tell.
   */
  accept(item: unknown): NdArray | undefined {
    const block = this.blockOf(item)
    if (block && formOf(block) !== this.form) this.check(block)
    this.items++
    return block
  }

  /** The next items, which are numbers, as one block. */
  acceptAll(numbers: Float64Array): NdArray {
    const block = packed('float64', numbers, [numbers.length], 'row-major', {
      codegen: this.codegen,
    })
    this.check(block)
    this.items += numbers.length
    return block
  }

  /** The start of an error about the current item. */
  private get where(): string {
    return `${this.fn}: block ${this.items}`
  }

  private blockOf(item: unknown): NdArray | undefined {
    if (isScalar(item)) return this.pointOf(item)
    const isPosition = (this.arePositions ??= yieldsPositions(this.last) ?? false)
    if (Array.isArray(item)) {
      const list = isPosition ? [item] : item
      const options = { dtype: this.joined?.dtype, codegen: this.codegen }
      return list.length > 0 ? fromNested(this.where, list, options) : undefined
    }
    const x = ownArray(this.fn, item)
    if (!x) throw new TypeError(`${this.where} is ${show(item)}, not an array, a list or a scalar`)
    if (x.ndims > 0 && !isPosition) return x
    const form = formOf(x)
    if (this.lifted?.from !== form) {
      const strides = [0, ...form.strides].slice(0, x.ndims + 1)
      const to = formOf(view(x, { shape: [1, ...form.shape], strides, offset: x.offset }))
      this.lifted = { from: form, to }
    }
    return recordAt(this.lifted.to, x.data, x.offset)
  }

  /** As in `collect`, a scalar takes the dtype of what came before it, if it fits. */
  private pointOf(value: Scalar): NdArray {
    const { fn, codegen } = this
    const dtype = this.joined?.dtype ?? dtypeOfValue(value)
    const suits =
      (dtype === 'float64' && typeof value === 'number') ||
      dtype === 'generic' ||
      (familyOf(value) === infoOf(dtype).family && fit(dtype, value) !== undefined)
    if (!suits) {
      throw new TypeError(`${this.where} is ${show(value)}, which is not an element of ${dtype}`)
    }
    this.point ??= blank(fn, dtype, [1], 'row-major', { codegen })
    writeAt(formOf(this.point).access, this.point.data, 0, value)
    return this.point
  }

  private check(block: NdArray): void {
    const { dtype, shape, order } = formOf(block)
    const joined = (this.joined ??= {
      dtype,
      shape: shape.with(0, 0),
      order,
      codegen: this.codegen && block.codegen,
    })
    if (differPastRows(shape, joined.shape)) {
      const expected = ['n', ...joined.shape.slice(1)].join(', ')
      throw new RangeError(
        `${this.where} has shape ${show(shape)}, but those before it have [${expected}]`,
      )
    }
    if (dtype !== joined.dtype) {
      throw new TypeError(
        `${this.where} is ${showArray(block)}, but those before it have dtype ${joined.dtype}`,
      )
    }
    this.form = formOf(block)
  }
}
