import { adopt, isArrayInput } from '../array/adopt.js'
import { placesOf, type Form } from '../array/form.js'
import { startIn } from '../array/element.js'
import { isRecord } from '../array/record.js'
import type { Private } from '../array/recordClass.js'
import type { ArrayInput, ElementIn, NdArray } from '../array/types.js'
import { known } from '../call/steps.js'
import { checkNoMore } from '../check/calls.js'
import { check, FUNCTION, mustBe } from '../check/rules.js'
import { showArray } from '../check/show.js'
import { isTypedArray, type DataBuffer } from '../dtype/buffer.js'
import type { TypedArray } from '../dtype/packed.js'
import type { DType } from '../dtype/table.js'
import { readAt } from '../engine/access.js'

type Variadic = (...elements: unknown[]) => unknown

/** Arguments lie on the stack, which many more could overflow. */
const MAX_ARGUMENTS = 1024

/** Calls `f` with the elements at `places` from `offset`. A few of them need no list. */
function callAt(
  f: Variadic,
  { access }: Form,
  places: readonly number[],
  data: DataBuffer,
  offset: number,
): unknown {
  const count = places.length
  if (count < 2 || count > 4) {
    const list = new Array<unknown>(count)
    for (let n = 0; n < count; n++) list[n] = readAt(access, data, offset + places[n])
    return f(...list)
  }
  const a = readAt(access, data, offset + places[0])
  const b = readAt(access, data, offset + places[1])
  if (count === 2) return f(a, b)
  const c = readAt(access, data, offset + places[2])
  return count === 3 ? f(a, b, c) : f(a, b, c, readAt(access, data, offset + places[3]))
}

function refuse(item: string, length: number, arity: number): never {
  const problem =
    length > MAX_ARGUMENTS
      ? `more than the limit of ${MAX_ARGUMENTS} arguments`
      : `but the function declares ${arity} parameters`
  const elements = length === 1 ? 'element' : 'elements'
  throw new RangeError(`spread: ${item} has ${length} ${elements}, ${problem}`)
}

function callWith(f: Variadic, arity: number, item: unknown): unknown {
  if (Array.isArray(item)) {
    if (item.length > MAX_ARGUMENTS) refuse('a list', item.length, arity)
    return Reflect.apply(f, undefined, item)
  }
  if (isArrayInput(item)) {
    // The private fields of an item spare it the copy that `adopt` makes.
    const x = (isRecord(item) ? item : adopt('spread', item, 'the item')) as NdArray & Private
    const [form, data, offset] = [x['~form'], x['~data'], x['~offset']]
    if (form.length < arity || form.length > MAX_ARGUMENTS)
      refuse(showArray(form), form.length, arity)
    return callAt(f, form, placesOf(form), data, startIn('spread', form, data, offset))
  }
  if (!isTypedArray(item)) {
    throw new TypeError(mustBe('spread', 'the item', 'an ndarray, a list or a typed array', item))
  }
  if (item.length < arity || item.length > MAX_ARGUMENTS) {
    refuse('a typed array', item.length, arity)
  }
  return Reflect.apply(f, undefined, item)
}

type Spreadable = ArrayInput | readonly unknown[] | TypedArray

/** `List` is `Item` under a name through which it cannot be inferred from the parameters. */
type ElementsOf<Item> = [Item] extends [infer List extends readonly unknown[]]
  ? List
  : (Item extends ArrayInput ? ElementIn<Item> : Item extends Iterable<infer E> ? E : never)[]

/** Whatever holds elements of type `E` alone. */
type Holding<E> = NdArray<DType, E> | readonly E[] | Extract<TypedArray, Iterable<E>>

/** The items that suit these parameters: their tuple, or whatever holds what suits them all. */
type ItemFor<Parameters extends unknown[]> =
  readonly [...Parameters, ...unknown[]] | Holding<Common<Parameters>>

type Common<Parameters extends unknown[]> = Parameters extends [infer First, ...infer Rest]
  ? First & Common<Rest>
  : Parameters extends []
    ? unknown
    : Parameters[number]

/**
 * The function of one item that calls `f` with the item's elements as arguments, in row-major order.
 * An item is an array, a list or a typed array. In a pipeline, the loop reads the elements and calls
 * `f`, and makes no view.
 *
 * @example
 * const points = array([[3, 4], [5, 12]])
 * pipe(points, rows, map(spread((x, y) => Math.sqrt(x * x + y * y))), toArray) // => [5, 13]
 */
export function spread<Item extends Spreadable = Holding<number>, R = unknown>(
  f: (...elements: ElementsOf<Item>) => R,
): (item: Item) => R
export function spread<Parameters extends unknown[], R>(
  f: (...elements: Parameters) => R,
): (item: ItemFor<Parameters>) => R
export function spread(f: Variadic, ...extra: []): (item: unknown) => unknown {
  checkNoMore('spread', extra)
  const arity = check('spread', 'the callback', f, FUNCTION).length
  return known((item: unknown) => callWith(f, arity, item), { spreads: { f, arity } })
}
