// Archives as people save them, in every reader.

import * as fs from 'node:fs'
import { join } from 'node:path'
import { runInNewContext } from 'node:vm'
import { deflateRawSync, gzipSync } from 'node:zlib'
import { unzipSync, zipSync } from 'fflate'
import { arange, array, flip, slice, sum, zeros } from 'ndpipe'
import { loadNpz, openNpz, saveNpz } from 'ndpipe/fs'
import { decodeNpz, encodeNpy, encodeNpz } from 'ndpipe/npy'
import { test } from 'uvu'
import { equal, holds, match, ok, same, throws } from '../../support/assert.js'
import { inSmallHeap, npyOf, scratchFolder } from '../../support/files.js'
import { writeZip64, zip64 } from '../../support/zip.js'

const path = join(scratchFolder(), 'x.npz')
const npy = (...values) => encodeNpy(array(values))

function archives(bytes, options) {
  fs.writeFileSync(path, bytes)
  return [decodeNpz(bytes, options), loadNpz(path, options), openNpz(path, options)]
}

test('a member that cannot be read throws on access, and spoils no other', () => {
  const bytes = zip64([
    { name: 'meta.npy', bytes: npyOf(`'|O'`, '()', [0x80, 4]) },
    { name: 'cut.npy', bytes: npy(1, 2).subarray(0, -1) },
    { name: 'other.npy', bytes: npy(3), packed: deflateRawSync(npy(4)) },
    { name: 'x.npy', bytes: npy(1, 2) },
  ])
  for (const archive of archives(bytes)) {
    equal(Object.keys(archive), ['meta', 'cut', 'other', 'x'])
    throws(() => archive.meta, TypeError, /'meta\.npy': .*pickle/)
    throws(() => archive.cut, RangeError, /'cut\.npy': the input is truncated/)
    throws(() => archive.other, RangeError, /'other\.npy' fails its checksum/)
    holds(archive.x, [1, 2])
    same(archive.x, archive.x)
  }
  const alone = decodeNpz(zipSync({ 'meta.npy': npyOf(`'|O'`, '()') }))
  throws(() => alone.meta, TypeError, /pickle/)
})

test('{ dtype } checks each member', () => {
  const bytes = encodeNpz({ a: zeros([1]), b: zeros([1], { dtype: 'int8' }) })
  for (const archive of archives(bytes, { dtype: 'int8' })) {
    holds(archive.b, [0])
    throws(() => archive.a, TypeError, /'a\.npy': the dtype is float64, not int8/)
  }
})

test('what macOS adds is left out, and the last of a name counts', () => {
  const bytes = zip64([
    { name: 'x.npy', bytes: npy(1) },
    { name: '__MACOSX/._x.npy', bytes: Uint8Array.of(0, 5, 22, 7) },
    { name: 'x.npy', bytes: npy(2) },
    { name: 'y', bytes: npy(3) },
    { name: 'y.npy', bytes: npy(4) },
    { name: '__proto__', bytes: Uint8Array.of(9) },
  ])
  for (const archive of archives(bytes)) {
    equal(Object.keys(archive), ['x', 'y', '__proto__'])
    equal(
      Object.values(archive).map((x) => x.get(0)),
      [2, 3, 9],
    )
  }
})

test('labels beside a member above 4 GB are read at once, and the member in pages', () => {
  const before = process.memoryUsage().arrayBuffers
  writeZip64(path, [
    { name: 'big.npy', bytes: npyOf(`'|u1'`, '(5000000001,)', [7]), hole: 5e9 },
    { name: 'labels.npy', bytes: npy(3, 4) },
  ])
  const [loaded, opened] = [loadNpz(path), openNpz(path, { verify: false })]
  for (const { labels } of [loaded, opened]) holds(labels, [3, 4])
  equal([opened.big.get(0), opened.big.get(5e9), opened.big.flags.READONLY], [7, 0, true])
  throws(() => loaded.big, RangeError, /do not fit in maxBytes .*openNpz/)
  throws(() => loadNpz(path, { maxBytes: 1e9 }), RangeError, /archive inflates to/)
  ok(process.memoryUsage().arrayBuffers - before < 10e6)
})

test('openNpz inflates within maxBytes, and notices a change', () => {
  saveNpz(path, { small: zeros([1]), large: zeros([1000]) }, { compress: true })
  const archive = openNpz(path, { maxBytes: 1000 })
  throws(() => archive.large, RangeError, /8128 bytes do not fit in maxBytes of 1000/)
  saveNpz(path, { small: array([1]), large: zeros([1000]) }, { compress: true })
  throws(() => archive.small, Error, /changed, truncated or replaced/)
})

test('a stored member is checked when it is first accessed, unless verify is false', () => {
  const damage = (length, edit, verify) => {
    const bytes = Buffer.from(encodeNpz({ x: arange(length) }))
    edit(bytes)
    fs.writeFileSync(path, bytes)
    return openNpz(path, { cacheBytes: 2 ** 20, verify })
  }
  const fails = (work) => throws(work, RangeError, /'x\.npy' fails its checksum/)
  same(sum(damage(500_000, () => {}).x), 124_999_750_000)
  const toInfinity = (bytes) => bytes.set([0xf0, 0x7f], bytes.indexOf('NUMPY') + 127 + 8 + 6)
  const archive = damage(500_000, toInfinity)
  fails(() => sum(slice(archive.x, ':10')))
  fails(() => sum(flip(archive.x)))
  same(sum(damage(500_000, toInfinity, false).x), Infinity)
  fails(() => damage(1000, (bytes) => (bytes[4000] ^= 1)).x)
  fails(() => damage(500_000, (bytes) => bytes.write('4', bytes.indexOf('500000'))).x)
})

test('inflating stops soon after the last block', () => {
  const bytes = encodeNpy(zeros([4e6]))
  const packed = deflateRawSync(bytes, { level: 0 })
  const archive = () => zip64([{ name: 'x.npy', bytes, packed }])
  same(decodeNpz(archive()).x.length, 4e6)
  packed[0] |= 1
  throws(() => decodeNpz(archive()), RangeError, /'x\.npy' ends after \d+ of its 32000128 bytes/)
})

test('another kind of file is named', () => {
  throws(() => decodeNpz(npy(1)), TypeError, /looks like \.npy/)
  throws(() => decodeNpz(gzipSync(encodeNpz({}))), TypeError, /gzipped/)
  throws(() => decodeNpz(new Uint8Array(0)), TypeError, /no ZIP directory$/)
})

test('a name is UTF-8 if its flag says so, and otherwise code page 437, as in NumPy', () => {
  const bytes = zip64([{ name: 'é.npy', bytes: npy(1) }])
  equal(Object.keys(decodeNpz(bytes)), ['é'])
  bytes.writeUInt16LE(0, bytes.indexOf('PK\x01\x02') + 8)
  equal(Object.keys(decodeNpz(bytes)), ['├⌐'])
})

test('encodeNpz gives the bytes of saveNpz, and deflates what another reader inflates', () => {
  const noise = array(Float32Array.from({ length: 3e5 }, (_, i) => Math.sin(i * i)))
  const arrays = { é: arange(2e5), noise, none: zeros([0]) }
  saveNpz(path, arrays)
  ok(fs.readFileSync(path).equals(encodeNpz(arrays)))
  const members = unzipSync(encodeNpz(arrays, { compress: true }))
  for (const [name, x] of Object.entries(arrays)) {
    same(Buffer.compare(members[`${name}.npy`], encodeNpy(x)), 0)
  }
})

test('encodeNpz takes a Map of another realm', () => {
  const arrays = runInNewContext('new Map([["x", x]])', { x: array([1]) })
  holds(decodeNpz(encodeNpz(arrays)).x, [1])
})

test('a huge broadcast is refused by its limit, in a small heap', () => {
  const output = inSmallHeap(`
    import { array, broadcastTo } from 'ndpipe'
    import { encodeNpy, encodeNpz } from 'ndpipe/npy'
    const huge = (value, dtype, size) => broadcastTo(array([value], { dtype }), [size])
    for (const work of [
      () => encodeNpz({ x: huge(1, 'int16', 2e9) }),
      () => encodeNpz({ x: huge('a'.repeat(1000), 'generic', 2e6) }),
      () => encodeNpz({ x: huge('a', 'generic', 2e9) }),
      () => encodeNpy(huge(1, 'generic', 2e9)),
    ]) try { work() } catch (error) { console.log(error.message) }`)
  match(output, /^(.* at most 4 GB, .*\n){2}(.* limit of 33554432 elements .*\n?){2}$/)
})

test.run()
