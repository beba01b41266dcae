import fc from 'fast-check'
import { arange, array, asReadonly, broadcastTo, diagonal, expandDims, flip, pipe } from 'ndpipe'
import { reshape, slice, squeeze, transpose, zeros } from 'ndpipe'
import { test } from 'uvu'
import { equal, forAll, holds, notSame, ok, same, throws } from '../../support/assert.js'
import { allSubs, cases, nest, range, sizeOf } from '../../support/oracle.js'

/** The positions of a Python slice, found by walking. */
function positionsOf({ start, stop, step }, size) {
  const [first, last] = [start, stop].map((i) => (i !== null && i < 0 ? i + size : i))
  const all = step > 0 ? range(size) : range(size).reverse()
  const from = (i) => first === null || (step > 0 ? i >= first : i <= first)
  const until = (i) => last === null || (step > 0 ? i < last : i > last)
  return all.filter((i) => from(i) && until(i)).filter((_, k) => k % step === 0)
}

/** Each takes a model `{ shape, at }` and a source of choices, and gives a step and the next model. */
const STEPS = [
  function transposed({ shape, at }, pick) {
    const rest = range(shape.length)
    const dims = shape.map(() => rest.splice(pick(rest.length), 1)[0])
    const back = (subs) => shape.map((_, dim) => subs[dims.indexOf(dim)])
    return [transpose(dims), dims.map((dim) => shape[dim]), (subs) => at(back(subs))]
  },
  function flipped({ shape, at }, pick) {
    const dims = range(shape.length).filter(() => pick(2))
    const back = (subs) => subs.map((i, dim) => (dims.includes(dim) ? shape[dim] - 1 - i : i))
    return [flip(dims), shape, (subs) => at(back(subs))]
  },
  function sliced({ shape, at }, pick) {
    const bound = () => (pick(2) ? null : pick(11) - 5)
    const terms = shape.map((size) =>
      size > 0 && pick(4) === 0
        ? pick(2 * size) - size
        : { start: bound(), stop: bound(), step: [1, 2, -1, -2][pick(4)] },
    )
    const lists = terms.map((term, dim) =>
      typeof term === 'number' ? (term + shape[dim]) % shape[dim] : positionsOf(term, shape[dim]),
    )
    const text = terms
      .map((t) => (typeof t === 'number' ? t : `${t.start ?? ''}:${t.stop ?? ''}:${t.step}`))
      .join(', ')
    const back = ([...subs]) =>
      lists.map((list) => (Array.isArray(list) ? list[subs.shift()] : list))
    return [
      slice(pick(2) ? text : terms),
      lists.filter(Array.isArray).map((list) => list.length),
      (subs) => at(back(subs)),
    ]
  },
  function expanded({ shape, at }, pick) {
    const dim = pick(shape.length + 1)
    return [expandDims(dim), shape.toSpliced(dim, 0, 1), (subs) => at(subs.toSpliced(dim, 1))]
  },
  function squeezed({ shape, at }) {
    const back = ([...subs]) => shape.map((size) => (size === 1 ? 0 : subs.shift()))
    return [squeeze, shape.filter((size) => size !== 1), (subs) => at(back(subs))]
  },
  function stretched({ shape, at }) {
    const wider = [2, ...shape.map((size) => (size === 1 ? 2 : size))]
    return [broadcastTo(wider), wider, (subs) => at(subs.slice(1).map((i, dim) => i % shape[dim]))]
  },
  function reshaped({ shape, at }, pick) {
    const next = []
    let left = sizeOf(shape)
    for (let factor = pick(4) + 1; next.length < 3 && left % factor === 0; factor = pick(4) + 1) {
      left /= next[next.push(factor) - 1]
    }
    next.push(left)
    const all = allSubs(shape)
    return [
      reshape(next),
      next,
      (subs) => at(all[subs.reduce((sum, i, dim) => sum * next[dim] + i, 0)]),
    ]
  },
  function diagonalOf({ shape, at }, pick) {
    if (shape.length < 2) return [asReadonly, shape, at]
    const k = pick(5) - 2
    const pairs = allSubs(shape.slice(-2)).filter(([i, j]) => j - i === k)
    return [
      diagonal({ k }),
      [...shape.slice(0, -2), pairs.length],
      (subs) => at([...subs.slice(0, -1), ...pairs[subs.at(-1)]]),
    ]
  },
]

test('chained views agree with the oracle', () => {
  forAll(
    [cases(), fc.infiniteStream(fc.noBias(fc.nat(9239)))],
    ({ x, shape, at }, choices) => {
      const pick = (n) => choices.next().value % n
      for (let i = 0; i < 4; i++) {
        const [step, nextShape, nextAt] = STEPS[pick(STEPS.length)]({ shape, at }, pick)
        ;[x, shape, at] = [step(x), nextShape, nextAt]
        equal(x.shape, shape)
        holds(x, nest(shape, at))
        // The constructor checks that the layout stays inside the buffer.
        new x.constructor(x.dtype, x.data, x.shape, x.strides, x.offset, x.order)
      }
    },
    1000,
  )
})

test('known answers', () => {
  holds(
    transpose(
      array([
        [1, 2, 3],
        [4, 5, 6],
      ]),
    ),
    [
      [1, 4],
      [2, 5],
      [3, 6],
    ],
  )
  holds(slice(array([10, 20, 30, 40, 50]), '2::2'), [30, 50])
  holds(
    flip(
      array([
        [1, 2],
        [3, 4],
      ]),
    ),
    [
      [4, 3],
      [2, 1],
    ],
  )
  equal(slice(zeros([2, 3, 4]), ' None, ..., +1 ,').shape, [1, 2, 3])
  equal(slice(zeros([5]), '1:9223372036854775807').shape, [4])
  equal(slice(zeros([2, 3]), [null]).shape, [2, 3])
  equal(diagonal(zeros([2, 3, 4]), { dims: [0, 1] }).shape, [4, 2])
  ok(expandDims(zeros([2, 3]), 1).flags.ROW_MAJOR_CONTIGUOUS)
})

test('views share the buffer and inherit read-only', () => {
  const x = zeros([2, 1, 2])
  for (const step of [
    slice('1:'),
    transpose,
    flip(0),
    squeeze,
    expandDims(0),
    diagonal,
    reshape([-1]),
  ]) {
    same(step(x).data, x.data)
    ok(!step(x).flags.READONLY && step(asReadonly(x)).flags.READONLY)
  }
  ok(broadcastTo(x, x.shape).flags.READONLY)
})

test('reshape copies only when strides cannot express it', () => {
  const x = pipe(arange(24), reshape([4, 6]))
  same(reshape(slice(x, ':, ::2'), [2, -1]).data, x.data)
  same(reshape(transpose(x), [3, 2, 2, 2]).data, x.data)
  notSame(reshape(transpose(x), [-1]).data, x.data)
})

test('bad arguments', () => {
  const x = zeros([2, 3])
  for (const text of [
    'a',
    '1 2',
    '1:2:3:4',
    '1.5',
    '-',
    '- 1',
    '1:-:2',
    '1e3:',
    ',',
    '1,,2',
    '..., ...',
    '[1]',
    'process.exit()',
  ]) {
    throws(() => slice(text), TypeError, /^slice: (cannot read|\.\.\. may appear only once)/)
  }
  const spellings = ['-3:-1', ' -3 : -1 ,', '\t-003:-1:None', '+2:4:+1', '2:-0000000001:', '2:4,  ']
  for (const text of spellings) holds(slice(array([0, 1, 2, 3, 4]), text), [2, 3])
  holds(slice(array([0, 1, 2]), '-99999999999999999999:99999999999999999999'), [0, 1, 2])
  throws(() => slice('::0'), RangeError, /step must not be 0/)
  throws(() => slice([{ end: 1 }]), TypeError, /unknown option 'end'/)
  throws(() => slice([0.5]), TypeError, /a term must be/)
  throws(() => slice(x, 1), TypeError, /spec must be/)
  throws(() => slice(x, '0, 0, 0'), RangeError, /3 terms are too many/)
  throws(() => slice(x, '-3'), RangeError, /index -3 is out of range for dimension 0/)
  throws(() => transpose(x, [0, 0]), RangeError, /unique/)
  throws(() => transpose(x, [0]), RangeError, /every dimension/)
  throws(() => flip(x, 2), RangeError, /no dimension 2 for shape \[2, 3\]; they run from -2 to 1/)
  throws(() => squeeze(x, 0), RangeError, /must have size 1/)
  throws(() => reshape(x, [4, -1]), RangeError, /6 elements cannot take shape \[4, -1\]/)
  throws(() => reshape(x, [-1, -1]), RangeError, /one -1/)
  throws(() => reshape(zeros([0]), [0, -1]), RangeError, /cannot take shape/)
  throws(() => broadcastTo(x, [3]), RangeError, /does not broadcast/)
  throws(() => diagonal(zeros([2])), RangeError, /needs 2 dimensions/)
  throws(() => reshape(new Set([1, 2]), [2]), TypeError, /the first argument must be an ndarray/)
  throws(() => reshape(x, 3, 2), TypeError, /too many arguments/)
})

test.run()
