import fc from 'fast-check'
import * as nd from 'ndpipe'
import { test } from 'uvu'
import { equal, holds, ok, same, throws } from '../../support/assert.js'
import { range } from '../../support/oracle.js'
import { forAllInputs, plain } from '../../support/statistics.js'

const { array, mergeable, toNested, unique } = nd

const listed = (...args) => Object.values(unique(...args)).map(toNested)
const generic = (list) => array(list, { dtype: 'generic' })

const partsOf = (v) => (typeof v === 'object' ? [v.re, v.im] : [v, 0])
const isNaN = (v) => partsOf(v).some((part) => part !== part)

function compare(a, b) {
  if (isNaN(a) || isNaN(b)) return isNaN(a) - isNaN(b)
  const [[re, im], [otherRe, otherIm]] = [a, b].map(partsOf)
  return (re > otherRe) - (re < otherRe) || (im > otherIm) - (im < otherIm)
}

/** By a stable sort. */
function naive(list, skipNaN) {
  const [values, counts, indices] = [[], [], []]
  for (const i of range(list.length).sort((i, j) => compare(list[i], list[j]))) {
    if (skipNaN && isNaN(list[i])) break
    if (values.length > 0 && compare(values.at(-1), list[i]) === 0) counts[counts.length - 1]++
    else [values, counts, indices].forEach((to, k) => to.push([list[i], 1, i][k]))
  }
  return [values, counts, indices]
}

const among = nd.dtypes()

test('unique agrees with a stable sort, for every dtype and layout', () => {
  const check = (x, skipNaN) => {
    equal(listed(x, { skipNaN }), naive([toNested(x)].flat(Infinity), skipNaN))
    if (x.dtype !== 'generic') same(unique(x).values.dtype, x.dtype)
  }
  forAllInputs([fc.boolean()], check, { among, runs: 100 })
})

test('a stream, merged parts and groups give what the array gives', () => {
  const check = (x, n) => {
    const expected = plain(unique(x))
    equal(plain(unique(nd.parts(x, n), { concatenate: true })), expected)
    const { of, concat, empty, result } = mergeable(unique)
    const states = [...nd.parts(x, n)].map((part) => JSON.parse(JSON.stringify(of(part))))
    equal(plain(result(states.reduce(concat, empty))), expected)
    const labels = range(x.shape[0]).map((i) => i % n)
    for (const [label, group] of nd.reduceBy(x, labels, unique)) {
      equal(plain(group), plain(unique(nd.slice(x, `${label}::${n}`))))
    }
  }
  forAllInputs([fc.integer({ min: 1, max: 4 })], check, { among, runs: 40, minSize: 1 })
})

test('a large array that is mostly distinct gives what a stream of its rows gives', () => {
  const element = (i, j) => [-0, NaN, 0, 7][(i * 200 + j) % 997] ?? Math.sin(i * 200 + (j % 190))
  const x = nd.transpose(nd.fromFunction([200, 200], element, { dtype: 'float32' }))
  for (const skipNaN of [false, true]) {
    equal(plain(unique(x, { skipNaN })), plain(unique(nd.rows(x), { skipNaN })))
  }
})

test('the two zeros are one value, as are all with a NaN, and the first stands for them', () => {
  equal(listed([NaN, -0, Infinity, 0, NaN]), [
    [-0, Infinity, NaN],
    [2, 1, 2],
    [1, 2, 0],
  ])
  holds(unique(nd.flip(array([-0, 0]))).values, [0])
  const waves = [
    [1, NaN],
    [2, 0],
    [NaN, 0],
    [2, -1],
    [2, -0],
  ].map(([re, im]) => ({ re, im }))
  equal(listed(waves), [
    [waves[3], waves[1], waves[0]],
    [1, 2, 2],
    [3, 1, 0],
  ])
})

test('64-bit integers stay exact', () => {
  const ids = range(100).map((i) => 2n ** 64n - 1n - BigInt((i * 37) % 50))
  equal(listed(BigUint64Array.from(ids)), naive(ids))
  throws(() => unique([2n ** 2000n]), RangeError, /^unique: /)
})

test('strings and dates are in the order of sort', () => {
  const expected = [
    ['', 'B', 'a'],
    [1, 1, 2],
    [3, 1, 0],
  ]
  equal(listed(generic(['a', 'B', 'a', ''])), expected)
  equal(listed(['a', 'B', 'a', '']), expected)
  const dates = [5, 1, 5].map((time) => new Date(time))
  equal(listed(generic(dates)), [
    [dates[1], dates[0]],
    [1, 2],
    [1, 0],
  ])
  throws(() => unique(generic(['a', 1])), TypeError, /^unique: cannot order/)
  throws(() => unique(generic([null])), TypeError, /^unique: can order numbers, strings or dates/)
})

test('no elements, one, and options that it lacks', () => {
  equal(listed([]), [[], [], []])
  equal(listed(nd.full([], 4)), [[4], [1], [0]])
  throws(() => unique({ dims: 0 }), TypeError, /^unique: unknown option 'dims'/)
})

test('parts wait in a state until they repay a merge, and at most double its size', () => {
  const { of, concat, empty, result } = mergeable(unique)
  const parts = range(60).map((k) => range(5).map((i) => (k * 31 + i * 17) % 101))
  let state = empty
  let waited = 0
  parts.forEach((part, k) => {
    state = JSON.parse(JSON.stringify(concat(state, of(part))))
    const all = parts.slice(0, k + 1).flat()
    const values = [...new Set(all)].sort((a, b) => a - b)
    const counts = values.map((v) => all.filter((each) => each === v).length)
    equal(Object.values(result(state)).map(toNested), [
      values,
      counts,
      values.map((v) => all.indexOf(v)),
    ])
    const [[lists]] = state.states
    waited += lists.length > 3
    ok(lists.flat().length <= 2 * 3 * values.length)
  })
  ok(waited > 45, `${waited}`)
})

test.run()
