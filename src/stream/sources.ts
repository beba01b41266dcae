import { adopt, isArrayInput } from '../array/adopt.js'
import { intact } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { hasMethod, mustBe } from '../check/rules.js'
import { isPlainObject, show, showArray } from '../check/show.js'
import { isTypedArray } from '../dtype/buffer.js'
import { elements } from '../engine/iterators.js'
import type { Order } from '../layout/shape.js'
import { Stream } from './stream.js'

const started = new WeakSet<object>()

/** Notes that a run has begun on something that cannot be rewound, and refuses a second. */
export function claim<T extends object>(oneShot: T): T {
  if (started.has(oneShot)) {
    throw new TypeError(
      'a one-shot source, such as a generator object, cannot run twice; toArray keeps its items',
    )
  }
  started.add(oneShot)
  return oneShot
}

export const isIterable = (value: unknown): value is Iterable<unknown> =>
  typeof value === 'string' || hasMethod(value, Symbol.iterator)

/** Whether the first argument of a bare-or-called step is its options, rather than its source. */
export const isOptions = (first: unknown): boolean =>
  first === undefined ||
  (!(first instanceof Stream) &&
    !isArrayInput(first) &&
    isPlainObject(first) &&
    !isIterable(first) &&
    !(Symbol.asyncIterator in first))

const labelOf = (source: unknown): string =>
  Array.isArray(source)
    ? `Array(${source.length})`
    : typeof source === 'string'
      ? show(source)
      : 'iterable'

export const valuesOf = <A>(x: NdArray, order: Order): Stream<A> =>
  new Stream({
    label: () => `values of ${showArray(x)}`,
    open: () =>
      intact('values', x).order === order
        ? (x[Symbol.iterator]() as Iterator<A>)
        : elements(x, order),
    source: {
      name: 'values',
      size: x.length,
      arrays: [x],
      layouts: [x],
      order,
      elements: { making: 'value', order },
    },
  })

/** Any iterable as a stream. `fn` is the public function that was given it. */
export function toStream<A>(fn: string, source: Iterable<A>): Stream<A> {
  if (source instanceof Stream) return source as Stream<A>
  // An empty typed array may have lost its buffer, which its own iterator tells.
  if (isArrayInput(source) || (isTypedArray(source) && source.length > 0)) {
    const x = adopt(fn, source)
    return valuesOf(x, x.order)
  }
  if (!isIterable(source)) {
    const hint = hasMethod(source, Symbol.asyncIterator) ? '; for async ones use ndpipe/async' : ''
    throw new TypeError(mustBe(fn, 'the source', 'an iterable', source) + hint)
  }
  const iterate = (): Iterator<A> => source[Symbol.iterator]()
  return new Stream({
    label: () => labelOf(source),
    open: Array.isArray(source) ? iterate : () => claim(iterate()),
  })
}
