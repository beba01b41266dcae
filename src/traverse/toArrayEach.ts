import { adopt } from '../array/adopt.js'
import { formOf, viewsOf } from '../array/record.js'
import { placesOf } from '../array/form.js'
import { shouldGenerate } from '../engine/codegen.js'
import { nestedOf } from '../copy/toNested.js'
import type { ArrayInput, ElementIn, Nested } from '../array/types.js'
import { known } from '../call/steps.js'
import { hasMethod } from '../check/rules.js'
import { nested, type Literal } from '../engine/js/iterator.js'
import { lacksCode, readCode } from '../engine/js/terms.js'
import { UNROLLED } from '../engine/limits.js'
import { sameList } from '../layout/shape.js'
import { bareOrCalled, operator, stageOf } from '../stream/operator.js'
import { isIterable } from '../stream/sources.js'
import { Stream, type Source } from '../stream/stream.js'
import { traversal } from './traversal.js'

type Arrays<X> = Iterable<X> | Iterator<X>
export type NestedEach<X> = Stream<Nested<ElementIn<X>>>

const convert = (item: unknown): unknown => nestedOf(adopt('toArrayEach', item, 'each item'))

function* oneByOne(arrays: Iterable<unknown>): Generator<unknown> {
  for (const item of arrays) yield convert(item)
}

/** The lists of a traversal's views, if those are alike, are a traversal that makes no view. */
function ofViews({ name, arrays: [x], views }: Source): Stream<unknown> | undefined {
  if (!views || (views.last && !sameList(views.last, views.inner.shape))) return undefined
  const viewAt = viewsOf(x, views.inner, true)
  const model = viewAt(x.offset)
  const form = formOf(model)
  const listAt = (offset: number): unknown =>
    offset + form.high < x.data.length ? nestedOf(model, 0, offset) : convert(viewAt(offset))
  function literal(): Literal | undefined {
    if (form.length === 0 || form.length > UNROLLED.elements || model.ndims === 0) return undefined
    const elements = placesOf(form).map((place) => readCode(x, 'k0', `o0 + ${place}`))
    const code = `${lacksCode(x, 'k0', `o0 + ${form.high}`)} ? k1(o0) : [${nested(elements, form.shape).join()}]`
    return { code, values: [x.data, listAt], kind: `${x.dtype} ${form.access}` }
  }
  return traversal(name, [x], [views.origins], views.order, listAt, {}, literal)
}

const LISTING = stageOf('map', known(convert, { lists: true }))

function listsOf(given: Arrays<unknown>): Stream<unknown> {
  const isBare = !isIterable(given) && hasMethod(given, 'next')
  const source = (isBare ? { [Symbol.iterator]: () => given } : given) as Iterable<unknown>
  const stream = operator('toArrayEach', oneByOne, LISTING)(source)
  const { label, upstream } = stream.recipe
  const traversed = upstream?.upstream ? undefined : upstream?.source
  const lists = traversed && ofViews(traversed)
  // A generated loop does better with the stage: it reads a file ahead, and `spread` needs no list.
  const isPlain = lists && !shouldGenerate(traversed.size, traversed.arrays)
  if (isPlain) return new Stream({ ...lists.recipe, label, upstream })
  return lists ? new Stream({ ...stream.recipe, open: lists.recipe.open }) : stream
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
