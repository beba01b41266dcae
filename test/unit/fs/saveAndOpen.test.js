import { constants } from 'node:buffer'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import * as fs from 'node:fs'
import { join } from 'node:path'
import { PassThrough } from 'node:stream'
import { pathToFileURL } from 'node:url'
import fc from 'fast-check'
import * as nd from 'ndpipe'
import { loadNpy, loadNpz, openNpy, saveNpy, saveNpz, writeNpy } from 'ndpipe/fs'
import { encodeNpy } from 'ndpipe/npy'
import { test } from 'uvu'
import { equal, forAll, holds, match, ok, rejects, same, throws } from '../../support/assert.js'
import { npyBytes, npyHeader, node, ROOT, run, scratchFolder, script } from '../../support/files.js'
import { cases, largeShapes, REAL } from '../../support/oracle.js'

const { arange, array, map, pipe, reshape, rows, sum, zeros } = nd

let folder, path
const scratch = scratchFolder()
test.before.each(() => {
  folder = fs.mkdtempSync(join(scratch, 'case-'))
  path = join(folder, 'x.npy')
})

/** A file of `count` elements that takes no room, and ends in the bytes of `last`. */
function sparse(descr, count, last) {
  const header = npyBytes(npyHeader(descr, `(${count},)`))
  fs.writeFileSync(path, header)
  const fd = fs.openSync(path, 'r+')
  fs.writeSync(fd, last, 0, last.byteLength, header.length + (count - 1) * last.byteLength)
  fs.closeSync(fd)
}

test('a saved array is the bytes of encodeNpy, and loads and opens whole', () => {
  forAll(
    [cases(), fc.constantFrom(1, 200, 1e6)],
    ({ x, nested }, cacheBytes) => {
      saveNpy(path, x)
      equal(new Uint8Array(fs.readFileSync(path)), encodeNpy(x))
      holds(loadNpy(pathToFileURL(path)), nested())
      holds(openNpy(path, { cacheBytes }), nested())
    },
    60,
  )
})

test('a file-backed array gives what one in memory does, bit for bit', () => {
  const work = (x) => [
    ...[nd.sum, nd.variance, nd.argmax].flatMap((f) => [
      f(x),
      f(x, { dims: 0 }),
      f(x, { dims: -1 }),
    ]),
    nd.abs(nd.flip(x)),
    nd.copy(nd.transpose(x)),
    nd.add(x, nd.flip(x, 0)),
    nd.mapValues(x, Number),
    nd.toArray(nd.values(x)),
    pipe(x, nd.lanes(-1), map(nd.mean), nd.toArray),
    nd.toArray(nd.batches(x, 400)).map((batch) => nd.toNested(batch)),
  ]
  forAll(
    [
      cases({ shapes: largeShapes, among: [...REAL, 'int64', 'bool'] }),
      fc.constantFrom(20_000, 1e7),
    ],
    ({ x }, cacheBytes) => {
      saveNpy(path, x)
      equal(work(openNpy(path, { cacheBytes })), work(array(nd.copy(x), { order: 'row-major' })))
    },
    25,
  )
})

test('a callback may read the file that is being walked', () => {
  saveNpy(path, arange(2000))
  const x = openNpy(path, { cacheBytes: 1000 })
  holds(
    nd.mapValues(x, (v) => v + sum(nd.slice(x, [{ start: 1999 - v, stop: 2000 - v }]))),
    Array(2000).fill(1999),
  )
})

test('get finds an element again once its page has been evicted and its memory reused', () => {
  saveNpy(path, arange(20_000))
  const x = openNpy(path, { cacheBytes: 2 ** 13 })
  for (const start of [0, 7777, 19_990, 0]) {
    for (let i = start; i < start + 10; i++) same(x.get(i), i)
    same(sum(x), 199_990_000)
    same(x.get(start + 9), start + 9)
  }
})

test('big-endian and string files open', () => {
  fs.writeFileSync(path, npyBytes(npyHeader('>u2', '(3,)'), [0, 1, 0, 2, 1, 0]))
  same(sum(openNpy(path, { cacheBytes: 2 })), 259)
  saveNpy(path, array(['a', 'bc'], { dtype: 'generic' }))
  holds(nd.copy(openNpy(path, { cacheBytes: 1 })), ['a', 'bc'])
})

test('huge files open, in bounded memory', () => {
  const before = process.memoryUsage().arrayBuffers
  sparse('<f8', 400_000_000, Float64Array.of(7))
  same(openNpy(path).get(399_999_999), 7)
  sparse('|u1', 2 ** 33, Uint8Array.of(9))
  same(sum(nd.slice(openNpy(path, { cacheBytes: 2 ** 20 }), '-50000000:')), 9)
  ok(process.memoryUsage().arrayBuffers - before < 10e6)
  sparse('|u1', Math.min(constants.MAX_LENGTH + 1, 2 ** 42), Uint8Array.of(9))
  throws(() => loadNpy(path), RangeError, /too many for one buffer; openNpy/)
})

test('a file above 2 GiB loads', () => {
  sparse('<f8', 2 ** 28 + 1, Float64Array.of(7))
  same(loadNpy(path).get(2 ** 28), 7)
})

test('an open array is read-only, and holds no handle', () => {
  saveNpy(path, arange(100))
  const nextHandle = () => {
    const fd = fs.openSync(path)
    fs.closeSync(fd)
    return fd
  }
  const before = nextHandle()
  const x = openNpy(path, { cacheBytes: 64 })
  same(sum(x), 4950)
  same(nextHandle(), before)
  throws(() => x.set(0, 1), TypeError, /read-only/)
  throws(() => x.data.set(1, 0), TypeError, /read-only/)
})

test('a file that changes gives an error', () => {
  const changes = [
    () => fs.truncateSync(path, 200),
    () => fs.writeFileSync(path, encodeNpy(nd.ones([100]))),
    () => saveNpy(path, nd.ones([100])),
  ]
  for (const change of changes) {
    fs.writeFileSync(path, encodeNpy(zeros([100])))
    const x = openNpy(path, { cacheBytes: 64 })
    x.get(0)
    change()
    for (const attempt of [1, 2])
      throws(() => x.get(99 - attempt), Error, /changed, truncated or replaced/)
  }
})

test('reading names the file and the cause', () => {
  fs.writeFileSync(path, encodeNpy(zeros([4])).subarray(0, -1))
  for (const read of [loadNpy, openNpy]) {
    throws(() => read(path), RangeError, /x\.npy: the input is truncated/)
    throws(() => read(folder), TypeError, /not a regular file/)
    throws(() => read(join(folder, 'absent')), Error, /ENOENT/)
    throws(() => read(3), TypeError, /path must be/)
  }
})

test('streams are stacked or concatenated, by either writer', async () => {
  const x = reshape(arange(300_000), [2, 150_000])
  for (const save of [saveNpy, writeNpy]) {
    const saved = async (source, options) => (await save(path, source, options), loadNpy(path))
    equal(await saved(rows(x)), x)
    equal(
      await saved(nd.batches(reshape(x, [-1, 3]), 999), { concatenate: true, shape: [2, -1] }),
      x,
    )
    equal(await saved(nd.transpose(x), { dtype: 'float32' }), nd.cast(nd.transpose(x), 'float32'))
    equal(await saved(reshape(x, [1, 2, -1, 1])), reshape(x, [1, 2, -1, 1]))
    equal(await saved(x.data, { shape: [2, -1] }), x)
    equal(await saved(nd.take(140_000)(x)), arange(140_000))
    holds(await saved([true, false]), [true, false])
    holds(await saved([], { dtype: 'int8' }), [])
  }
})

test('progress counts up to the size of the file', async () => {
  for (const save of [saveNpy, writeNpy]) {
    const reports = []
    await save(path, rows(zeros([400, 1000])), { onProgress: (report) => reports.push(report) })
    ok(
      reports.length > 2 &&
        reports.every(({ bytes }, i) => i === 0 || bytes > reports[i - 1].bytes),
    )
    equal(reports.at(-1), { bytes: fs.statSync(path).size, items: 400 })
  }
})

test('a file can be saved over while it is the source', async () => {
  saveNpy(path, reshape(arange(300_000), [-1, 1000]))
  for (const save of [saveNpy, writeNpy]) {
    await save(path, pipe(openNpy(path, { cacheBytes: 1e5 }), rows, map(nd.add(1))))
  }
  equal(loadNpy(path), reshape(arange(2, 300_002), [-1, 1000]))
})

test('links and modes survive a save', () => {
  saveNpy(path, zeros([1]))
  fs.chmodSync(path, 0o660)
  const link = join(folder, 'link.npy')
  fs.symlinkSync(path, link)
  saveNpy(link, [5])
  holds(loadNpy(path), [5])
  equal([fs.lstatSync(link).isSymbolicLink(), fs.statSync(path).mode & 0o777], [true, 0o660])
  throws(() => saveNpy(folder, [1]), TypeError, /not a regular file/)
})

function isUntouched() {
  holds(loadNpy(path), [1, 2, 3])
  equal(fs.readdirSync(folder), ['x.npy'])
}

test('a failed save leaves the old file, and nothing else', async () => {
  saveNpy(path, [1, 2, 3])
  const big = zeros([200_000])
  function* throwing() {
    yield big
    throw new Error('on purpose')
  }
  for (const save of [saveNpy, writeNpy]) {
    const fails = (source, options, message) =>
      rejects(async () => save(path, source, options), message)
    await fails(throwing(), {}, /on purpose/)
    await fails([big, zeros([1])], {}, /item 1 has shape \[1\]/)
    await fails([zeros([1, 2]), zeros([1, 3])], { concatenate: true }, /have \[n, 2\]/)
    await fails([1], { concatenate: true }, /no dimension to concatenate/)
    await fails([big], { shape: [7] }, /cannot take shape/)
    await fails(['a'], { dtype: 'generic' }, /dtype generic cannot be saved/)
    await fails([1], { progress: true }, /unknown option/)
    isUntouched()
  }
})

test('an abort closes the source and leaves the old file', async () => {
  saveNpy(path, [1, 2, 3])
  const source = new PassThrough({ objectMode: true })
  source.write(zeros([500_000]))
  const controller = new AbortController()
  await rejects(
    writeNpy(path, source, { signal: controller.signal, onProgress: () => controller.abort() }),
    { name: 'AbortError' },
  )
  ok(source.destroyed)
  const late = new AbortController()
  await rejects(writeNpy(path, [], { signal: late.signal, onProgress: () => late.abort() }), {
    name: 'AbortError',
  })
  isUntouched()
})

const endlessWriter = (onProgress) =>
  script(`
    import { saveNpy } from 'ndpipe/fs'
    function* forever() { for (;;) yield new Float64Array(1e5) }
    try {
      saveNpy(process.argv[1], forever(), { onProgress() { ${onProgress} } })
    } catch (error) {
      console.log(error.code)
    }`)

test('a write that finds no room leaves the old file', () => {
  saveNpy(path, [1, 2, 3])
  // A limit on the size of files fails a write in the middle, as a full disk does.
  match(
    run('sh', [
      '-c',
      'ulimit -f 3000; exec "$@"',
      'sh',
      process.execPath,
      ...endlessWriter(''),
      path,
    ]),
    /EFBIG/,
  )
  isUntouched()
})

test('a writer killed midway leaves the old file', async () => {
  saveNpy(path, [1, 2, 3])
  const pause = `console.log('writing'); Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 60000)`
  const child = spawn(process.execPath, [...endlessWriter(pause), path], { cwd: ROOT })
  await once(child.stdout, 'data')
  child.kill('SIGKILL')
  equal(await once(child, 'exit'), [null, 'SIGKILL'])
  holds(loadNpy(path), [1, 2, 3])
  same(fs.readdirSync(folder).filter((name) => name.endsWith('.tmp')).length, 1)
})

test('.npz files', () => {
  const arrays = { data: arange(1000), shape: array([true]) }
  saveNpz(path, arrays, { compress: true })
  equal(loadNpz(path), arrays)
  throws(() => loadNpz(path, { maxBytes: 10 }), RangeError, /maxBytes/)
  throws(() => saveNpz(path, { a: 1 }), TypeError, /'a' must be an ndarray/)
  equal(loadNpz(path), arrays)
})

test('codegen: false reaches the buffer in which scalars are gathered', () => {
  const tries = (codegen) =>
    node([
      ...script(`
        import { values, zeros } from 'ndpipe'
        import { saveNpy } from 'ndpipe/fs'
        let tries = 0
        globalThis.Function = new Proxy(Function, { construct: (F, args) => (tries++, new F(...args)) })
        saveNpy(process.argv[1], values(zeros([300_000], { codegen: ${codegen} })))
        process.stdout.write(String(tries))`),
      path,
    ])
  equal([tries(false), tries(true) > 0], ['0', true])
})

test.run()
