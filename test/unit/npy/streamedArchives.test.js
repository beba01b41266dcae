// Archives that are never whole in memory, and archives as other programs write them.

import * as fs from 'node:fs'
import { join } from 'node:path'
import { deflateRawSync } from 'node:zlib'
import { unzipSync, zipSync } from 'fflate'
import * as nd from 'ndpipe'
import { count, first, toArray } from 'ndpipe/async'
import { loadNpz, openNpy, openNpz, saveNpy, saveNpz, streamNpz } from 'ndpipe/fs'
import { decodeNpz, encodeNpy, encodeNpz } from 'ndpipe/npy'
import { test } from 'uvu'
import { equal, holds, ok, rejects, same, throws } from '../../support/assert.js'
import { npyOf, scratchFolder } from '../../support/files.js'
import { writeZip64, zip64 } from '../../support/zip.js'

const { arange, array, arrayEqual, concatenate, reshape, zeros } = nd

const folder = scratchFolder()
const path = join(folder, 'x.npz')
const npy = (...values) => encodeNpy(array(values))
const table = reshape(arange(150_000), [50_000, 3])

test('streamNpz gives the batches of a member, stored or compressed, at each run', async () => {
  for (const compress of [false, true]) {
    fs.writeFileSync(
      path,
      encodeNpz({ before: zeros([3]), table, none: zeros([0, 2]) }, { compress }),
    )
    const stream = streamNpz(path, 'table', { size: 20_000, dtype: 'float64' })
    const batches = await toArray(stream)
    equal(
      batches.map(({ shape }) => shape[0]),
      [20_000, 20_000, 10_000],
    )
    ok(arrayEqual(concatenate(batches), table))
    same(await count(stream), 3)
    same(await count(streamNpz(path, 'none.npy')), 0)
  }
})

test('streamNpz reads no further than it is asked to', async () => {
  writeZip64(path, [{ name: 'x.npy', bytes: npyOf(`'|u1'`, '(50000000001,)', [7]), hole: 5e10 }])
  holds(await first(streamNpz(path, 'x', { size: 2 })), [7, 0])
  const noise = nd.sin(arange(200_000))
  saveNpz(path, { noise }, { compress: true })
  fs.writeFileSync(path, fs.readFileSync(path).fill(0xff, 1_400_000, 1_400_100))
  holds(await first(streamNpz(path, 'noise', { size: 1 })), [0])
  await rejects(count(streamNpz(path, 'noise')), /the archive is damaged: 'noise\.npy'/)
})

test('streamNpz finds damage before the last batch, or else at the end', async () => {
  const long = Buffer.concat([npy(1), Buffer.alloc(2 ** 19)])
  for (const [bytes, packed, message] of [
    [npy(1, 2), npy(1, 3), /'x\.npy' fails its checksum/],
    [npy(1, 2), npy(1, 2).subarray(0, -8), /ends after 136 of its 144 bytes/],
    [npy(1), npy(1, 2), /inflates past its 136 bytes/],
  ]) {
    fs.writeFileSync(path, zip64([{ name: 'x.npy', bytes, packed: deflateRawSync(packed) }]))
    await rejects(first(streamNpz(path, 'x')), message)
  }
  const packed = deflateRawSync(Buffer.from(long).fill(1, long.length - 1))
  fs.writeFileSync(path, zip64([{ name: 'x.npy', bytes: long, packed }]))
  await rejects(count(streamNpz(path, 'x')), /fails its checksum/)
})

test('streamNpz says what it cannot do', async () => {
  saveNpz(path, { x: zeros([2, 2], { order: 'column-major' }), y: zeros([1]) }, { compress: true })
  throws(() => streamNpz(path, 'z'), TypeError, /no member 'z'; the members are \['x', 'y'\]/)
  throws(() => streamNpz(path), TypeError, /name must be a string/)
  throws(() => streamNpz(path, 'y', { sise: 1 }), TypeError, /unknown option 'sise'/)
  await rejects(count(streamNpz(path, 'x')), /'x\.npy': the file is in Fortran order.*use openNpz/)
  const stream = streamNpz(path, 'y')
  fs.appendFileSync(path, 'more')
  await rejects(count(stream), /the file was changed/)
})

test('saveNpz writes what another reader takes for the files of encodeNpy', () => {
  saveNpy(join(folder, 'table.npy'), table)
  const arrays = {
    file: openNpy(join(folder, 'table.npy')),
    lazy: nd.sqrt(nd.lazy(table)),
    fortran: nd.copy(table, { order: 'column-major' }),
    größe: array(['a', 'bc'], { dtype: 'generic' }),
    none: zeros([0, 2]),
    point: nd.full([], true),
  }
  for (const compress of [false, true]) {
    saveNpz(path, arrays, { compress })
    const [members, loaded] = [unzipSync(fs.readFileSync(path)), loadNpz(path)]
    equal(Object.keys(loaded), Object.keys(arrays))
    for (const [name, x] of Object.entries(arrays)) {
      same(Buffer.compare(members[`${name}.npy`], encodeNpy(x)), 0)
      ok(arrayEqual(loaded[name], x))
    }
  }
  saveNpz(path, {})
  equal(loadNpz(path), {})
  throws(() => saveNpz(path, { ['x'.repeat(70_000)]: table }), RangeError, /past 65535 bytes/)
})

function archives(bytes) {
  fs.writeFileSync(path, bytes)
  return [decodeNpz(bytes), loadNpz(path), openNpz(path)]
}

const firstValues = (archive) => Object.entries(archive).map(([name, x]) => [name, x.get(0)])

test('names in code page 437, or with a byte order mark, stay distinct', () => {
  const text = Buffer.from(zipSync({ 'h1he.npy': npy(1), 'h2he.npy': npy(2) }, { level: 0 }))
    .toString('latin1')
    .replaceAll('h1he', 'h\x94he')
    .replaceAll('h2he', 'h\x81he')
  for (const archive of archives(Buffer.from(text, 'latin1'))) {
    equal(firstValues(archive), [
      ['höhe', 1],
      ['hühe', 2],
    ])
  }
  for (const archive of archives(encodeNpz({ '\ufeffx': array([1]), x: array([2]) }))) {
    equal(firstValues(archive), [
      ['\ufeffx', 1],
      ['x', 2],
    ])
  }
})

test('of two archives end to end the last counts, as in NumPy', async () => {
  const writers = [
    (x) => zipSync({ 'x.npy': x }, { level: 0 }),
    (bytes) => zip64([{ name: 'x.npy', bytes }]),
  ]
  for (const write of writers) {
    for (const before of [write(npy(1)), write(npy(1, 1, 1)), Buffer.from('#!/bin/sh\n')]) {
      for (const archive of archives(Buffer.concat([before, write(npy(2))]))) holds(archive.x, [2])
      holds(await first(streamNpz(path, 'x')), [2])
    }
  }
})

test.run()
