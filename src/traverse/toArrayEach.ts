import { adopt } from '../array/adopt.js'
import { nestedOf } from '../copy/toNested.js'
import type { ArrayInput, ElementIn, Nested } from '../array/types.js'
import { known } from '../call/steps.js'
import { hasMethod } from '../check/rules.js'
import { bareOrCalled, operator, stageOf } from '../stream/operator.js'
import { mapped } from '../stream/operators.js'
import { isIterable, toStream } from '../stream/sources.js'
import type { Stream } from '../stream/stream.js'

type Arrays<X> = Iterable<X> | Iterator<X>
export type NestedEach<X> = Stream<Nested<ElementIn<X>>>

const convert = (item: unknown): unknown => nestedOf(adopt('toArrayEach', item, 'each item'))

/** A traversal may have a way to the lists that makes no views. */
const converted = (arrays: Stream<unknown>): Iterator<unknown> =>
  arrays.recipe.asLists?.()[Symbol.iterator]() ?? mapped(arrays, convert)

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
