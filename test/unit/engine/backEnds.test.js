// The three back ends against each other, bit for bit, and the work that each is picked for.

import * as nd from 'ndpipe'
import { test } from 'uvu'
import { equal, forAll, HOST_COMPILES, ok, same } from '../../support/assert.js'
import { BACK_ENDS, onBackEnd } from '../../support/backEnds.js'
import { NUMERIC, plainOf, rough } from '../../support/floats.js'
import { chains, functionsOf, OTHER_STEPS, VECTOR_STEPS } from '../../support/randomWork.js'

/** The picks for a chain on each back end. A change of `codegen` makes the library forget its plans. */
function picksOf(chain, table) {
  const functions = functionsOf(chain, table)
  const run = () => plainOf(functions.reduce((x, f) => f(x), nd.lazy(chain.input.x)))
  const runs = BACK_ENDS.map((backEnd) => {
    for (const codegen of [false, true]) nd.configure({ codegen })
    return onBackEnd(backEnd, run)
  })
  for (const [result] of runs) equal(result, runs[0][0])
  return Object.fromEntries(BACK_ENDS.map((backEnd, k) => [backEnd, runs[k][1]]))
}

test('random work with vector forms has the same bits on each back end, and runs on it', () => {
  let compared = 0
  forAll(
    [chains(VECTOR_STEPS)],
    (chain) => {
      const picks = picksOf(chain, VECTOR_STEPS)
      // A copy, or a fold of one short run, is no work for the compiler.
      if (picks.plain.length === 0) return
      equal(picks.plain, ['plain'])
      if (HOST_COMPILES) equal(picks.js, ['js'])
      // Kernels take every expression. They leave runs that are shorter than a block, or are one element.
      if (chain.fold) compared += picks.wasm.includes('wasm')
      else equal(picks.wasm, ['wasm'])
    },
    350,
  )
  ok(compared > 150, `kernels took part in ${compared} reductions`)
})

test('so has work on any dtype with any step', () => {
  const table = { ...VECTOR_STEPS, ...OTHER_STEPS }
  const among = NUMERIC.filter((dtype) => dtype !== 'complex64')
  forAll([chains(table, among)], (chain) => picksOf(chain, table), 100)
})

const fresh = (shape, dtype = 'float32') => rough(shape, dtype, 0)
const js = HOST_COMPILES ? 'js' : undefined

/** Title, work, and the back ends that it gets by default where code may be generated. */
const PICKS = [
  ['a small call', () => nd.sqrt(fresh([21])), ['plain']],
  ['a long run', () => nd.sqrt(fresh([5001])), ['wasm']],
  ['a strided one', () => nd.sqrt(nd.slice(fresh([5002]), '::2')), [js]],
  ['a cheap call on float64', () => nd.add(fresh([5003], 'float64'), 1), [js]],
  ['a function with no vector form', () => nd.sin(fresh([5004])), [js]],
  ['64-bit integers', () => nd.negate(fresh([5005], 'int64')), [js]],
  ['a callback', () => nd.mapValues(fresh([5006]), Math.sqrt), [js]],
  ['a chain to a sum', () => nd.pipe(fresh([9007]), nd.subtract(1), nd.square, nd.sum), ['wasm']],
  ['a sum of sines', () => nd.pipe(fresh([9008]), nd.sin, nd.sum), [js, 'wasm']],
  ['columns', () => nd.max(fresh([99, 109]), { dims: 0 }), ['wasm']],
  ['short lanes', () => nd.sum(fresh([5010, 3]), { dims: 1 }), [js]],
  ['long rows', () => nd.pipe(fresh([611, 111]), nd.rows, nd.map(nd.std), nd.collect), ['wasm']],
  ['an array that forbids code', () => nd.sqrt(nd.ones([5012], { codegen: false })), ['plain']],
]

for (const [title, work, expected] of HOST_COMPILES ? PICKS : []) {
  test(`${title} gets ${expected.join(' and ')}`, () =>
    equal(onBackEnd(undefined, work)[1], expected))
}

test('lanes of up to 16 elements are summed by formula, and longer ones by a kernel', () => {
  for (const [length, backEnd] of [
    [16, HOST_COMPILES ? 'js' : 'wasm'],
    [64, 'wasm'],
  ]) {
    const x = nd.ones([50_000, length])
    const [sums, picks] = onBackEnd(undefined, () => nd.sum(x, { dims: 1 }))
    equal([[...new Set(sums.data)], picks], [[length], [backEnd]])
  }
})

test('a slice of a new length compiles nothing', () => {
  const x = fresh([20_000])
  const work = (n) => nd.pipe(nd.slice(x, `:${n}`), nd.multiply(2), nd.sin, nd.abs, nd.std)
  for (const n of [9000, 19_000]) work(n)
  const [{ Module }, { Function }] = [WebAssembly, globalThis]
  const refuse = () => ok(false, 'it compiled')
  WebAssembly.Module = globalThis.Function = Object.assign(
    function () {
      refuse()
    },
    { prototype: Function.prototype },
  )
  try {
    for (let n = 9001; n < 20_000; n += 997) work(n)
  } finally {
    WebAssembly.Module = Module
    globalThis.Function = Function
  }
})

test('a small whole power multiplies, whatever power the call before it had', () => {
  const x = nd.linspace(0.1, 9, 2000)
  for (let turn = 0; turn < 3; turn++) {
    for (const n of [1, 2, 3, 8]) {
      const product = (v) => new Array(n).fill(v).reduce((a, b) => a * b)
      equal([...nd.pow(x, n)], [...x].map(product))
    }
  }
})

test('a dot product that skips NaN leaves out those of x, and not those of v', () => {
  for (const length of [3, 300, 9000]) {
    const [x, v] = [nd.ones([length]), nd.ones([length])]
    x.set(1, NaN)
    v.set(1, NaN)
    equal(nd.dot(x, v, { skipNaN: true }), length - 1)
    v.set(2, NaN)
    equal(nd.dot(x, v, { skipNaN: true }), NaN)
  }
})

test('a program that is kept copies a broadcast operand afresh at each call', () => {
  const [matrix, row] = [[20, 600], [600]].map((shape) => nd.zeros(shape, { dtype: 'float32' }))
  for (let turn = 0; turn < 20; turn++) same(nd.add(matrix, row.set(5, turn)).get(17, 5), turn)
})

test('a program that is kept leaves alone the scratch of the work that it runs in', () => {
  const [x, row] = [20_000, 2000].map((length) => nd.arange(length, { dtype: 'float32' }))
  const inner = () => nd.sum(nd.negate(row))
  for (let turn = 0; turn < 20; turn++) inner()
  const y = nd.mapValues(nd.lazy(x), (v) => (v % 997 === 1 ? (inner(), v) : v), {
    dtype: 'float32',
  })
  same(nd.sum(nd.add(x, y)), 20_000 * 19_999)
})

test('a caller’s code that runs inside a call may make the same call', () => {
  const twice = (k) => nd.dot(nd.array([[1, 2]]), [k, k]).get(0)
  const v = nd.mapValues(nd.lazy(nd.array([1, 2])), twice)
  for (let turn = 0; turn < 20; turn++) equal(nd.dot(nd.array([1, 1]), v), 9)
})

test.run()
