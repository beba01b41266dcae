// What passes between ndpipe/fs and the system: renames that fail, and how much is read.

import fs from 'node:fs'
import { syncBuiltinESMExports } from 'node:module'
import { join } from 'node:path'
import * as nd from 'ndpipe'
import { loadNpy, openNpy, saveNpy, writeNpy } from 'ndpipe/fs'
import { test } from 'uvu'
import { equal, holds, ok, same, throws } from '../../support/assert.js'
import { npyOf, scratchFolder } from '../../support/files.js'

const { array, filter, pipe, rows, slice } = nd

const folder = scratchFolder()
const path = join(folder, 'x.npy')
const temporaries = () => fs.readdirSync(folder).filter((name) => name.endsWith('.tmp'))

/** Runs `work` while a function of node:fs is `wrap` of itself. */
function wrapping(name, wrap, work) {
  const original = fs[name]
  fs[name] = wrap(original)
  syncBuiltinESMExports()
  try {
    return work()
  } finally {
    fs[name] = original
    syncBuiltinESMExports()
  }
}

const failing = (times, code) => (rename) => (from, to) => {
  if (times-- > 0) throw Object.assign(new Error(code), { code })
  rename(from, to)
}

test('a rename that Windows refuses is tried again, and then the finished file is kept', () => {
  wrapping('renameSync', failing(2, 'EPERM'), () => saveNpy(path, [1]))
  const save = (code) => wrapping('renameSync', failing(Infinity, code), () => saveNpy(path, [2]))
  throws(() => save('EIO'), Error, /^EIO$/)
  equal(temporaries(), [])
  let error
  try {
    save('EPERM')
  } catch (caught) {
    error = caught
  }
  const kept = join(folder, temporaries()[0])
  ok(error.code === 'EPERM' && error.message.endsWith(`kept as ${kept}`), error.message)
  holds(loadNpy(path), [1])
  holds(loadNpy(kept), [2])
})

test('a filter that passes no rows is saved with their dtype and shape', async () => {
  const none = pipe(
    nd.zeros([5, 3], { dtype: 'float32' }),
    rows,
    filter(() => false),
  )
  for (const save of [saveNpy, writeNpy]) {
    await save(path, none)
    equal([loadNpy(path).dtype, loadNpy(path).shape], ['float32', [0, 3]])
  }
  saveNpy(
    path,
    pipe(
      array([['a']], { dtype: 'generic' }),
      rows,
      filter(() => false),
    ),
  )
  same(loadNpy(path).length, 0)
})

test('the name of a file is escaped in errors, as its contents are', () => {
  const odd = join(folder, '\x1b[2J.npy')
  fs.writeFileSync(odd, npyOf(`[('\x1b[31m', '\x07')]`, '(1,)'))
  for (const read of [loadNpy, openNpy]) {
    throws(
      () => read(odd),
      TypeError,
      /^[ -~]*\\x1B\[2J\.npy: field '\\x1B\[31m': dtype '\\x07'[ -~]*$/,
    )
  }
})

/** The result of `work`, and the numbers of reads and of bytes that it took. */
function reading(work) {
  const cost = { reads: 0, bytes: 0 }
  const counting = (read) => (fd, bytes, options) => {
    cost.reads++
    cost.bytes += bytes.byteLength
    return read(fd, bytes, options)
  }
  return { result: wrapping('readSync', counting, work), ...cost }
}

test('columns of a file larger than the cache do not each cost the file', () => {
  const [height, width] = [300, 2 ** 18]
  const header = npyOf(`'|V2'`, `(${height}, ${width / 2})`)
  fs.writeFileSync(path, header)
  fs.truncateSync(path, header.length + height * width)
  const fd = fs.openSync(path, 'r+')
  for (let row = 0; row < height; row++) {
    fs.writeSync(fd, Uint8Array.of(row % 251, 1), 0, 2, header.length + row * width + 6)
  }
  fs.closeSync(fd)
  const x = openNpy(path)
  const column = () => nd.toNested(nd.copy(slice(x, ':, 3:5, 0')))
  const expected = Array.from({ length: height }, (_, row) => [row % 251, 0])
  equal(column(), expected)
  const again = reading(() => [column(), expected.map((_, row) => x.get(row, 3, 1))])
  equal(again.result, [expected, Array(height).fill(1)])
  ok(again.bytes < (height * width) / 20, String(again.bytes))
  // Passes in order bring the pages back.
  const total = nd.sum(x)
  const scan = reading(() => nd.sum(x))
  equal([scan.result, total], Array(2).fill(height + expected.reduce((sum, [v]) => sum + v, 0)))
  ok(scan.reads <= (height * width) / 2 ** 19, String(scan.reads))
})

test('a traversal across a file larger than the cache does not read it for each item', () => {
  const stored = nd.randomUniform([100, 8000], { seed: 1 })
  saveNpy(path, stored)
  for (const work of [
    (x) =>
      pipe(
        x,
        rows,
        nd.map((row) => row.get(0) + nd.max(row)),
        nd.collect,
      ),
    (x) => pipe(x, nd.batches(8), nd.map(nd.max), nd.collect),
    nd.mapValues((v) => 2 * v),
  ]) {
    const file = nd.transpose(openNpy(path, { cacheBytes: 2 ** 21 }))
    const { result, bytes } = reading(() => work(file))
    ok(nd.arrayEqual(result, work(nd.transpose(stored))))
    ok(bytes < 12 * stored.byteLength, String(bytes / stored.byteLength))
  }
})

test('a reduction of short rows of a file gives the bits of its copy', () => {
  const stored = nd.randomUniform([300, 100, 3], { seed: 2, dtype: 'float32' })
  saveNpy(path, stored)
  for (const r of [nd.sum, nd.std, nd.argmax])
    for (const dims of [2, [1, 2], 0])
      ok(nd.arrayEqual(r(openNpy(path), { dims }), r(stored, { dims })))
})

test.run()
