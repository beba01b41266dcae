import { readFileSync } from 'node:fs'
import fc from 'fast-check'
import { concatAll } from 'fp-ts/lib/Monoid.js'
import * as nd from 'ndpipe'
import { test } from 'uvu'
import { equal, forAll, holds, match, same, throws } from '../../support/assert.js'
import { inRoot } from '../../support/files.js'
import { agree, forAllInputs, optionDraws, optionsFor } from '../../support/statistics.js'
import { plain, reductionsFor } from '../../support/statistics.js'
import { STORED_04, STORED_JOINS, STORED_REDUCTIONS } from '../../support/storedReductions.js'

const { array, mean, mergeable, sum, zeros } = nd

const viaJSON = (state) => JSON.parse(JSON.stringify(state))

test('any split merges to the whole, however it is bracketed and sent', () => {
  const check = (x, drawn, n) => {
    for (const r of reductionsFor(x, optionsFor(x, drawn))) {
      const { of, concat, empty, result } = mergeable(r)
      const states = () => [...nd.parts(x, n)].map((part) => viaJSON(of(part)))
      const fromRight = (later, state) => structuredClone(concat(state, later))
      agree(
        () => result(concatAll({ concat, empty })(states())),
        () => r(x),
      )
      if (x.length < 100)
        agree(
          () => result(states().reduceRight(fromRight, empty)),
          () => r(x),
        )
    }
  }
  forAllInputs([optionDraws, fc.integer({ min: 1, max: 5 })], check, {
    among: nd.dtypes(),
    runs: 120,
  })
})

test('what JSON lacks survives it', () => {
  const trip = (r, ...parts) => {
    const m = mergeable(r)
    return m.result(viaJSON(concatAll(m)(parts.map((part) => viaJSON(m.of(part))))))
  }
  same(trip(sum, array([2n ** 62n]), array([2n ** 62n, 2n ** 62n + 1n])), 3n * 2n ** 62n + 1n)
  same(trip(nd.min, array([-0])), -0)
  same(trip(nd.max, array([1]), array([NaN])), NaN)
  same(trip(sum, array([1]), array([-Infinity])), -Infinity)
  same(trip(nd.argmax, [1, 2], [], nd.values(array([7, 7]))), 2)
  holds(trip(mean({ dims: 0 }), [[1, 2]], [], nd.rows(array([[3, 6]]))), [2, 4])
})

test('states are values: none is changed by its use', () => {
  const { of, concat, empty, result } = mergeable(
    nd.aggregate({ median: nd.median, top: nd.topK(2) }),
  )
  const state = of(array([3, 1, 2]))
  const before = structuredClone(state)
  same(result(concat(state, state)).median, 2)
  equal([state, concat(empty, state), concat(state, empty)], [before, before, before])
  equal(
    [sum, mean].map(mergeable).map((m) => m.result(m.empty)),
    [0, NaN],
  )
})

test('states that do not belong together are refused', () => {
  const x = zeros([2, 2])
  for (const [r, other] of [
    [sum, mean],
    [nd.std, nd.std({ ddof: 1 })],
    [sum({ dims: 0 }), sum({ dims: 1 })],
    [sum, sum({ skipNaN: true })],
    [nd.quantile(0.5), nd.quantile([0.5])],
    [nd.topK(1), nd.topK(2)],
    [nd.histogram({ bins: [0, 1] }), nd.histogram({ bins: [0, 2] })],
    [nd.dot([1, 2]), nd.dot([2, 1])],
    [nd.aggregate({ sum, mean }), sum],
  ]) {
    const m = mergeable(r)
    const stranger = mergeable(other).of(x)
    throws(() => m.concat(m.of(x), stranger), TypeError, /^mergeable: the state is of a different/)
    throws(() => m.result(stranger), TypeError, /different reduction/)
  }
  const { of, concat, result } = mergeable(sum({ dims: 0 }))
  holds(result(mergeable(sum({ dims: [0], skipNaN: false })).of(x)), [0, 0])
  throws(() => concat(of(x), of(zeros([2, 3]))), RangeError, /may differ only in dimension 0/)
  throws(() => concat(of(x), of(nd.cast(x, 'int8'))), TypeError, /must have one dtype/)
  throws(() => of(zeros([])), RangeError, /^mergeable: a part needs a dimension/)
  throws(
    () => mergeable(nd.dot([1])).of(zeros([1])),
    RangeError,
    /^mergeable: dot can do this job only/,
  )
  throws(() => mergeable((y) => sum(y)), TypeError, /^mergeable: .*defineReduction/)
})

const storedBy = (version) =>
  JSON.parse(readFileSync(inRoot('test/stored', version, 'reductions.json'), 'utf8'))
const stored = storedBy('0.2')

/** Its product had wrapped when it was stored. To compute that anew is an error. */
const WRAPPED = 'bigints by lanes'

test('a stored product that had wrapped opens as it was, and joins new states', () => {
  const [r, x] = STORED_JOINS[WRAPPED]
  const { of, concat, result } = mergeable(r)
  const state = storedBy('0.3')[WRAPPED]
  const more = nd.array([1n])
  for (const [results, whole] of [
    [result(state), x],
    [result(concat(state, of(more))), nd.concatenate([x, more])],
  ]) {
    const { product, ...others } = results
    holds(product, BigInt.asIntN(64, nd.product(whole)))
    for (const [name, value] of Object.entries(others)) {
      agree(
        () => value,
        () => nd.aggregate(whole, { own: nd[name] }, { dims: 0 }).own,
      )
    }
  }
})

for (const [version, samples] of [
  ['0.2', STORED_REDUCTIONS],
  ['0.3', STORED_JOINS],
  ['0.4', STORED_04],
]) {
  test(`the states that ${version} wrote open, and join new ones`, () => {
    const states = storedBy(version)
    equal(Object.keys(states), Object.keys(samples))
    for (const [name, [r, x]] of Object.entries(samples)) {
      if (version === '0.3' && name === WRAPPED) continue
      const { of, concat, result } = mergeable(r)
      equal(plain(result(states[name])), plain(r(x)), name)
      agree(
        () => result(concat(states[name], of(x))),
        () => r(x.length > 0 ? nd.concatenate([x, x]) : x),
      )
    }
  })
}

test('a damaged state is named, and nothing is allocated on its word', () => {
  const { of, result } = mergeable(sum({ dims: 0 }))
  const state = of(zeros([1, 1]))
  const holes = Object.assign([], { length: 3e9 })
  for (const [change, message] of [
    [{ type: 'ndarray' }, /the state must be/],
    [{ version: 2 }, /reads states of version 1, got 2/],
    [{ of: [1n] }, /damaged/],
    [{ dtype: null }, /dtype of the state/],
    [{ shape: [1, 1e9] }, /needs 3000000000 fields, not 3/],
    [{ shape: [1, 1e9], states: [holes] }, /damaged/],
    [{ states: [] }, /incomplete/],
    [{ states: [[0, '1n', 0]] }, /damaged: it holds '1n'/],
    [{ states: [[0, null, 0]] }, /damaged: it holds null/],
  ]) {
    throws(() => result({ ...state, ...change }), { name: /TypeError|RangeError/ }, message)
  }
})

test('a mutated state gives a result, or an error of ours', () => {
  const junk = fc.constantFrom(
    null,
    undefined,
    -1,
    0.5,
    2 ** 53,
    1e9,
    'NaN',
    '7n',
    'x',
    true,
    [],
    [[]],
    [1, 2],
    {},
    { re: 1 },
    'int64',
    'generic',
    'complex64',
  )
  /** `value` with `leaf` put somewhere inside it. */
  function mutated(value, [step, ...path], leaf) {
    const keys = typeof value === 'object' && value !== null ? Object.keys(value) : []
    if (step === undefined || keys.length === 0) return leaf
    const key = keys[step % keys.length]
    return Object.assign(structuredClone(value), { [key]: mutated(value[key], path, leaf) })
  }
  const paths = fc.array(fc.nat(50), { minLength: 1, maxLength: 6 })
  const check = (name, path, leaf) => {
    const { concat, result } = mergeable(STORED_REDUCTIONS[name][0])
    const state = mutated(stored[name], path, leaf)
    try {
      result(state)
      result(concat(state, state))
    } catch (error) {
      match(error.message, /^\w+: /)
    }
  }
  forAll([fc.constantFrom(...Object.keys(stored)), paths, junk], check, 3000)
})

test.run()
