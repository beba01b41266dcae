// What a product reads, and what a program pays for it.

import { join } from 'node:path'
import { buildSync } from 'esbuild'
import * as nd from 'ndpipe'
import { openNpy, saveNpy } from 'ndpipe/fs'
import { test } from 'uvu'
import { equal, ok, same } from '../../support/assert.js'
import { node, ROOT, scratchFolder, script } from '../../support/files.js'
import { rough } from '../../support/floats.js'
import { withReads } from '../../support/selection.js'

const { covariance, matmul, transpose } = nd
const path = join(scratchFolder(), 'table.npy')

/** Each work gives on a file what it gives in memory, and reads little more than the file once. */
function readOnce(x, works, slack = 1) {
  saveNpy(path, x)
  const open = () => openNpy(path, { cacheBytes: 2 ** 15 })
  const whole = open()
  const pages = withReads(() => nd.sum(whole))[1].length
  for (const work of works) {
    const file = open()
    const [actual, reads] = withReads(() => work(file))
    equal(actual.data, work(x).data)
    ok(reads.length <= slack * pages, `${work} read ${reads.length} pages of ${pages}`)
  }
}

test('a tall file is read once, on either side', () => {
  const [right, weights] = [rough([20, 5], 'float32', 2), rough([3000], 'float32', 2)]
  const centred = (x) => nd.subtract(nd.lazy(x), 1)
  const gram = (x) => matmul(transpose(x), x)
  readOnce(rough([3000, 20], 'float32', 1), [
    gram,
    (x) => gram(centred(x)),
    (x) => matmul(x, right),
    (x) => matmul(centred(x), right),
    (x) => matmul(transpose(right), transpose(x)),
    (x) => matmul(weights, x),
    (x) => matmul(nd.reshape(x, [300, 10, 20]), right),
    covariance,
  ])
})

test('so is a file with more columns than a block, and one with its rows on many pages', () => {
  const left = rough([2, 270], 'float32', 2)
  readOnce(rough([270, 600], 'float32', 1), [(x) => matmul(left, x)], 2)
  const wide = nd.cast(rough([34, 16_500], 'float32', 1), 'int16')
  const mixing = rough([2, 34], 'float32', 2)
  readOnce(wide, [(x) => matmul(mixing, x), (x) => covariance(transpose(x))], 1.1)
})

test('a product compiles the kernels of its dtype and layout, once', () => {
  const code = `
    import * as nd from 'ndpipe'
    const { Module } = WebAssembly
    let count = 0
    WebAssembly.Module = function (bytes) { count++; return new Module(bytes) }
    const matrix = (Type, n) => nd.array(new Type(n * n), { shape: [n, n] })
    const [x, y, z] = [matrix(Float64Array, 100), matrix(Float64Array, 37), matrix(Int32Array, 50)]
    const pairs = [[x, x], [y, y], [x, nd.transpose(x)], [z, z]]
    console.log(pairs.map(([a, b]) => ((count = 0), nd.matmul(a, b), count)).join())`
  // The first also probes the host for SIMD.
  same(node(script(code)).trim(), '3,0,1,2')
})

test('only a program with a product bundles them', () => {
  const hasKernels = (names) =>
    buildSync({
      stdin: { contents: `export { ${names} } from 'ndpipe'`, resolveDir: ROOT },
      bundle: true,
      format: 'esm',
      write: false,
    }).outputFiles[0].text.includes('rowByColumns')
  equal(['matmul', 'array, add, dot, std'].map(hasKernels), [true, false])
})

test.run()
