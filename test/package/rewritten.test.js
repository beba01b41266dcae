// Large pipelines on the build as a user's tools leave it. Being large, they use generated loops.

import { transformSync } from '@swc/wasm'
import { buildSync } from 'esbuild'
import { test } from 'uvu'
import { equal, ok } from '../support/assert.js'
import { node, ROOT } from '../support/files.js'

const N = 2 ** 16

/** For each expression over `x`, which is 0 to 2N − 1 in N rows, the answer by arithmetic. */
const ANSWERS = {
  'count(rows(x))': N,
  'count(toArrayEach(columns(x)))': 2,
  'Array.from(values(transpose(x)))[N]': 1,
  'Array.from(entries(x))[5]': [[2, 1], 5],
  'Array.from(toArrayEach(rows(x)))[N - 1]': [2 * N - 2, 2 * N - 1],
  'pipe(x, values, map((v) => v * 3), filter((v) => v % 2 === 1), reduce(0, (a, b) => a + b))':
    3 * N * N,
  'pipe(x, rows, map(sum), sum)': N * (2 * N - 1),
  'pipe(x, rows, map(([a, b]) => b - a), sum)': N,
  'pipe(x, windows([2, 2]), map(multiply(array([[-1, 0], [0, 1]]))), map(sum), collect, sum)':
    3 * (N - 1),
  'pipe(x, tiles([4, 2]), map(max), collect).iget(2)': 23,
  'pipe(zipValues([x, flip(x)]), map(([a, b]) => a + b), max)': 2 * N - 1,
  'sum(subtract(sqrt(multiply(x, x)), x))': 0,
  'sum(greater(x, N))': N - 1,
  'sum(mapValues(x, (v) => v % 2))': N,
  'String(sum(pow(cast(x, "int64"), 2)))': String(((2 * N - 1) * 2 * N * (4 * N - 1)) / 6),
  'toNested(sum(x, { dims: [0] }))': [N * (N - 1), N * N],
  '[mean(x), argmax(x), variance(ones([N]))]': [N - 0.5, 2 * N - 1, 0],
  'max(cast(slice(x, ":512"), "float16"))': 1023,
  'sum(cast(x, "complex128"))': { re: N * (2 * N - 1), im: 0 },
  '[x.constructor.name, cast(x, "complex64").data.constructor.name]': ['ndarray', 'Complex64Array'],
}

const PROGRAM = `
  import { arange, argmax, array, cast, collect, columns, count, entries, filter, flip } from 'ndpipe'
  import { greater, map, mapValues, max, mean, multiply, ones, pipe, pow, reduce } from 'ndpipe'
  import { reshape, rows, slice, sqrt, subtract, sum, tiles, toArrayEach, toNested } from 'ndpipe'
  import { transpose, values, variance, windows, zipValues } from 'ndpipe'

  let compiled = 0
  globalThis.Function = new Proxy(Function, {
    construct: (Original, args) => (compiled++, new Original(...args)),
  })
  const N = ${N}
  const x = reshape(arange(2 * N), [N, 2])
  const answers = [${Object.keys(ANSWERS).join(',\n')}]
  console.log(JSON.stringify({ answers, compiled }))`

const bundle = (options) =>
  buildSync({
    stdin: { contents: PROGRAM, resolveDir: ROOT },
    bundle: true,
    format: 'esm',
    write: false,
    ...options,
  }).outputFiles[0].text

function toES5(code) {
  const lowered = transformSync(code, { jsc: { target: 'es5' } }).code
  ok(lowered.includes('_class_call_check'))
  return lowered
}

const BUILDS = {
  'lowered to ES5': () => toES5(bundle()),
  minified: () => bundle({ minify: true }),
  'minified with its names kept': () => bundle({ minify: true, keepNames: true }),
  'minified, then lowered': () => toES5(bundle({ minify: true })),
}

for (const [name, build] of Object.entries(BUILDS)) {
  test(`a build that is ${name} gives the right answers from generated loops`, () => {
    const { answers, compiled } = JSON.parse(node(['--input-type=module'], { input: build() }))
    equal(Object.fromEntries(Object.keys(ANSWERS).map((text, i) => [text, answers[i]])), ANSWERS)
    ok(compiled > 10, `${compiled} loops were compiled`)
  })
}

test.run()
