// Paths mean what they mean to `node:fs`.

import * as fs from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { gzipSync } from 'node:zlib'
import { array } from 'ndpipe'
import { loadNpy, loadNpz, openNpy, openNpz, openRaw, saveNpy, saveNpz, writeNpy } from 'ndpipe/fs'
import { decodeNpy, encodeNpy } from 'ndpipe/npy'
import { test } from 'uvu'
import { equal, holds, ok, throws } from '../../support/assert.js'
import { scratchFolder } from '../../support/files.js'

const scratch = scratchFolder()
const contentsOf = (path) => decodeNpy(fs.readFileSync(path))

test.before.each(() => {
  process.chdir(fs.mkdtempSync(join(scratch, 'case-')))
  fs.mkdirSync('real/sub', { recursive: true })
  fs.symlinkSync('real/sub', 'cur')
})

test('.. after a link is the parent of its target', async () => {
  saveNpy('x.npy', [0])
  for (const path of ['cur/../x.npy', `${process.cwd()}/cur/../x.npy`]) {
    for (const [value, save] of [saveNpy, writeNpy].entries()) {
      await save(path, [value + 1])
      holds(contentsOf('real/x.npy'), [value + 1])
      holds(contentsOf('x.npy'), [0])
    }
    for (const read of [loadNpy, openNpy]) holds(read(path), [2])
    holds(openRaw(path, { dtype: 'float64', byteOffset: 128 }), [2])
  }
  saveNpz('cur/../x.npz', { x: array([5]) })
  for (const read of [loadNpz, openNpz]) holds(read('cur/../x.npz').x, [5])
  equal(fs.readdirSync('real'), ['sub', 'x.npy', 'x.npz'])
})

test('a save through links to nothing makes their target', () => {
  fs.symlinkSync('../new.npy', 'real/sub/second')
  fs.symlinkSync('cur/second', 'first')
  saveNpy('first', [1])
  holds(contentsOf('real/new.npy'), [1])
  ok(['first', 'cur/second'].every((link) => fs.lstatSync(link).isSymbolicLink()))
})

test('a path that fs cannot write is refused, and nothing is made', () => {
  fs.symlinkSync('loop', 'loop')
  fs.symlinkSync('absent/x.npy', 'astray')
  throws(() => saveNpy('loop', [1]), Error, /ELOOP/)
  throws(() => saveNpy('astray', [1]), Error, /ENOENT/)
  throws(() => saveNpy('absent/../x.npy', [1]), Error, /ENOENT/)
  throws(() => saveNpy('x.npy/', [1]), TypeError, /not a regular file/)
  equal(fs.readdirSync('.'), ['astray', 'cur', 'loop', 'real'])
})

test('an open array outlives a change of directory', () => {
  saveNpy('x.npy', [1])
  const x = openNpy('x.npy')
  process.chdir('real')
  holds(x, [1])
})

// Only root can set this up.
const asRoot = process.getuid?.() === 0 ? test : test.skip

asRoot('a save keeps the owner', () => {
  saveNpy('x.npy', [1])
  fs.chownSync('x.npy', 1234, 5678)
  fs.chmodSync('x.npy', 0o600)
  saveNpy('x.npy', [2])
  const { uid, gid, mode } = fs.statSync('x.npy')
  equal([uid, gid, mode & 0o777], [1234, 5678, 0o600])
})

test('a URL, a folder or a gzipped file is named, with what to use', () => {
  fs.writeFileSync('x.npy.gz', gzipSync(encodeNpy(array([1]))))
  const url = 'https://localhost/x.npy'
  for (const read of [loadNpy, openNpy, loadNpz, openNpz]) {
    for (const given of [url, new URL(url)])
      throws(() => read(given), TypeError, /is a URL, not a path.*fetch/)
    throws(() => read(pathToFileURL('x.npy').href), TypeError, /pass new URL/)
    throws(() => read('real'), TypeError, /it is a folder, and ndpipe\/zarr/)
    throws(() => read('x.npy.gz'), TypeError, /gzipped.*DecompressionStream/)
  }
})

test.run()
