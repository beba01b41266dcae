import fc from 'fast-check'
import * as nd from 'ndpipe'
import { test } from 'uvu'
import { equal, forAll, ok, same, throws, withoutCodegen } from '../../support/assert.js'
import { node, script } from '../../support/files.js'
import { cases, largeShapes, orders, range, REAL } from '../../support/oracle.js'

const { map, pipe, reduce, take, toArray, values } = nd

const mayGenerate = (() => {
  try {
    return new Function('return true')()
  } catch {
    return false
  }
})()

/** The sources that `work` compiles. */
function compiledBy(work) {
  const original = globalThis.Function
  const sources = []
  globalThis.Function = new Proxy(original, {
    construct: (target, args) => (sources.push(args.at(-1)), new target(...args)),
  })
  try {
    work()
  } finally {
    globalThis.Function = original
  }
  return sources
}

const size = (item) => (typeof item === 'number' ? item : JSON.stringify(item).length)

/** Each operator by its definition, on a generator. `f` gives the next state and what to yield. */
const stepwise = (initial, f) =>
  function* (items) {
    let state = initial
    for (const item of items) {
      const [next, yielded, isLast] = f(state, item)
      state = next
      yield* yielded
      if (isLast) return
    }
  }

const DEFINED = {
  map: (f) => stepwise(null, (_, v) => [null, [f(v)]]),
  filter: (f) => stepwise(null, (_, v) => [null, f(v) ? [v] : []]),
  tap: (f) => stepwise(null, (_, v) => (f(v), [null, [v]])),
  scan: (start, f) => stepwise(start, (total, v) => [(total = f(total, v)), [total]]),
  take: (n) => (n === 0 ? () => [] : stepwise(1, (k, v) => [k + 1, [v], k === n])),
  drop: (n) => stepwise(0, (k, v) => [k + 1, k < n ? [] : [v]]),
  takeWhile: (f) => stepwise(null, (_, v) => (f(v) ? [null, [v]] : [null, [], true])),
  dropWhile: (f) => stepwise(true, (drops, v) => (drops && f(v) ? [true, []] : [false, [v]])),
  enumerate: stepwise(0, (k, v) => [k + 1, [[k, v]]]),
}

/** Each makes a step from a number, a wrapper that logs the calls of a callback, and the operators. */
const STAGES = [
  (n, spy, { map }) => map(spy((v) => size(v) + n)),
  (n, spy, { filter }) => filter(spy((v) => Math.round(size(v)) % 5 !== n % 5)),
  (n, spy, { tap }) => tap(spy(() => n)),
  (n, spy, { scan }) =>
    scan(
      0,
      spy((total, v) => (total > n ? `${n}` : +total + Math.abs(size(v)))),
    ),
  (n, _, { take }) => take(n),
  (n, _, { take }) => take(n % 3),
  (n, _, { drop }) => drop(n % 700),
  (n, spy, { takeWhile }) => takeWhile(spy((v, count) => count < n)),
  (n, spy, { dropWhile }) => dropWhile(spy((v, count) => count < n % 700 || size(v) < 0)),
  (_, __, { enumerate }) => enumerate,
]

const TERMINALS = [
  () => toArray,
  () => nd.count,
  () => nd.first,
  () => (items) => [...items],
  (n, spy) => (items) => {
    const isLast = spy((v, count) => count === n % 600)
    for (const item of items) if (isLast(item)) return item
  },
  (n, spy) => nd.forEach(spy(() => n)),
  (n, spy) => nd.find(spy((v, count) => count === n)),
  (n, spy) => nd.some(spy((v, count) => count === n)),
  (n, spy) => nd.every(spy((v, count) => count !== n)),
  (n, spy) =>
    reduce(
      0,
      spy((total, v) => total + size(v)),
    ),
  (n, spy) =>
    reduce(
      -0,
      spy((total, v, count) => (count === n % 600 ? [total] : Number(total) + size(v))),
    ),
  (n, spy) =>
    reduce(
      null,
      spy((total, v) => total + size(v)),
    ),
]

test('terminals and for…of give the results and the calls that define the operators', () => {
  const choice = (list) => fc.tuple(fc.constantFrom(...list), fc.noBias(fc.nat(9000)))
  const sources = fc.constantFrom(values, values, values, nd.entries)
  const arrays = cases({ shapes: largeShapes, among: [...REAL, 'bool', 'generic'] })
  forAll(
    [arrays, sources, orders, fc.array(choice(STAGES), { maxLength: 4 }), choice(TERMINALS)],
    ({ x }, source, order, stages, terminal) => {
      const run = (operators) => {
        const calls = []
        const steps = [...stages, terminal].map(([make, n], position) => {
          let count = 0
          return make(
            n,
            (f) =>
              (...args) => (calls.push(position, ...args), f(...args, count++)),
            operators,
          )
        })
        return [steps.reduce((items, step) => step(items), source(x, { order })), calls]
      }
      const expected = run(DEFINED)
      const fused = () => run(nd)
      equal(fused(), expected)
      equal(withoutCodegen(fused), expected)
    },
    150,
  )
})

test('an accumulator may change type at any item of an unrolled loop', () => {
  const x = nd.slice(nd.reshape(nd.arange(1100), [100, 11]), ':, :10')
  const items = [...x]
  for (const turn of [...items.slice(0, 12), ...items.slice(-3)]) {
    const f = (a, v) => (v === turn ? `${a}` : a + v)
    same(pipe(x, values, reduce(0, f)), items.reduce(f, 0))
    same(
      pipe(x, values, take(items.indexOf(turn) + 1), reduce(0, f)),
      items.filter((v) => v <= turn).reduce(f, 0),
    )
  }
})

test('a fused loop reads no more elements than it needs', () => {
  const read = []
  const x = nd.ndarray(
    'float64',
    { length: 1e12, get: (i) => read.push(i), set() {} },
    [1e12],
    [1],
    0,
    'row-major',
  )
  pipe(x, values, take(0), toArray)
  pipe(x, values, take(3), toArray)
  equal(read, [0, 1, 2])
  equal(pipe(nd.broadcastTo(nd.ones([]), [1e6, 1e6]), values, take(3), toArray), [1, 1, 1])
})

test('a pipeline can run inside itself, and again after a throw', () => {
  const x = nd.ones([600])
  const total = (depth) =>
    pipe(
      x,
      values,
      nd.enumerate,
      map(([i]) => (i === 0 && depth > 0 ? total(depth - 1) : 1)),
      nd.sum,
    )
  throws(
    () =>
      pipe(
        x,
        values,
        map(() => null.x),
        nd.sum,
      ),
    TypeError,
    /null/,
  )
  same(total(2), 600 + 599 + 599)
})

test('an error in a callback, or return, ends a run that is stepped by hand', () => {
  for (const length of [5, 600]) {
    const stream = map((v) => (v === 1 ? null.x : v))(values(nd.arange(length)))
    const [failed, closed] = [stream[Symbol.iterator](), stream[Symbol.iterator]()]
    same(failed.next().value, 0)
    throws(() => failed.next(), TypeError, /null/)
    closed.return()
    for (const { value, done } of [failed.next(), closed.next()])
      equal([value, done], [undefined, true])
  }
})

test('very long pipelines run', () => {
  const stream = range(100).reduce((s) => map((v) => v + 1)(s), values(nd.zeros([1000])))
  same(nd.sum(stream), 100_000)
})

test('large runs are compiled once, and caller text is never in the source', () => {
  const x = nd.arange(1000)
  const run = () =>
    same(
      pipe(
        x,
        values,
        map((v) => v + 'SECRET */ `'.length),
        reduce(0, (a, v) => a + v),
      ),
      510_500,
    )
  const sources = compiledBy(() => (run(), nd.mapValues(x, (v) => v + 'SECRET'.length)))
  same(sources.length > 0, mayGenerate)
  ok(sources.every((source) => !source.includes('SECRET')))
  equal(compiledBy(run), [])
})

test('the cache of loops is bounded', () => {
  const x = nd.arange(512)
  const kinds = [map((v) => v), nd.tap(() => {}), nd.drop(0), take(Infinity)]
  const run = (n) =>
    same(nd.count(pipe(values(x), ...range(5).map((k) => kinds[(n >> (2 * k)) & 3]))), 512)
  range(1024).forEach(run)
  equal(
    compiledBy(() => run(1023)),
    [],
  )
  same(compiledBy(() => run(0)).length, mayGenerate ? 1 : 0)
})

test('small inputs, codegen: false and configure never even try', () => {
  const work = `
    const y = nd.abs(nd.add(nd.transpose(x), 1))
    nd.pipe(y, nd.rows, nd.map(nd.sum), nd.sum), nd.pipe(y, nd.values, nd.mean), [...nd.entries(y)], [...y], [...nd.enumerate(y)]
    nd.toNested(nd.cast(nd.mapValues(y, (v) => v), 'bool')), nd.variance(y, { dims: 0 }), nd.collect(nd.rows(y))`
  const tries = (setUp) =>
    Number(
      node(
        script(`
      import * as nd from 'ndpipe'
      let tries = 0
      globalThis.Function = new Proxy(Function, { construct: (F, args) => (tries++, new F(...args)) })
      ${setUp}; ${work}
      process.stdout.write(String(tries))`),
      ),
    )
  same(tries('const x = nd.zeros([4, 4])'), 0)
  same(tries('const x = nd.zeros([700, 700], { codegen: false })'), 0)
  same(tries('nd.configure({ codegen: false }); const x = nd.zeros([700, 700])'), 0)
  ok(tries('const x = nd.zeros([700, 700])') > 0)
  throws(() => nd.configure({ codeGen: false }), TypeError, /unknown option/)
})

test('generated and plain loops agree bit for bit', () => {
  const work = (x) => [
    ...[
      nd.abs,
      nd.sqrt,
      nd.square,
      nd.sin,
      nd.copy,
      nd.cast('int64'),
      nd.mapValues((v) => Number(v) / 3),
    ].map((f) => f(x)),
    ...[nd.add, nd.multiply, nd.divide, nd.less, nd.maximum].flatMap((f) => [
      f(x, nd.flip(x)),
      f(x, 0.3),
    ]),
    ...[nd.sum, nd.variance, nd.argmin, nd.product].flatMap((f) => [
      f(x),
      // A product of 64-bit integers would not fit their dtype.
      f(x, { dims: 0, dtype: f === nd.product ? 'float64' : undefined }),
      f(values(x)),
    ]),
    nd.add(nd.copy(x), nd.copy(x)),
    nd.where(nd.greater(x, 2), x, 1),
  ]
  forAll(
    [cases({ shapes: largeShapes, among: [...REAL, 'int64'] })],
    ({ x }) => {
      equal(
        work(x),
        withoutCodegen(() => work(x)),
      )
    },
    40,
  )
})

test.run()
