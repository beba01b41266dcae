// Ways to write a small program, each against a hand-written loop on about a million elements.
// An argument picks rows by name: node test/bench/styles.js 'for…of'

import { join } from 'node:path'
import * as nd from 'ndpipe'
import * as later from 'ndpipe/async'
import { openNpy, saveNpy } from 'ndpipe/fs'
import { scratchFolder } from '../support/files.js'
import { bestOfFirstRuns, checkAgree, heading, machine, report, time } from './harness.js'
import { noise, useLibrary } from './inputs.js'

const { batches, collect, count, filter, flatMap, flow, map, pipe, rows, values, windows } = nd
const { divide, max, min, multiply, square, subtract, sum } = nd

const [HEIGHT, WIDTH] = [900, 1080]
const SIZE = HEIGHT * WIDTH
const [doubles, singles, bytes] = [Float64Array, Float32Array, Uint8Array].map((T) =>
  noise(SIZE, T),
)
const inRowsOf = (n, data = doubles) => nd.array(data, { shape: [-1, n] })
const [points, table, image] = [inRowsOf(3), inRowsOf(12), inRowsOf(WIDTH, bytes)]
const blocks = nd.toArray(batches(points, 4096))
const weights = noise(9, Float64Array, 2)
const kernel = inRowsOf(3, weights)

const path = join(scratchFolder(), 'points.npy')
saveNpy(path, points)
const file = openNpy(path)

function sumOfAreas() {
  let total = 0
  for (let i = 0; i < SIZE; i += 3) total += doubles[i] * (doubles[i + 1] - doubles[i + 2])
  return total
}

function sumOfSquares() {
  let total = 0
  for (let i = 0; i < SIZE; i++) total += (singles[i] - 0.5) * (singles[i] - 0.5)
  return total
}

/** Each use gets a loop of its own, in which `body` sets `v` from the row that starts at `d[i]`. */
function eachRow(body) {
  const loop = new Function(
    'd',
    `const out = new Float64Array(d.length / 12)
    for (let i = 0, n = 0; i < d.length; i += 12) { let v = 0; ${body}; out[n++] = v }
    return out`,
  )
  return () => loop(doubles)
}

/** The same for each 3 × 3 window of the image, whose rows start at `d[a]`, `d[b]` and `d[c]`. */
function eachWindow(value) {
  const loop = new Function(
    'd',
    'k',
    `const out = new Float64Array(${(HEIGHT - 2) * (WIDTH - 2)})
    for (let i = 0, n = 0; i < ${HEIGHT - 2}; i++)
      for (let a = i * ${WIDTH}, end = a + ${WIDTH - 2}; a < end; a++) {
        const b = a + ${WIDTH}, c = b + ${WIDTH}
        out[n++] = ${value}
      }
    return out`,
  )
  return () => loop(bytes, weights)
}

const WEIGHTED = [...'abc'].flatMap((row, i) =>
  [0, 1, 2].map((j) => `d[${row} + ${j}] * k[${3 * i + j}]`),
)

const spanOf = nd.defineReduction({
  name: 'span',
  start: { last: 0, total: 0 },
  add: ({ last, total }, v) => ({ last: v, total: total + Math.abs(v - last) }),
  finish: ({ total }) => total,
})

// prettier-ignore
const STYLES = {
  'a pipe of math to a sum, float32': [() => pipe(nd.array(singles), subtract(0.5), square, sum), sumOfSquares],
  '`rows` of 12, `map(flow(square, sum))`': [
    () => pipe(table, rows, map(flow(square, sum)), collect).data,
    eachRow('for (let j = 0; j < 12; j++) v += d[i + j] * d[i + j]')],
  '`values`, `map(f)`, `sum`': [
    () => pipe(nd.array(singles), values, map((v) => (v - 0.5) * (v - 0.5)), sum), sumOfSquares],
  'your own reduction of each row of 12': [
    () => spanOf(table, { dims: 1 }).data,
    eachRow('for (let j = 0, last = 0; j < 12; last = d[i + j++]) v += Math.abs(d[i + j] - last)')],
  '`get` in your own loop': [() => {
    let total = 0
    for (let i = 0; i < SIZE / 3; i++) total += points.get(i, 0) * (points.get(i, 1) - points.get(i, 2))
    return total
  }, sumOfAreas],
  '`rows` of 3, a callback with `get`': [
    () => pipe(points, rows, map((p) => p.get(0) * (p.get(1) - p.get(2))), sum), sumOfAreas],
  'the same on a file': [
    () => pipe(file, rows, map((p) => p.get(0) * (p.get(1) - p.get(2))), sum), sumOfAreas],
  '`for…of` over `rows` of 3, with `get`': [() => {
    let total = 0
    for (const p of rows(points)) total += p.get(0) * (p.get(1) - p.get(2))
    return total
  }, sumOfAreas],
  '`rows` of 3, a callback that destructures': [
    () => pipe(points, rows, map(([x, y, z]) => x * (y - z)), sum), sumOfAreas],
  '`windows` of 3 × 3, a callback with four `get`': [
    () => pipe(image, windows([3, 3]), map((w) => w.get(0, 1) + w.get(2, 1) - w.get(1, 0) - w.get(1, 2)), collect).data,
    eachWindow('d[a + 1] + d[c + 1] - d[b] - d[b + 2]')],
  'the same with eight': [
    () => pipe(image, windows([3, 3]), map((w) =>
      w.get(0, 0) + w.get(0, 1) + w.get(0, 2) + w.get(1, 0) - w.get(1, 2) - w.get(2, 0) - w.get(2, 1) - w.get(2, 2)), collect).data,
    eachWindow('d[a] + d[a + 1] + d[a + 2] + d[b] - d[b + 2] - d[c] - d[c + 1] - d[c + 2]')],
  '`rows` of 12, `(r) => max(r) - min(r)`': [
    () => pipe(table, rows, map((r) => max(r) - min(r)), collect).data,
    eachRow(`let high = d[i], low = high
      for (let j = 1; j < 12; j++) { high = Math.max(high, d[i + j]); low = Math.min(low, d[i + j]) }
      v = high - low`)],
  '`for…of` over a pipeline with a `map`': [() => {
    let total = 0
    for (const v of pipe(points, rows, map((p) => p.get(0) * (p.get(1) - p.get(2))))) total += v
    return total
  }, sumOfAreas],
  '`rows` of 12, a pipeline inside the callback': [
    () => pipe(table, rows, map((r) => pipe(r, values, filter((v) => v > 0.5), count)), collect).data,
    eachRow('for (let j = 0; j < 12; j++) v += +(d[i + j] > 0.5)')],
  '`rows` of 12, `(r) => max(divide(r, sum(r)))`': [
    () => pipe(table, rows, map((r) => max(divide(r, sum(r)))), collect).data,
    eachRow(`let total = 0
      for (let j = 0; j < 12; j++) total += d[i + j]
      for (let j = 0; j < 12; j++) v = Math.max(v, d[i + j] / total)`)],
  '`windows` of 3 × 3, `(w) => sum(multiply(w, k))`': [
    () => pipe(image, windows([3, 3]), map((w) => sum(multiply(w, kernel))), collect).data,
    eachWindow(WEIGHTED.join(' + '))],
  'the same as `map(flow(multiply(k), sum))`': [
    () => pipe(image, windows([3, 3]), map(flow(multiply(kernel), sum)), collect).data,
    eachWindow(WEIGHTED.join(' + '))],
  'blocks of 4,096 rows of 3, `flatMap(rows)`, a callback with `get`': [
    () => pipe(blocks, flatMap(rows), map((p) => p.get(0) * (p.get(1) - p.get(2))), sum), sumOfAreas],
  '`rows` of 12, `filter`, `batches(32)`, `map(sum)`': [
    () => pipe(table, rows, filter((r) => r.get(0) > 0.5), batches(32), map(sum), sum),
    () => {
      let total = 0
      for (let i = 0; i < SIZE; i += 12) if (doubles[i] > 0.5) for (let j = 0; j < 12; j++) total += doubles[i + j]
      return total
    }],
  '`values`, `map(f)`, `windows` of 2, a callback with `get`': [
    () => pipe(nd.array(doubles), values, map((v) => v * v), windows(2), map((w) => Math.abs(w.get(1) - w.get(0))), sum),
    () => {
      let total = 0
      for (let i = 1; i < SIZE; i++) total += Math.abs(doubles[i] * doubles[i] - doubles[i - 1] * doubles[i - 1])
      return total
    }],
}

/** The pipeline on `blocks` again, where they come from an async source. */
async function fromAsyncSource() {
  async function* arriving() {
    yield* blocks
  }
  const times = { ndpipe: Infinity, 'a hand-written loop': Infinity }
  for (let run = 0; run < 9; run++) {
    const start = performance.now()
    const areas = pipe(
      arriving(),
      later.flatMap(rows),
      later.map((p) => p.get(0) * (p.get(1) - p.get(2))),
    )
    const total = await later.sum(areas)
    times.ndpipe = Math.min(times.ndpipe, performance.now() - start)
    times['a hand-written loop'] = Math.min(times['a hand-written loop'], time(sumOfAreas))
    checkAgree(ASYNC, total, sumOfAreas(), 1e-6)
  }
  return times
}

const ASYNC = 'async blocks, `flatMap(rows)`, a callback with `get`'

console.log(machine())
useLibrary()
heading('Styles, the best of the first nine runs')
for (const [name, [ndpipe, loop]] of Object.entries(STYLES)) {
  if (!name.match(process.argv[2] ?? '')) continue
  const { times, results } = bestOfFirstRuns({ ndpipe, 'a hand-written loop': loop })
  checkAgree(name, ...Object.values(results), 1e-6)
  report(name, times)
}
if (ASYNC.match(process.argv[2] ?? '')) report(ASYNC, await fromAsyncSource())
