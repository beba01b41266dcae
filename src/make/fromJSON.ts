import { traitsOf } from '../array/fields.js'
import { recordsOf } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { check, INTEGERS, isObject, mustBe } from '../check/rules.js'
import { printable, show } from '../check/show.js'
import { fromNested } from '../copy/fromNested.js'
import { checkDType, infoOf, type DType } from '../dtype/table.js'
import { checkShape, isContiguous, ORDER, packedLayout, sizeOf } from '../layout/shape.js'
import type { Order, Shape } from '../layout/shape.js'

const FN = 'fromJSON'

/** The number or bigint that `item` spells. Anything else is left for the check by value. */
function unspell(item: unknown, type: unknown): unknown {
  if (typeof item !== 'string') return item
  if (type === 'bigint') return /^-?\d+$/.test(item) ? BigInt(item) : item
  return type === 'number' && /^(NaN|-?Infinity)$/.test(item) ? Number(item) : item
}

function decode(dtype: DType, data: readonly unknown[], spelled: unknown): unknown[] {
  const { kind, family } = infoOf(dtype)
  if (kind === 'generic')
    return data.map((item, i) => unspell(item, isObject(spelled) && spelled[i]))
  if (kind !== 'float' && kind !== 'complex') return data.map((item) => unspell(item, family))
  // stdlib's JSON has null for NaN and for both infinities.
  const numbers = data.map((item) => (item === null ? NaN : unspell(item, 'number')))
  if (kind === 'float') return numbers
  return Array.from({ length: data.length / 2 }, (_, i) => ({
    re: numbers[2 * i],
    im: numbers[2 * i + 1],
  }))
}

/**
 * stdlib writes the strides of the view. Where those leave no gaps, as for a transposed array, they
 * describe the data. Otherwise they do not, and the data is in `order`.
 */
function orderOfData(shape: Shape, strides: unknown, order: Order): Order {
  const describes = (each: Order): boolean =>
    INTEGERS.is(strides) && isContiguous({ shape, strides, offset: 0 }, each)
  return ([order, 'row-major', 'column-major'] as const).find(describes) ?? order
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch (cause) {
    const why = printable((cause as Error).message)
    throw new TypeError(`${FN}: the text is not JSON: ${why}`, { cause })
  }
}

/**
 * Reads what `toJSON` wrote, ours or stdlib's, from the object or from its text. In stdlib's JSON
 * an infinity has become NaN, and a view that is both transposed and partly flipped has the wrong
 * order unless it was copied first.
 *
 * @example
 * const text = JSON.stringify(array([1, Infinity]))
 * toNested(fromJSON(text)) // => [1, Infinity]
 */
export function fromJSON(input: string | object): NdArray {
  const json = typeof input === 'string' ? parse(input) : input
  if (!isObject(json) || json.type !== 'ndarray' || !Array.isArray(json.data)) {
    throw new TypeError(mustBe(FN, 'the JSON', `an object with type: 'ndarray' and data`, json))
  }
  const dtype = checkDType(FN, json.dtype)
  const shape = checkShape(FN, json.shape)
  const order = check(FN, 'order', json.order, ORDER)
  const needed = sizeOf(shape) * (infoOf(dtype).kind === 'complex' ? 2 : 1)
  if (json.data.length !== needed) {
    throw new RangeError(
      `${FN}: ${dtype}${show(shape)} needs ${needed} items of data, got ${json.data.length}`,
    )
  }
  const { data } = fromNested(FN, decode(dtype, json.data, json.spelled), { dtype, flatten: false })
  const readonly = isObject(json.flags) && json.flags.READONLY === true
  const layout = packedLayout(shape, orderOfData(shape, json.strides, order))
  return recordsOf({ dtype, data, order }, layout, traitsOf({ readonly }))(0)
}
