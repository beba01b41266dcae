import * as fs from 'node:fs'
import { basename, join } from 'node:path'
import fc from 'fast-check'
import * as nd from 'ndpipe'
import { fromHandle, loadNpy, openNpy, openNpz, openRaw, toHandle } from 'ndpipe/fs'
import { saveNpy, saveNpz } from 'ndpipe/fs'
import { test } from 'uvu'
import { equal, forAll, holds, same, throws } from '../../support/assert.js'
import { inRoot, node, scratchFolder, script } from '../../support/files.js'
import { cases } from '../../support/oracle.js'

const folder = scratchFolder()
const path = join(folder, 'x.npy')

const setTime = (file, ms) => fs.utimesSync(file, ms / 1000, ms / 1000)

/** The handle as another machine sees its file: the same bytes and time, in another inode. */
function mounted(handle, from) {
  const copy = join(folder, `mounted-${basename(from)}`)
  fs.copyFileSync(from, copy)
  setTime(copy, handle.file.modified)
  return { ...handle, path: copy }
}

test('any view comes back from JSON as it was', () => {
  const steps = [
    nd.flip,
    nd.transpose,
    (x) => (x.ndims > 0 ? nd.slice(x, '1::2') : x),
    (x) => nd.broadcastTo(x, [2, ...x.shape]),
  ]
  forAll(
    [cases(), fc.shuffledSubarray(steps)],
    ({ x }, chosen) => {
      saveNpy(path, x)
      const [view, wanted] = [openNpy, loadNpy].map((read) =>
        chosen.reduce((y, step) => step(y), read(path)),
      )
      const handle = toHandle(view)
      equal(JSON.parse(JSON.stringify(handle)), handle)
      const back = fromHandle(handle, { cacheBytes: 100 })
      holds(back, nd.toNested(wanted))
      equal([toHandle(back), back.flags.READONLY], [handle, true])
    },
    50,
  )
})

test('index modes and codegen travel too', () => {
  saveNpy(path, [1, 2])
  const options = { mode: 'wrap', codegen: false }
  const x = nd.ndarray('float64', openNpy(path).data, [2], [1], 0, 'row-major', options)
  const [back] = [toHandle(x)].map(fromHandle)
  equal([back.get(3), back.codegen], [2, false])
})

test('a handle holds in another process, on another mount', () => {
  fs.writeFileSync(path, Uint8Array.of(9, 0, 1, 0, 2, 0, 3))
  const x = openRaw(path, { dtype: 'int16', byteOffset: 1, byteOrder: 'big' })
  const handle = mounted(toHandle(nd.slice(x, '1:')), path)
  const code = `import { fromHandle } from 'ndpipe/fs'
    console.log([...fromHandle(JSON.parse(process.argv[1]))].join())`
  same(node([...script(code), JSON.stringify(handle)]), '2,3\n')
  setTime(handle.path, Math.floor(handle.file.modified / 1000) * 1000)
  holds(fromHandle(handle), [2, 3])
})

test('the handles that 0.2 wrote still open', () => {
  const stored = (name) => inRoot('test/stored/0.2', name)
  const handles = JSON.parse(fs.readFileSync(stored('handles.json'), 'utf8'))
  const open = (handle) => fromHandle(mounted(handle, stored(basename(handle.path))))
  holds(open(handles.npy), [4, 1.5])
  holds(open(handles.npz), ['é'])
  holds(open(handles.raw), [5998, 5999])
})

test('a file that has changed is an error, before or during use', () => {
  const overwrite = (position) => {
    const fd = fs.openSync(path, 'r+')
    fs.writeSync(fd, Uint8Array.of(1), 0, 1, position)
    fs.closeSync(fd)
  }
  const changes = [
    [() => fs.appendFileSync(path, 'x'), /it has 800129 bytes, and had 800128/],
    [() => overwrite(20_000), /modification time differs/],
    [() => saveNpy(path, nd.ones([100_000])), /modification time differs/],
    [({ file }) => (overwrite(800_000), setTime(path, file.modified)), /contents differ/],
  ]
  for (const [change, message] of changes) {
    saveNpy(path, nd.zeros([100_000]))
    const x = openNpy(path)
    const handle = toHandle(x)
    const inUse = fromHandle(handle, { cacheBytes: 1000 })
    same(inUse.get(0), 0)
    change(handle)
    throws(() => fromHandle(handle), Error, message)
    throws(() => nd.sum(inUse), Error, /^fromHandle: .*was changed/)
    throws(() => toHandle(x), Error, /was changed/)
  }
})

test('only a view of a file has a handle', () => {
  saveNpz(path, { x: nd.zeros([1]) }, { compress: true })
  for (const x of [nd.zeros([1]), openNpz(path).x])
    throws(() => toHandle(x), TypeError, /float64\[1\] is not backed by a file/)
  throws(() => toHandle(path), TypeError, /must be an ndarray/)
})

test('a handle is checked like any input', () => {
  saveNpz(path, { x: nd.arange(4) })
  const handle = toHandle(openNpz(path).x)
  const refused = (change, Class, message) =>
    throws(() => fromHandle({ ...handle, ...change }), Class, message)
  const contents = (change) => ({ contents: { ...handle.contents, ...change } })
  throws(() => fromHandle(JSON.stringify(handle)), TypeError, /an object from toHandle/)
  throws(() => fromHandle(handle, { dtype: 'int8' }), TypeError, /dtype is float64, not int8/)
  refused({ version: 2, more: 1 }, RangeError, /format version 2, and this release reads 1/)
  refused({ more: 1 }, TypeError, /no field 'more'/)
  refused({ path: 'x.npy' }, TypeError, /handle\.path must be an absolute path/)
  refused({ path: folder }, TypeError, /not a regular file/)
  refused({ file: { size: handle.file.size } }, TypeError, /handle\.file\.modified must be/)
  refused({ dtype: 'int64' }, TypeError, /dtype is float64, not int64/)
  refused({ offset: 1 }, RangeError, /outside a buffer of length 4/)
  refused(contents({ format: 'constructor' }), TypeError, /format must be one of/)
  refused(contents({ member: 'y' }), TypeError, /no stored member 'y'/)
  for (const key of Object.keys(handle))
    throws(
      () => fromHandle({ ...handle, [key]: undefined }),
      key === 'version' ? RangeError : TypeError,
      /^fromHandle: /,
    )
})

test.run()
