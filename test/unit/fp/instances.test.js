import { runInNewContext } from 'node:vm'
import fc from 'fast-check'
import { sequenceT } from 'fp-ts/lib/Apply.js'
import * as E from 'fp-ts/lib/Either.js'
import * as fp from 'fp-ts/lib/function.js'
import * as Identity from 'fp-ts/lib/Identity.js'
import * as IO from 'fp-ts/lib/IO.js'
import { concatAll } from 'fp-ts/lib/Monoid.js'
import * as N from 'fp-ts/lib/number.js'
import * as O from 'fp-ts/lib/Option.js'
import * as RA from 'fp-ts/lib/ReadonlyArray.js'
import * as Text from 'fp-ts/lib/string.js'
import { getApplicativeComposition } from 'fp-ts/lib/Applicative.js'
import * as nd from 'ndpipe'
import * as later from 'ndpipe/async'
import * as S from 'ndpipe/fp'
import { encodeNpy } from 'ndpipe/npy'
import { test } from 'uvu'
import { equal, forAll, holds, match, ok, same, throws } from '../../support/assert.js'
import { allSubs, cases, range } from '../../support/oracle.js'

const { array, pipe, take, toArray } = nd
const { identity } = fp

const ints = fc.integer({ min: -9, max: 9 })
const streamsOf = (item) => fc.array(item, { maxLength: 4 }).map(S.fromIterable)
const streams = streamsOf(ints)
const functions = fc.func(ints)
const options = fc.option(ints).map(O.fromNullable)
const eithers = fc.tuple(fc.boolean(), ints).map(([isLeft, v]) => (isLeft ? E.left(v) : E.right(v)))

const alike = (a, b) => equal([...a], [...b])
const sides = ({ left, right }) => [[...left], [...right]]

test('Functor and FunctorWithIndex', () => {
  const { map, mapWithIndex } = S.FunctorWithIndex
  forAll([streams, functions, functions], (fa, f, g) => {
    alike(S.Functor.map(fa, identity), fa)
    alike(
      map(map(fa, f), g),
      map(fa, (a) => g(f(a))),
    )
    alike(
      mapWithIndex(fa, (_, a) => a),
      fa,
    )
    alike(
      mapWithIndex(mapWithIndex(fa, f), g),
      [...fa].map((a, i) => g(i, f(i, a))),
    )
  })
})

test('Apply and Applicative', () => {
  const { ap, map, of } = S.Applicative
  forAll(
    [streams, streamsOf(functions), streamsOf(functions), functions, ints],
    (fa, fab, fbc, f, a) => {
      alike(
        ap(
          ap(
            map(fbc, (bc) => (ab) => (v) => bc(ab(v))),
            fab,
          ),
          fa,
        ),
        ap(fbc, ap(fab, fa)),
      )
      alike(ap(of(identity), fa), fa)
      alike(ap(of(f), of(a)), of(f(a)))
      alike(
        ap(fab, of(a)),
        ap(
          of((ab) => ab(a)),
          fab,
        ),
      )
      alike(sequenceT(S.Apply)(fa, fa), sequenceT(RA.Apply)([...fa], [...fa]))
    },
  )
})

test('Chain and Monad', () => {
  const { chain, of, ap, map } = S.Monad
  forAll(
    [streams, fc.func(streams), fc.func(streams), ints, streamsOf(functions)],
    (fa, f, g, a, fab) => {
      alike(
        S.Chain.chain(chain(fa, f), g),
        chain(fa, (v) => chain(f(v), g)),
      )
      alike(chain(of(a), f), f(a))
      alike(chain(fa, of), fa)
      alike(
        ap(fab, fa),
        chain(fab, (ab) => map(fa, ab)),
      )
    },
  )
})

test('Monoid and Foldable', () => {
  const { concat, empty } = S.getMonoid()
  forAll([streams, streams, streams, functions], (a, b, c, f) => {
    alike(concat(concat(a, b), c), concat(a, concat(b, c)))
    alike(concat(a, b), [...a, ...b])
    alike(concat(empty, a), concat(a, empty))
    same(S.Foldable.reduce(a, 0, f), RA.Foldable.reduce([...a], 0, f))
    same(S.Foldable.reduceRight(a, 0, f), RA.Foldable.reduceRight([...a], 0, f))
    same(S.Foldable.foldMap(Text.Monoid)(a, String), [...a].join(''))
  })
})

test('Filterable', () => {
  const [ours, theirs] = [S.Filterable, RA.Filterable]
  forAll(
    [streams, fc.func(options), fc.func(options), fc.func(eithers), fc.func(fc.boolean())],
    (fa, f, g, split, test) => {
      const keep = (a) => test(a)
      alike(ours.filterMap(fa, O.some), fa)
      alike(
        ours.filterMap(ours.filterMap(fa, f), g),
        ours.filterMap(fa, (a) => O.chain(g)(f(a))),
      )
      alike(ours.compact(ours.map(fa, f)), theirs.filterMap([...fa], f))
      alike(ours.filter(fa, keep), theirs.filter([...fa], keep))
      equal(sides(ours.partition(fa, keep)), sides(theirs.partition([...fa], keep)))
      equal(sides(ours.partitionMap(fa, split)), sides(theirs.partitionMap([...fa], split)))
      equal(sides(ours.separate(ours.map(fa, split))), sides(ours.partitionMap(fa, split)))
    },
  )
})

test('Traversable', () => {
  const { traverse, sequence, map } = S.Traversable
  const listed = (F) => (fa) => F.map(fa, (stream) => [...stream])
  const Both = getApplicativeComposition(O.Applicative, E.Applicative)
  forAll([streams, fc.func(options), fc.func(eithers)], (ta, f, g) => {
    alike(traverse(Identity.Applicative)(ta, identity), ta)
    const inOption = listed(O.Functor)
    equal(
      inOption(O.fromEither(traverse(E.Applicative)(ta, g))),
      inOption(traverse(O.Applicative)(ta, (a) => O.fromEither(g(a)))),
    )
    const inTurn = O.map(S.traverse(E.Applicative)(g))(traverse(O.Applicative)(ta, f))
    equal(listed(Both)(traverse(Both)(ta, (a) => O.map(g)(f(a)))), listed(Both)(inTurn))
    equal(
      listed(E.Functor)(sequence(E.Applicative)(map(ta, g))),
      RA.traverse(E.Applicative)(g)([...ta]),
    )
  })
})

test('Unfoldable', () => {
  forAll([fc.nat(9), functions], (n, f) => {
    const step = (i) => (i < n ? O.some([f(i), i + 1]) : O.none)
    alike(S.Unfoldable.unfold(0, step), RA.unfold(0, step))
  })
})

test('endless streams stay lazy', () => {
  const naturals = S.Unfoldable.unfold(1, (n) => O.some([n, n + 1]))
  const triples = pipe(
    naturals,
    S.bindTo('c'),
    S.bind('b', ({ c }) => take(c)(naturals)),
    S.bind('a', ({ b }) => take(b)(naturals)),
    S.let('gap', ({ a, b, c }) => a * a + b * b - c * c),
    S.filterMap(({ a, b, c, gap }) => (gap === 0 ? O.some([a, b, c]) : O.none)),
  )
  alike(take(2)(triples), [
    [3, 4, 5],
    [6, 8, 10],
  ])
  alike(take(2)(S.Monad.chain(S.Monad.map(naturals, identity), () => naturals)), [1, 2])
  alike(take(1)(pipe(S.Do, S.apS('n', naturals))), [{ n: 1 }])
})

test('long streams are stack-safe', () => {
  const list = range(100_000)
  const long = S.fromIterable(list)
  alike(S.traverse(IO.Applicative)(IO.of)(long)(), list)
  alike(concatAll(S.getMonoid())(list.map(S.of)), list)
  alike(S.foldMap(S.getMonoid())(S.of)(long), list)
  alike(S.Monad.chain(long, S.of), list)
  same(
    S.Foldable.reduceRight(long, 0, (_, n) => n + 1),
    list.length,
  )
})

test('Eq, Show and foldMap of arrays ignore the layout', () => {
  const { equals } = S.getEq()
  forAll([cases(), cases()], ({ x, shape, at }, other) => {
    const twin = nd.copy(x, { order: 'column-major' })
    ok(equals(x, x) && equals(x, twin) && equals(twin, x))
    same(equals(x, other.x), equals(other.x, twin))
    same(S.getShow().show(x), S.getShow().show(twin))
    equal(S.foldMap(RA.getMonoid())(RA.of)(twin), allSubs(shape).map(at))
  })
  ok(!equals(array([1]), array([2])) && !S.getEq(N.Eq).equals(array([NaN]), array([NaN])))
  same(
    S.getShow({ show: (v) => `<${v}>` }).show(array([[1], [2]], { flatten: false })),
    'generic[2] [<1>, <2>]',
  )
})

test('reduceAlong takes any monoid', () => {
  const words = array(
    [
      ['a', 'b'],
      ['c', 'd'],
    ],
    { dtype: 'generic' },
  )
  holds(S.reduceAlong(Text.Monoid)(0)(words), ['ac', 'bd'])
  holds(S.reduceAlong(Text.Monoid)(-1)(words), ['ab', 'cd'])
  holds(S.reduceAlong(N.MonoidSum)(0)(array([200, 200], { dtype: 'uint8' })), 400)
  holds(S.reduceAlong(N.MonoidProduct)(1)(nd.zeros([2, 0])), [1, 1])
})

test('Option forms', () => {
  const x = array([[1, 2]], { mode: 'wrap' })
  equal(pipe(x, S.lookup([0, 1])), O.some(2))
  for (const subs of [[0], [0, 2], [0, -1], [0, 0.5], [0, NaN], [0, 0, 0]])
    equal(S.lookup(x, subs), O.none)
  equal(
    [S.head([]), pipe(x, S.head()), S.findFirst(isNaN)(x), S.findFirst((v) => !v)([1, null])],
    [O.none, O.some(1), O.none, O.some(null)],
  )
})

test('Either forms', () => {
  const chained = pipe(
    S.array([1, 2, 3, 4]),
    ...[S.reshape([2, 2]), S.slice('1'), S.broadcastTo([1, 2]), S.cast('int64')].map((step) =>
      E.chain(step),
    ),
  )
  holds(chained.right, [[3n, 4n]])
  equal(S.decodeNpy(encodeNpy(array([1]))), S.array({ buffer: [1] }))
  const x = array([1, 2])
  const failures = [
    [S.array(['a']), 'TypeError', 'array'],
    [S.reshape(x, [3]), 'RangeError', 'reshape'],
    [pipe(x, S.slice('nonsense')), 'TypeError', 'slice'],
    [S.broadcastTo([3])(x), 'RangeError', 'broadcastTo'],
    [S.cast(x, 'int8', { casting: 'safe' }), 'TypeError', 'cast'],
    [S.decodeNpy(encodeNpy(x).subarray(0, 130)), 'RangeError', 'decodeNpy'],
  ]
  for (const [{ left }, tag, operation] of failures) {
    equal([left._tag, left.operation, left.message], [tag, operation, left.cause.message])
    match(left.message, new RegExp(`^${operation}: `))
  }
})

test('an Either form takes a list or a typed array as its array', () => {
  holds(S.reshape([1, 2, 3, 4], [1, 4]).right, [[1, 2, 3, 4]])
  holds(S.slice(Float64Array.of(1, 2), '1:').right, [2])
  holds(S.broadcastTo([1], [2]).right, [1, 1])
  holds(S.cast([1, 2], 'int64').right, [1n, 2n])
  equal(S.reshape([1, 2], [3]).left._tag, 'RangeError')
  holds(S.cast('int64', { casting: 'unsafe' })([1]).right, [1n])
})

test('a TaskEither runs afresh each time, and never rejects', async () => {
  let runs = 0
  const task = pipe(
    [1, 2],
    later.tap(() => runs++),
    S.runTaskEither(later.count),
  )
  equal([runs, await task(), await task(), runs], [0, E.right(2), E.right(2), 4])
  const { left } = await S.toTaskEither(later.map(() => Promise.reject('text'))([1]))()
  equal([left._tag, left.message, left.cause], ['Error', "'text'", 'text'])
  equal(toArray((await S.toTaskEither([1])()).right), [1])
})

test('an error of another realm keeps its tag and message', async () => {
  for (const [code, tag] of [
    ['new Error("far")', 'Error'],
    ['new RangeError("far")', 'RangeError'],
    ['new (class Mine extends TypeError { name = "Mine" })("far")', 'TypeError'],
  ]) {
    const { left } = await S.toTaskEither([Promise.reject(runInNewContext(code))])()
    equal([left._tag, left.message], [tag, 'far'])
  }
})

test('Show and Eq refuse an array whose buffer is gone', () => {
  const x = nd.zeros([2], { dtype: 'bool' })
  const { buffer } = x.data.storage
  structuredClone(buffer, { transfer: [buffer] })
  throws(() => S.getShow().show(x), TypeError, /^show: the buffer/)
  throws(() => S.getEq().equals(x, x), TypeError, /^equals: the buffer/)
})

test('decodeNpy of ndpipe/fp takes the options of the reader', () => {
  const bytes = encodeNpy(array([1, 2], { dtype: 'int8' }))
  holds(S.decodeNpy(bytes, { dtype: 'int8' }).right, [1, 2])
  same(S.decodeNpy(bytes, { dtype: 'float32' }).left.operation, 'decodeNpy')
  equal(
    [bytes, bytes].map(S.decodeNpy).map(({ _tag }) => _tag),
    ['Right', 'Right'],
  )
})

test.run()
