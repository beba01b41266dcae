import { show, showArray } from '../check/show.js'
import { read } from '../dtype/buffer.js'
import { isComplex } from '../dtype/convert.js'
import type { Operand } from '../engine/operand.js'
import type { Order } from '../layout/shape.js'

/** What text and JSON need of an array. */
export interface Printable extends Operand {
  readonly order: Order
  readonly ndims: number
  readonly length: number
  readonly flags: { readonly READONLY: boolean }
  iget(index: number): unknown
}

/** The method that Node's `console.log` calls. */
export const INSPECT: unique symbol = Symbol.for('nodejs.util.inspect.custom')

const EDGE = 3
const MAX_IN_FULL = 200
const MAX_ROW = 20
const GAP = '…'

type Tree = string | Tree[]

function formatNumber(value: number): string {
  if (Number.isSafeInteger(value)) return Object.is(value, -0) ? '-0' : String(value)
  const rounded = Number(value.toPrecision(6))
  return Math.abs(rounded) < 1e6 ? String(rounded) : rounded.toExponential()
}

function formatElement(x: Printable, element: unknown): string {
  if (typeof element === 'number') return formatNumber(element)
  if (x.dtype === 'generic' || !isComplex(element)) return show(element, 1)
  return `${formatNumber(element.re)}${element.im < 0 ? '-' : '+'}${formatNumber(Math.abs(element.im))}i`
}

/** The positions to show along each dimension. `null` is a gap. */
function positionsToShow(x: Printable): (number | null)[][] {
  let shown = 1
  return x.shape
    .toReversed()
    .map((size, fromEnd) => {
      const fits = x.length <= MAX_IN_FULL && (fromEnd > 0 || size <= MAX_ROW)
      // Outer dimensions get less room, so that the text stays short at any rank.
      const edge = fits ? size : fromEnd < 2 ? EDGE : 1
      const all = (length: number, from = 0): number[] => Array.from({ length }, (_, i) => from + i)
      if (!fits && shown > MAX_IN_FULL / 2 && size > 1) return [0, null]
      shown *= Math.min(size, 2 * edge)
      return size <= 2 * edge ? all(size) : [...all(edge), null, ...all(edge, size - edge)]
    })
    .reverse()
}

/** A heading, then the elements aligned in columns, with the middle of a large array left out. */
export function print(x: Printable): string {
  const heading = `ndarray ${showArray(x)}`
  if (x.length === 0) return heading
  const positions = positionsToShow(x)
  let width = 0
  const gather = (dim: number, offset: number): Tree => {
    if (dim < x.ndims) {
      return positions[dim].map((i) =>
        i === null ? GAP : gather(dim + 1, offset + i * x.strides[dim]),
      )
    }
    const text = formatElement(x, read(x.data, offset))
    width = Math.max(width, text.length)
    return text
  }
  const render = (tree: Tree, dim: number): string => {
    if (typeof tree === 'string') return tree === GAP ? tree : tree.padStart(width)
    const lines = Math.min(x.ndims - dim - 1, 2)
    const separator = lines === 0 ? ', ' : `,${'\n'.repeat(lines)}${' '.repeat(dim + 1)}`
    return `[${tree.map((branch) => render(branch, dim + 1)).join(separator)}]`
  }
  return `${heading}${x.ndims < 2 ? ' ' : '\n'}${render(gather(0, x.offset), 0)}`
}
