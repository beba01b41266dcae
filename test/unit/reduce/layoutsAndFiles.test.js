// What a reduction reads from a file, and what it compiles.

import { join } from 'node:path'
import * as nd from 'ndpipe'
import { openNpy, saveNpy } from 'ndpipe/fs'
import { test } from 'uvu'
import { close, equal, ok, same } from '../../support/assert.js'
import { node, scratchFolder, script } from '../../support/files.js'
import { ORDERS, range } from '../../support/oracle.js'
import { withReads } from '../../support/selection.js'
import { plain } from '../../support/statistics.js'

const { aggregate, argmax, max, mean, std, sum } = nd

const path = join(scratchFolder(), 'x.npy')

const jobsAlong = (x, dim) => ({
  mean: mean({ dims: dim }),
  aggregate: aggregate({ std, argmax, along: max({ dims: dim }), across: sum({ dims: dim - 1 }) }),
  median: nd.median({ dims: dim }),
  topK: nd.topK(2, { dim }),
  histogram: nd.histogram({ range: [0, 9000] }),
  dot: nd.dot(nd.arange(x.shape.at(-1))),
  'a lazy chain': (y) => nd.pipe(nd.lazy(y), nd.subtract(3), nd.square, sum({ dims: dim })),
  reduceBy: nd.reduceBy(
    range(x.shape[0]).map((i) => i % 3),
    mean({ dims: dim }),
  ),
  cumulative: nd.flow(nd.cumulative(max, { dim }), sum),
  rolling: nd.flow(nd.rolling(3, max, { dim }), sum),
  mergeable: (y) => nd.pipe(nd.mergeable(std({ dims: dim })), (m) => m.result(m.of(y))),
})

test('a file in either order is read once, with a cache of less than half of it', () => {
  const cacheBytes = 2 ** 20
  const excess = []
  for (const shape of [
    [600, 500],
    [5, 60_000],
    [30, 40, 250],
  ]) {
    for (const order of ORDERS) {
      const x = nd.fromFunction(shape, (i, j, k = 0) => (i * 7919 + j * 104_729 + k * 31) % 9973, {
        order,
      })
      saveNpy(path, x)
      const readsOf = (job) => {
        const file = openNpy(path, { cacheBytes })
        return withReads(() => job(file))
      }
      const once = readsOf((file) => nd.count(nd.filter((v) => v)(nd.values(file))))[1].length
      for (const dim of range(x.ndims)) {
        for (const [name, job] of Object.entries(jobsAlong(x, dim))) {
          const [actual, reads] = readsOf(job)
          close(plain(actual), plain(job(x)))
          // Blocks of windows overlap, and the page on which two rows meet may be read for each.
          const allowed = 1.25 * once
          if (reads.length > allowed)
            excess.push(`${name} along ${dim} of ${order} [${shape}]: ${reads.length} of ${once}`)
        }
      }
    }
  }
  equal(excess, [])
})

/** How often each job compiles JavaScript or WebAssembly in a new process, on arrays with this option. */
const compilations = (codegen) =>
  JSON.parse(
    node(
      script(`
let made = 0
const counting = (Class) => new Proxy(Class, { construct: (_, args) => (made++, new Class(...args)) })
globalThis.Function = counting(Function)
WebAssembly.Module = counting(WebAssembly.Module)
const nd = await import('ndpipe')
const later = await import('ndpipe/async')
const { writeNpy } = await import('ndpipe/fs')
const { reductionsFor } = await import('./test/support/statistics.js')
const data = Float64Array.from({ length: 80_000 }, (_, i) => i % 977)
const x = nd.ndarray('float64', data, [800, 100], [100, 1], 0, 'row-major', { codegen: ${codegen} })
const each = (options, job, from) => Promise.all(reductionsFor(x, options, from).map(job))
const merged = (m) => m.result(m.concat(m.of(x), JSON.parse(JSON.stringify(m.of(x)))))
const jobs = {
  array: () => each({}, (r) => r(x)),
  dims: () => each({ dims: [1], skipNaN: true }, (r) => r(x)),
  rows: () => each({ dims: [1] }, (r) => r(nd.rows(x))),
  list: () => each({ dims: [1] }, (r) => r([...nd.rows(x)])),
  values: () => [nd.sum, nd.median, nd.histogram, nd.topK(600)].map((r) => r(nd.values(x))),
  steps: () => [nd.sum, nd.median, nd.dot(Array(100).fill(1))].map((r) => nd.toArray(nd.map(r)(nd.rows(x)))),
  async: () => each({ dims: [1] }, (r) => r(nd.rows(x)), later),
  reduceBy: () => each({ dims: [1] }, (r) => nd.reduceBy(x, Array.from(data.subarray(0, 800), (v) => v % 2), r)),
  mergeable: () => each({ dims: [1] }, (r) => merged(nd.mergeable(r))),
  rolling: () => nd.rolling(x, 3, nd.mean),
  cumulative: () => nd.cumulative(x, nd.max),
  collect: () => later.collect(later.map((v) => v)(nd.values(x))),
  writeNpy: () => writeNpy(${JSON.stringify(path)}, later.map((v) => v)(nd.values(x))),
}
const counts = {}
for (const [name, job] of Object.entries(jobs)) {
  made = 0
  await job()
  if (made > 0) counts[name] = made
}
console.log(JSON.stringify(counts))`),
    ),
  )

test('codegen: false on the array compiles nothing', () => {
  equal(compilations(false), {})
  ok(compilations(true).array > 0)
  same(sum(nd.zeros([2, 2], { codegen: false }), { dims: 0 }).codegen, false)
})

test.run()
