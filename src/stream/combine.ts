// Operators that run more than one iterable, and so have more than one to close.

import { stepOf } from '../call/steps.js'
import { checkNoMore } from '../check/calls.js'
import { sizeOf } from '../layout/shape.js'
import { check, FUNCTION, hasMethod, mustBe } from '../check/rules.js'
import { expanded, expanding, NONE, streamsIn } from './expanding.js'
import { operator, stageOf, type Operator } from './operator.js'
import { followingInner, positionsOf } from './positions.js'
import { toStream } from './sources.js'
import { staged } from './staged.js'
import { allowsCodegen, Stream, type Items } from './stream.js'

/** A run that is safe to close at any time and any number of times. */
function* runOf<A>(source: Iterable<A>): Generator<A, void> {
  for (const item of source) yield item
}

/**
 * Yields the items of `f(item)` for each item in turn.
 *
 * @example
 * pipe([1, 2], flatMap((v) => [v, -v]), toArray) // => [1, -1, 2, -2]
 */
export function flatMap<A, B>(f: (item: A) => Iterable<B>, ...extra: []): Operator<A, B> {
  checkNoMore('flatMap', extra)
  check('flatMap', 'the callback', f, FUNCTION)
  const [arePositions, tell] = followingInner()
  function innerStream(items: Iterable<B>): Stream<B> {
    if (items instanceof Promise) {
      throw new TypeError(
        'flatMap: the callback gave a promise; for an async one, use ndpipe/async',
      )
    }
    const stream = toStream('flatMap', items)
    tell(stream.recipe)
    return stream
  }
  function add(item: A): Items<B> {
    const items = f(item)
    return Array.isArray(items) ? (items as B[]) : innerStream(items)
  }
  const expansion = { add, end: () => NONE }
  const stage = stageOf('flatMap', f, innerStream)
  const inner = stepOf(f)?.yieldsIn
  return (items) => {
    const upstream = toStream('flatMap', items)
    const stream = expanding('flatMap', upstream, () => expansion, {
      stage,
      arePositions,
    })
    const { source } = upstream.recipe
    if (!inner || !source?.views || source.elements) return stream
    // The elements of each view in turn are a traversal of their own.
    const elements = { making: 'value', order: inner.order ?? source.arrays[0].order } as const
    const size = source.size * sizeOf(source.views.inner.shape)
    return new Stream({ ...stream.recipe, stage: undefined, source: { ...source, size, elements } })
  }
}

function* zipped<A, B>(source: Iterable<A>, other: Iterable<B>): Generator<[A, B]> {
  const partners = runOf(other)
  try {
    for (const item of source) {
      const partner = partners.next()
      if (partner.done) return
      yield [item, partner.value]
    }
  } finally {
    partners.return()
  }
}

/**
 * Pairs each item with one of `other`, until either ends.
 *
 * @example
 * pipe([1, 2, 3], zip(['a', 'b']), toArray) // => [[1, 'a'], [2, 'b']]
 */
export function zip<B>(
  other: Iterable<B>,
  ...extra: []
): <A>(source: Iterable<A>) => Stream<[A, B]> {
  checkNoMore('zip', extra)
  const partners = toStream('zip', other)
  const { open, source: traversal, upstream } = partners.recipe
  const isPlain = (traversal && !upstream && allowsCodegen(partners.recipe)) || Array.isArray(other)
  const key = `${traversal?.name} ${traversal?.arrays[0]?.dtype}`
  const zipping = isPlain
    ? staged('zip', stageOf('zip', open, undefined, key))
    : operator('zip', (source) => zipped(source, partners))
  return zipping as <A>(source: Iterable<A>) => Stream<[A, B]>
}

/**
 * Yields the items of `other` after those of the source.
 *
 * @example
 * pipe([1, 2], concat([3]), toArray) // => [1, 2, 3]
 */
export function concat<B>(
  other: Iterable<B>,
  ...extra: []
): <A>(source: Iterable<A>) => Stream<A | B> {
  checkNoMore('concat', extra)
  const second = toStream('concat', other)
  const arePositions = positionsOf(second.recipe)
  return <A>(source: Iterable<A>) => {
    const first = toStream('concat', source)
    const halves: Stream<A | B>[] = [first, second]
    const flatten = { add: (part: Stream<A | B>) => part, end: () => NONE }
    const { recipe } = operator('concat', () => expanded(streamsIn(halves), flatten))(first)
    return new Stream({ ...recipe, halves, arePositions })
  }
}

function* passed<A, B>(source: Stream<A>, stage: (source: Stream<A>) => Iterable<B>): Generator<B> {
  const runs: Generator<A, void>[] = []
  const open = (): Iterator<A> => runs[runs.push(runOf(source)) - 1]
  try {
    const items = stage(new Stream({ label: () => 'through', open, upstream: source.recipe }))
    if (!hasMethod(items, Symbol.iterator)) {
      throw new TypeError(mustBe('through', 'the result of the stage', 'an iterable', items))
    }
    for (const item of items) yield item
  } finally {
    for (const run of runs) run.return()
  }
}

/**
 * Makes a generator function a stage. It is called afresh on each run, and the source is closed
 * even if it steps by hand and forgets to.
 *
 * @example
 * const twice = through(function* (source: Iterable<number>) {
 *   for (const v of source) yield* [v, v]
 * })
 * pipe([1, 2], twice, toArray) // => [1, 1, 2, 2]
 */
export function through<A, B>(
  stage: (source: Stream<A>) => Iterable<B>,
  ...extra: []
): Operator<A, B> {
  checkNoMore('through', extra)
  check('through', 'the stage', stage, FUNCTION)
  return operator('through', (source) => passed(source, stage))
}
