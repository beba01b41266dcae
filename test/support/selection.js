// What the suites of selecting, ordering and padding share.

import fs from 'node:fs'
import { syncBuiltinESMExports } from 'node:module'
import { join } from 'node:path'
import fc from 'fast-check'
import * as nd from 'ndpipe'
import { openNpy, saveNpy } from 'ndpipe/fs'
import { equal, forAll, holds, ok, same } from './assert.js'
import { scratchFolder } from './files.js'
import { cases, largeShapes, nest, range, smallShapes } from './oracle.js'

const shaped = smallShapes({ minRank: 1, maxRank: 4 })

/** The same array behind an accessor, or behind a buffer that is read in runs as a file is. */
export function behind(kind, x) {
  if (kind === 'memory') return x
  const get = (i) => ('get' in x.data ? x.data.get(i) : x.data[i])
  const data = { length: x.data.length, get, set() {} }
  if (kind === 'runs') {
    data.readRun = (start, count, target, at) => {
      for (let i = 0; i < count; i++) target[at + i] = get(start + i)
    }
  }
  return nd.ndarray(x.dtype, data, x.shape, x.strides, x.offset, x.order, { readonly: true })
}

/** Checks `work(x, model, dim, ...extras)` on small and large arrays of every layout and buffer. */
export function forAllArrays(extras, work, among) {
  const kinds = fc.constantFrom('memory', 'memory', 'accessor', 'runs')
  for (const [shapes, runs] of [
    [shaped, 300],
    [largeShapes, 20],
  ]) {
    forAll(
      [cases({ shapes, among }), kinds, fc.nat(), ...extras],
      (model, kind, n, ...rest) =>
        work(behind(kind, model.x), model, n % model.shape.length, ...rest),
      runs,
    )
  }
}

/** `actual` is a new array of this dtype and shape, whose elements are `at` their subscripts. */
export function isNew(actual, dtype, shape, at) {
  equal([actual.dtype, actual.shape, actual.flags.READONLY], [dtype, shape, false])
  same(actual.data.length, actual.length)
  holds(actual, nest(shape, at))
}

/** The result of `work`, and the file position of each read that it made. */
export function withReads(work) {
  const { readSync } = fs
  const reads = []
  fs.readSync = (...args) => (reads.push(args[2]?.position ?? Number(args[4])), readSync(...args))
  syncBuiltinESMExports()
  try {
    return [work(), reads]
  } finally {
    fs.readSync = readSync
    syncBuiltinESMExports()
  }
}

const VIEWS = [
  (x) => x,
  nd.transpose,
  nd.flip,
  nd.slice('::-2, ..., 1:'),
  (x) => nd.broadcastTo(x, [2, ...x.shape]),
]

/** Each of `worksFor(x, dim)` gives on a file what it gives in memory, and never reads backwards. */
export function readsOnce(worksFor) {
  const path = join(scratchFolder(), 'items.npy')
  for (const shape of [
    [30, 20, 70],
    [3, 36_000],
  ]) {
    const stored = nd.fromFunction(shape, (i, j, k = 0) => (i * 7919 + j * 104_729 + k * 31) % 9973)
    saveNpy(path, stored)
    for (const view of VIEWS) {
      const x = view(stored)
      for (const work of range(x.ndims).flatMap((dim) => worksFor(x, dim))) {
        const file = view(openNpy(path, { cacheBytes: 2 ** 17 }))
        const [actual, reads] = withReads(() => work(file))
        equal(actual, work(x))
        const isForwards = reads.every((position, i) => i === 0 || position > reads[i - 1])
        ok(reads.length > 0 && isForwards, `${work} on [${x.shape}] by [${x.strides}]`)
      }
    }
  }
}
