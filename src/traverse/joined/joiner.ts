import { ownArray } from '../../array/adopt.js'
import { startIn } from '../../array/element.js'
import type { Form } from '../../array/form.js'
import {
  blank,
  formOf,
  fromParts,
  isRecord,
  partsOf,
  view,
  type Parts,
} from '../../array/record.js'
import type { Private } from '../../array/recordClass.js'
import type { NdArray } from '../../array/types.js'
import { show, showArray } from '../../check/show.js'
import { fromNested } from '../../copy/fromNested.js'
import { dtypeOfValue, familyOf, fit, isScalar, type Scalar } from '../../dtype/convert.js'
import { infoOf, type DType } from '../../dtype/table.js'
import { writeAt } from '../../engine/access.js'
import { narrow, type Order, type Shape } from '../../layout/shape.js'
import { answerOf, positionsOf } from '../../stream/positions.js'
import { allowsCodegen, type Link } from '../../stream/stream.js'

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
  /** How many it has had. */
  items = 0
  /** Stands for each scalar in turn. */
  private point: Parts | undefined
  /** The form of the last array, and that of its block. Another of that form needs no checks. */
  private known: { readonly item: Form; readonly block: Form } | undefined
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
  accept(item: unknown): Parts | undefined {
    const block = this.likeLast(item) ?? (isScalar(item) ? this.pointOf(item) : this.blockOf(item))
    this.items++
    return block
  }

  /** The start of an error about the current item. */
  private get where(): string {
    return `${this.fn}: block ${this.items}`
  }

  private likeLast(item: unknown): Parts | undefined {
    const { known } = this
    if (!isRecord(item) || formOf(item) !== known?.item) return undefined
    const { '~data': data, '~offset': offset } = item as unknown as Private
    return { form: known.block, data, offset: startIn(this.fn, known.item, data, offset) }
  }

  private blockOf(item: unknown): Parts | undefined {
    const isPosition = (this.arePositions ??= answerOf(positionsOf(this.last)) ?? false)
    if (Array.isArray(item)) {
      const list = isPosition ? [item] : item
      const options = { dtype: this.joined?.dtype, codegen: this.codegen }
      return list.length > 0 ? this.checked(fromNested(this.where, list, options)) : undefined
    }
    const x = ownArray(this.fn, item)
    if (!x) throw new TypeError(`${this.where} is ${show(item)}, not an array, a list or a scalar`)
    const form = formOf(x)
    const strides = [0, ...form.strides].slice(0, x.ndims + 1)
    const isBlock = x.ndims > 0 && !isPosition
    const block = this.checked(
      isBlock ? x : view(x, { shape: [1, ...form.shape], strides, offset: x.offset }),
    )
    this.known = { item: form, block: block.form }
    return block
  }

  /** As in `collect`, a scalar takes the dtype of what came before it, if it fits. */
  private pointOf(value: Scalar): Parts {
    const dtype = this.joined?.dtype ?? dtypeOfValue(value)
    const suits =
      (dtype === 'float64' && typeof value === 'number') ||
      dtype === 'generic' ||
      (familyOf(value) === infoOf(dtype).family && fit(dtype, value) !== undefined)
    if (!suits) {
      throw new TypeError(`${this.where} is ${show(value)}, which is not an element of ${dtype}`)
    }
    const { fn, codegen } = this
    const point = (this.point ??= this.checked(blank(fn, dtype, [1], 'row-major', { codegen })))
    writeAt(point.form.access, point.data, 0, value)
    return point
  }

  private checked(block: NdArray): Parts {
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
    return partsOf(block)
  }
}

/** Some neighbouring rows of a block. */
export function rowsOf(block: Parts, start: number, count: number): Parts {
  if (count === block.form.shape[0]) return block
  const x = fromParts(block)
  return partsOf(view(x, narrow(x, 0, start, count)))
}
