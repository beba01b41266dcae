import { adopt } from '../array/adopt.js'
import { formOf, viewsOf } from '../array/record.js'
import { placesOf } from '../array/form.js'
import { nestedOf } from '../copy/toNested.js'
import type { ArrayInput, ElementIn, Nested } from '../array/types.js'
import { known } from '../call/steps.js'
import { hasMethod } from '../check/rules.js'
import { isTypedArray } from '../dtype/buffer.js'
import { nested, type Literal } from '../engine/js/iterator.js'
import { lacksCode } from '../engine/js/terms.js'
import { UNROLLED } from '../engine/limits.js'
import { sameList } from '../layout/shape.js'
import { bareOrCalled, operator, stageOf } from '../stream/operator.js'
import { isIterable, toStream } from '../stream/sources.js'
import type { Stream } from '../stream/stream.js'
import { traversal } from './traversal.js'

type Arrays<X> = Iterable<X> | Iterator<X>
export type NestedEach<X> = Stream<Nested<ElementIn<X>>>

const convert = (item: unknown): unknown => nestedOf(adopt('toArrayEach', item, 'each item'))

function* oneByOne(arrays: Iterable<unknown>): Generator<unknown> {
  for (const item of arrays) yield convert(item)
}

/** The lists of a traversal's own views, if those are alike, are made without the views. */
function converted(arrays: Stream<unknown>): Iterator<unknown> {
  const { upstream, source } = arrays.recipe
  const { origins, order, inner, last } = source?.views ?? {}
  if (upstream || !origins || (last && !sameList(last, inner!.shape))) return oneByOne(arrays)
  const [x] = source!.arrays
  const viewAt = viewsOf(x, inner!, true)
  const model = viewAt(x.offset)
  const form = formOf(model)
  const listAt = (offset: number): unknown =>
    offset + form.high < x.data.length ? nestedOf(model, 0, offset) : convert(viewAt(offset))
  function literal(): Literal | undefined {
    if (
      !isTypedArray(x.data) ||
      form.length === 0 ||
      form.length > UNROLLED.elements ||
      form.shape.length === 0
    )
      return undefined
    const lists = nested(
      placesOf(form).map((place) => `k0[o0 + ${place}]`),
      form.shape,
    )
    const code = `${lacksCode(x, 'k0', `o0 + ${form.high}`)} ? k1(o0) : [${lists.join()}]`
    return { code, values: [x.data, listAt], kind: x.dtype }
  }
  return traversal(source!.name, [x], [origins], order, listAt, {}, literal)[Symbol.iterator]()
}

const convertEach = operator(
  'toArrayEach',
  converted,
  stageOf('map', known(convert, { lists: true })),
)

function listsOf(source: Arrays<unknown>): Stream<unknown> {
  const isBare = !isIterable(source) && hasMethod(source, 'next')
  const arrays = toStream(
    'toArrayEach',
    (isBare ? { [Symbol.iterator]: () => source } : source) as Iterable<unknown>,
  )
  return convertEach(arrays)
}

/**
 * Each array as nested arrays. The source may also be a bare iterator.
 *
 * @example
 * pipe(array([[1, 2], [3, 4]]), columns, toArrayEach, toArray) // => [[1, 3], [2, 4]]
 */
export const toArrayEach: <S extends Arrays<ArrayInput> | undefined = undefined>(
  source?: S,
) => S extends Arrays<infer X>
  ? NestedEach<X>
  : <X extends ArrayInput>(source: Arrays<X>) => NestedEach<X> = bareOrCalled(
  'toArrayEach',
  listsOf,
)
