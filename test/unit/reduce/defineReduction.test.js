import fc from 'fast-check'
import { test } from 'uvu'
import * as nd from 'ndpipe'
import * as A from 'ndpipe/async'
import { close, equal, holds, rejects, same, throws, withoutCodegen } from '../../support/assert.js'
import { range } from '../../support/oracle.js'
import { dimsIn, forAllInputs, overLanes, withoutNaN } from '../../support/statistics.js'

const {
  aggregate,
  array,
  cumulative,
  defineReduction,
  mergeable,
  pipe,
  reduceBy,
  rolling,
  toNested,
} = nd

// A polynomial hash is exact, and changes if any element is missed, repeated or out of order.
const P = 65521
const code = (v) => (v === v ? Math.abs(Math.round(4 * v)) % P : 9)
const hashOf = (list) => list.reduce((h, v) => (h * 31 + code(Number(v))) % P, 0)
const SPEC = {
  name: 'hash',
  start: { h: 0, scale: 1 },
  add: ({ h, scale }, v) => ({ h: (h * 31 + code(v)) % P, scale: (scale * 31) % P }),
  merge: (a, b) => ({ h: (a.h * b.scale + b.h) % P, scale: (a.scale * b.scale) % P }),
  finish: ({ h }) => h,
}
const hash = defineReduction(SPEC)
const unmerged = defineReduction({
  name: 'unmerged',
  start: 0,
  add: (h, v) => (h * 31 + code(v)) % P,
})

const reductions = fc.constantFrom(hash, unmerged)
const oracle = (skipNaN) => (list) => hashOf(withoutNaN(list.map(Number), skipNaN))
const nested = (result) => (typeof result === 'number' ? result : toNested(result))
const joined = (blocks) => toNested(nd.collect(blocks, { concatenate: true }))
const OPTIONS = { runs: 60 }

test('elements come in row-major order, whatever the layout, the buffer and the dims', () => {
  forAllInputs([reductions, fc.nat(63), fc.boolean()], (x, r, mask, skipNaN) => {
    const dims = dimsIn(x, mask)
    const expected = overLanes(x, dims, oracle(skipNaN))
    holds(r(x, { dims, skipNaN }), expected)
    const both = aggregate(x, { max: nd.sum({ dims: 0 }), r: r({ dims }), all: r }, { skipNaN })
    equal([toNested(both.r), both.all], [expected, overLanes(x, range(x.ndims), oracle(skipNaN))])
  })
})

test('also in arrays of many panels, again and again, and without generated code', () => {
  const cube = nd.reshape(nd.mod(nd.square(nd.arange(45000)), 1009), [30, 50, 30])
  const views = [
    nd.transpose(cube),
    nd.flip(cube, 1),
    nd.transpose(cube, [1, 0, 2]),
    nd.broadcastTo(nd.slice(cube, ':, :1'), cube.shape),
  ]
  for (const x of views) {
    for (const dims of [[0], [0, 1], [0, 2], [1, 2], [0, 1, 2]]) {
      const expected = overLanes(x, dims, hashOf)
      for (let n = 0; n < 3; n++) holds(hash(x, { dims }), expected)
      withoutCodegen(() => holds(hash(x, { dims }), expected))
      holds(hash(nd.add(nd.lazy(x), 0), { dims }), expected)
    }
    const labels = range(x.shape[0]).map((i) => i % 2)
    same(reduceBy(x, labels, hash).get(1), overLanes(nd.slice(x, '1::2'), [0, 1, 2], hashOf))
  }
})

test('streams, parts and groups give the same', () => {
  forAllInputs(
    [fc.nat(63), fc.integer({ min: 1, max: 4 }), fc.boolean()],
    (x, mask, n, skipNaN) => {
      const dims = dimsIn(x, mask)
      const [r, expected] = [hash({ dims, skipNaN }), overLanes(x, dims, oracle(skipNaN))]
      holds(hash(nd.parts(x, n), { dims, skipNaN, concatenate: true }), expected)
      const { of, concat, empty, result } = mergeable(r)
      const states = Array.from(nd.parts(x, n), (part) => JSON.parse(JSON.stringify(of(part))))
      holds(result(states.reduce(concat, empty)), expected)
      holds(result(states.reduceRight((b, a) => concat(a, b))), expected)
      const labels = range(x.shape[0]).map((i) => i % n)
      for (const source of [x, nd.parts(x, 3)]) {
        for (const [label, group] of reduceBy(source, labels, r)) {
          holds(group, overLanes(nd.slice(x, `${label}::${n}`), dims, oracle(skipNaN)))
        }
      }
    },
    { ...OPTIONS, minSize: 1 },
  )
})

test('rolling and cumulative keep the order, with or without merge', () => {
  forAllInputs(
    [reductions, fc.nat(2), fc.integer({ min: 1, max: 5 }), fc.boolean()],
    (x, bare, along, size, skipNaN) => {
      const [r, dim, f] = [bare({ skipNaN }), along % x.ndims, oracle(skipNaN)]
      const alongLanes = (g) =>
        toNested(nd.mapLanes(x, dim, (lane) => Float64Array.from(g([...lane]))))
      const windows = alongLanes((list) =>
        list.slice(size - 1).map((_, i) => f(list.slice(i, i + size))),
      )
      const prefixes = alongLanes((list, h = 0) =>
        list.map((v) => (skipNaN && v !== v ? h : (h = (h * 31 + code(Number(v))) % P))),
      )
      holds(rolling(x, size, r, { dim }), windows)
      holds(cumulative(x, r, { dim }), prefixes)
      equal(joined(rolling(nd.parts(x, 3), size, r, { dim })), windows)
      equal(joined(cumulative(nd.parts(x, 3), r, { dim })), prefixes)
    },
    { ...OPTIONS, minSize: 1 },
  )
})

test('lists, items, async sources and the usual options', async () => {
  const list = range(70000).map((i) => i % 77)
  async function* later(items) {
    yield* items
  }
  same(hash(list), hashOf(list))
  same(
    pipe(
      list,
      nd.map((v) => v),
      hash,
    ),
    hashOf(list),
  )
  same(await pipe(later([3, 1]), hash), hashOf([3, 1]))
  holds(
    await hash(
      later([
        [1, 2],
        [3, 4],
      ]),
      { dims: 0 },
    ),
    [hashOf([1, 3]), hashOf([2, 4])],
  )
  equal(await A.aggregate(later([3, 1]), { hash }), { hash: hashOf([3, 1]) })
  await rejects(hash(later(['a'])), /^TypeError: hash: item 0/)
  const table = array(list, { shape: [-1, 7] })
  holds(pipe(table, nd.rows, nd.map(hash), nd.collect), overLanes(table, [1], hashOf))
  const kept = hash(table, { dims: 1, keepdims: true, dtype: 'uint16' })
  equal([kept.dtype, kept.shape], ['uint16', [10000, 1]])
  throws(() => hash(table, { dtype: 'uint8' }), RangeError, /^hash: /)
  same(hash([]), 0)
  holds(rolling(array([1, NaN, NaN]), 2, unmerged, { minCount: 1 }), [4, NaN])
})

test('merge never meets two empty states', () => {
  const average = defineReduction({
    name: 'median',
    start: { n: 0, m: 0 },
    add: ({ n, m }, v) => ({ n: n + 1, m: m + (v - m) / (n + 1) }),
    merge: (a, b) => ({ n: a.n + b.n, m: (a.n * a.m + b.n * b.m) / (a.n + b.n) }),
    finish: ({ m }) => m,
  })
  const x = array([1, NaN, NaN, NaN, 2, 3, 10])
  close(toNested(rolling(x, 4, average({ skipNaN: true }))), [1, 2, 2.5, 5])
})

const CALLS = {
  alone: (r, x) => r(x),
  lanes: (r, x) => r(nd.reshape(x, [-1, 2]), { dims: 0 }),
  rolling: (r, x) => rolling(x, 3, r),
  cumulative: (r, x) => cumulative(x, r),
  groups: (r, x) => reduceBy(x, nd.mod(x, 2), r).get(1),
  aggregate: (r, x) => aggregate(x, { r, sum: nd.sum }).r,
  mergeable: (r, x) => mergeable(r).result(mergeable(r).of(x)),
}

test('a function may make the very call that it is in, and may throw', () => {
  for (const call of Object.values(CALLS)) {
    for (const length of [6, 600]) {
      const [x, other] = [nd.arange(length), nd.arange(1, length + 1)]
      let mode
      const add = (state, v) => {
        if (v === 3 && mode) {
          if (mode === 'throws') throw new SyntaxError('mine')
          mode = undefined
          call(r, other)
        }
        return SPEC.add(state, v)
      }
      const r = defineReduction({ ...SPEC, add })
      const expected = nested(call(hash, x))
      for (let n = 0; n < 18; n++) {
        mode = 'throws'
        throws(() => call(r, x), SyntaxError, /^mine$/)
        mode = 'calls'
        equal(nested(call(r, x)), expected)
      }
    }
  }
})

test('a wrong result names the reduction, the function and the field', () => {
  const faults = [
    [
      { add: ({ h }) => ({ h }) },
      /^hash: field 'scale' of the result of add must be a number, got undefined/,
    ],
    [
      { add: (s) => ({ ...s, h: '1' }) },
      /^hash: field 'h' of the result of add must be a number, got '1'/,
    ],
    [{ add() {} }, /^hash: the result of add must be a record of \['h', 'scale'\]/],
    [{ finish: (s) => s }, /^hash: the result of finish must be a number/],
    [
      { start: 0, add: () => 1n, merge: (a) => a },
      /^hash: the result of add must be a number, got 1n/,
    ],
  ]
  for (const length of [6, 600]) {
    const x = nd.arange(length)
    for (const [fault, message] of faults) {
      for (const call of Object.values(CALLS)) {
        throws(() => call(defineReduction({ ...SPEC, ...fault }), x), TypeError, message)
      }
    }
    const r = defineReduction({ ...SPEC, merge: () => ({ h: 0 }) })
    throws(() => rolling(x, 3, r), TypeError, /field 'scale' of the result of merge/)
  }
})

test('the names of fields are only text', () => {
  for (const name of ['__proto__', "'}); throw 1; ({'", '*/ \n', '0']) {
    const add = (state, v) => ({ [name]: state[name] + v })
    const r = defineReduction({ name: 'total', start: { [name]: 0 }, add, finish: (s) => s[name] })
    equal([r([1, 2]), r(nd.ones([2000]))], [3, 2000])
  }
})

test('a stored state has the name and the fields, and another is refused', () => {
  const state = mergeable(hash).of(array([1]))
  equal(state.of, ['hash() of ["h","scale"]'])
  same(mergeable(defineReduction(SPEC)).result(state), 4)
  for (const change of [
    { name: 'other' },
    { start: { scale: 1, h: 0 } },
    { start: { h: 0, k: 1 } },
  ]) {
    throws(
      () => mergeable(defineReduction({ ...SPEC, ...change })).result(state),
      TypeError,
      /different reduction/,
    )
  }
  throws(() => mergeable(aggregate({ unmerged })), TypeError, /unmerged has no merge/)
})

test('a definition is checked', () => {
  for (const [change, message] of [
    [{ name: undefined }, /name must be/],
    [{ name: '\x1b[0m' }, /name must be/],
    [{ start: { n: '0' } }, /start must be a number, or a record/],
    [{ start: [0] }, /start must be/],
    [{ add: undefined }, /add must be a function/],
    [{ finish: undefined }, /finish, for a record, must be a function/],
    [{ step() {} }, /unknown option 'step'/],
  ]) {
    throws(() => defineReduction({ ...SPEC, ...change }), TypeError, message)
  }
})

test.run()
