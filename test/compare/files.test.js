// Files written by NumPy, zarr-python and us, each read by the other side.

import { createReadStream, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { FileSystemStore } from '@zarrita/storage'
import * as nd from 'ndpipe'
import { toArray } from 'ndpipe/async'
import { loadNpy, loadNpz, openNpy, openNpz, openRaw, saveNpy, saveNpz } from 'ndpipe/fs'
import { streamNpy } from 'ndpipe/npy'
import { writeZarr, zarrBatches } from 'ndpipe/zarr'
import { test } from 'uvu'
import * as zarr from 'zarrita'
import { equal, holds, same, throws } from '../support/assert.js'
import { scratchFolder } from '../support/files.js'
import { nest } from '../support/oracle.js'
import { python } from '../support/python.js'
import { READERS } from '../support/readers.js'
import { importPeer } from '../peers/load.js'

const folder = scratchFolder()
const inFolder = (name) => join(folder, name)

const CODES = {
  f8: 'float64',
  f4: 'float32',
  f2: 'float16',
  i8: 'int64',
  i4: 'int32',
  i2: 'int16',
  i1: 'int8',
  u8: 'uint64',
  u4: 'uint32',
  u2: 'uint16',
  u1: 'uint8',
  b1: 'bool',
  c16: 'complex128',
  c8: 'complex64',
  U3: 'generic',
  S3: 'generic',
}

/** Both sides count 0, 5, 10, … in row-major order, and then put that in the dtype. */
function expected(code, shape) {
  const convert = { i8: BigInt, u8: BigInt, b1: Boolean, U3: String, S3: String }[code]
  const element = (n) => (code[0] === 'c' ? { re: n, im: 1 } : (convert?.(n) ?? n))
  return nest(shape, (subs) => element(5 * subs.reduce((sum, i, dim) => sum * shape[dim] + i, 0)))
}

const MAKE = `
def make(f):
    x = 5 * np.arange(np.prod(f['shape'], dtype=int)).reshape(f['shape'])
    return np.array(x + 1j if f['code'][0] == 'c' else x).astype(f['bytes'] + f['code'], order=f['order'])
`

const files = Object.keys(CODES)
  .flatMap((code) =>
    ['<', '>'].flatMap((bytes) =>
      ['C', 'F'].flatMap((order) =>
        [[], [0, 2], [5], [2, 3, 4]].map((shape) => ({ code, bytes, order, shape })),
      ),
    ),
  )
  .map((file, i) => ({ ...file, version: (i % 3) + 1, path: inFolder(`${i}.npy`) }))

test.before(() => {
  python(
    'numpy',
    `${MAKE}
for f in given:
    with open(f['path'], 'wb') as out: np.lib.format.write_array(out, make(f), (f['version'], 0))
result = None`,
    files,
  )
})

test("we read NumPy's every dtype, byte order, layout and version", async () => {
  for (const { code, shape, order, path } of files) {
    for (const x of [loadNpy(path), openNpy(path)]) {
      equal([x.dtype, x.shape], [CODES[code], shape])
      holds(x, expected(code, shape))
    }
    if (order === 'F' || !shape[0]) continue
    holds(
      nd.concatenate(
        await toArray(streamNpy(createReadStream(path, { highWaterMark: 37 }), { size: 2 })),
      ),
      expected(code, shape),
    )
  }
})

test('NumPy reads ours back equal', () => {
  for (const { path } of files) saveNpy(`${path}.ours`, openNpy(path))
  const all = Object.fromEntries(files.map(({ path }, i) => [i, openNpy(path)]))
  saveNpz(inFolder('stored.npz'), all)
  saveNpz(inFolder('compressed.npz'), all, { compress: true })
  const checked = python(
    'numpy',
    `${MAKE}
archives = [np.load(given['folder'] + name) for name in ['/stored.npz', '/compressed.npz']]
result = 0
for i, f in enumerate(given['files']):
    want = make(f).astype(str) if f['code'][0] in 'US' else make(f)
    for got in [np.load(f['path'] + '.ours')] + [archive[str(i)] for archive in archives]:
        assert np.array_equal(got, want), f
        # Strings are brought into memory first, which leaves the file's layout behind.
        assert got.dtype.kind == 'U' or got.flags.f_contiguous == want.flags.f_contiguous, f
        assert got.dtype.kind == want.dtype.kind == 'U' or got.dtype == want.dtype.newbyteorder('='), f
        result += 1`,
    { folder, files },
  )
  same(checked, 3 * files.length)
})

test('NumPy reads a stream that we saved', () => {
  saveNpy(inFolder('stream.npy'), nd.pipe(nd.arange(600_000), nd.reshape([-1, 3]), nd.rows))
  equal(
    python(
      'numpy',
      `x = np.load(given, mmap_mode='r'); result = [x.shape, x.sum()]`,
      inFolder('stream.npy'),
    ),
    [[200_000, 3], 179999700000],
  )
})

test('we read savez and savez_compressed, ZIP64 included, and refuse what we lack', () => {
  python(
    'numpy',
    `
import os, zipfile
os.chdir(given)
arrays = {'__proto__': np.arange(3, dtype='u1'), 'größe': np.eye(2).T}
np.savez('a.npz', np.int8(7), **arrays)
np.savez_compressed('b.npz', np.int8(7), **arrays)
zipfile.ZIP64_LIMIT = zipfile.ZIP_FILECOUNT_LIMIT = 1
np.savez_compressed('c.npz', np.int8(7), **arrays)
np.save('object.npy', np.array([{}]))
result = None`,
    folder,
  )
  const paths = ['a.npz', 'b.npz', 'c.npz'].map(inFolder)
  for (const archive of paths.flatMap((path) => [loadNpz(path), openNpz(path)])) {
    const entries = Object.entries(archive).map(([key, x]) => [key, nd.toNested(x)])
    equal(entries, [
      ['__proto__', [0, 1, 2]],
      [
        'größe',
        [
          [1, 0],
          [0, 1],
        ],
      ],
      ['arr_0', 7],
    ])
  }
  throws(() => loadNpy(inFolder('object.npy')), TypeError, /object dtype.*in NumPy, save/)
})

/** Python that gives a value as `plain` does on our side. A time is its count of `unit`. */
const PLAIN = `
def plain(x, unit):
    if isinstance(x, np.ndarray): return [plain(v, unit) for v in x] if x.ndim else plain(x[()], unit)
    kind = x.dtype.kind
    if x.dtype.names: return {name: plain(x[name], unit) for name in x.dtype.names}
    if kind == 'V': return list(x.tobytes())
    if kind in 'Mm' and unit is None and np.isnat(x): return 'NaN'
    if kind in 'Mm' and unit: return f"{x.astype(f'{kind}8[{unit}]').astype('i8')}n"
    if kind == 'M': return f"Date {x.astype('M8[ms]').astype('i8')}"
    if kind == 'm': return float(x / np.timedelta64(1, 'ms'))
    if kind == 'c': return {'re': float(x.real), 'im': float(x.imag)}
    if kind == 'S': return x.decode('latin1')
    return f'{x}n' if kind in 'iu' and x.itemsize == 8 else x.item()
`

function plain(value) {
  if (value instanceof Date) return Number.isNaN(+value) ? 'NaN' : `Date ${+value}`
  if (Array.isArray(value)) return value.map(plain)
  if (typeof value === 'object')
    return Object.fromEntries(Object.entries(value).map(([key, v]) => [key, plain(v)]))
  return typeof value === 'bigint' ? `${value}n` : Number.isNaN(value) ? 'NaN' : value
}

test('every reader agrees with NumPy on its tables, times and void', async () => {
  const written = python(
    'numpy',
    `${PLAIN}
result = []
def save(x, *choices):
    path = f'{given}/kind{len(result)}.npy'
    np.save(path, x)
    for options in choices or [{}]:
        part = x
        for name in options.get('field', []): part = part[name]
        streams = x.ndim > 0 and not np.isfortran(x)
        result.append([path, options, streams, plain(part, options.get('time'))])

def filled(dtype, shape, order='C'):
    x = np.zeros(shape, dtype, order)
    def fill(part, seed):
        for i, name in enumerate(part.dtype.names or []): fill(part[name], 3 * seed + i)
        if part.dtype.names: return
        counts = (seed + np.arange(part.size)).reshape(part.shape)
        kind = part.dtype.kind
        part[...] = counts.astype({'V': 'S', 'M': 'M8[s]'}.get(kind, part.dtype)).astype(part.dtype)
    fill(x, 1)
    return x

inner = np.dtype([('on', '?'), ('z', '>c8'), ('when', 'M8[s]')], align=True)
tables = [
    np.rec.fromarrays([[0, 1], [.5, 2], np.array(['2020', '2021'], 'M8[ns]')], names='index,price,day').dtype,
    [('__proto__', '>u2'), ('größe', '<f2'), ("it's\\\\\\n", 'S3'), ('raw', 'V3'), ('wait', '>m8[m]')],
    [(('A title', '名'), '>U2'), ('grid', '<i4', (2, 3)), ('none', 'f8', (0,)), ('twice', ('u1', (2,)), (3,))],
    np.dtype([('tag', 'u1'), ('one', inner), ('many', inner, (2,))], align=True),
    {'names': ['a', 'b'], 'formats': ['>f8', 'i8'], 'offsets': [3, 17], 'itemsize': 31},
]
def paths(dtype):
    for name in dtype.base.names or []:
        yield [name]
        yield from ([name, *rest] for rest in paths(dtype[name].base))
for dtype in map(np.dtype, tables):
    save(filled(dtype, (3,)), {}, {'time': 'us'}, *({'field': path} for path in paths(dtype)))
    save(filled(dtype, (2, 3), 'F'), {}, {'field': [dtype.names[1]]})
    save(filled(dtype, ()))
for order in 'CF': save(filled('V3', (2, 3), order))

for unit, step in dict(Y=1, M=1, W=1, D=1, h=1, m=1, s=1, ms=1, us=10**3, ns=10**6, ps=10**9).items():
    for kind in 'Mm':
        for code in [f'<{kind}8[{unit}]', f'>{kind}8[3{unit}]']:
            x = np.array([-61 * step, 0, 53 * step, -2**63], code[0] + 'i8').view(code)
            calendar = kind == 'm' and unit in 'YM'
            save(x[:-1], {'time': unit}, {'time': 'M' if calendar else 'us'})
            if not calendar: save(x)
save(np.array([-5, 7], 'M8[as]'), {'time': 'as'})
save(np.array([-10**7, 10**7 + 1], 'M8[M]'), {'time': 'D'})
save(np.array(['1600', '2400'], 'M8[D]'), {'time': 'Y'})`,
    folder,
  )
  for (const [path, options, streams, wanted] of written) {
    for (const [name, read] of Object.entries(READERS)) {
      if (name.startsWith('stream') && !streams) continue
      const x = await read(path, options)
      equal([name, options, plain(nd.toNested(x))], [name, options, wanted])
    }
  }
})

test("we read NumPy's archives with a pickle or a repeated name, and its tofile", () => {
  const repeated = python(
    'numpy',
    `
import os, zipfile
os.chdir(given)
for name, save in [('p.npz', np.savez), ('q.npz', np.savez_compressed)]:
    save(name, x=[0.], big=np.arange(500_000), meta={'lr': .1})
    with zipfile.ZipFile(name, 'a') as archive, archive.open('x.npy', 'w') as out: np.save(out, [1., 2.])
np.arange(6, dtype='>i4').tofile('raw.bin')
result = np.load('p.npz')['x'].tolist()`,
    folder,
  )
  for (const archive of ['p.npz', 'q.npz'].flatMap((name) =>
    [loadNpz, openNpz].map((read) => read(inFolder(name))),
  )) {
    holds(archive.x, repeated)
    same(nd.sum(archive.big), 124_999_750_000n)
    throws(() => archive.meta, TypeError, /pickle/)
  }
  const options = { dtype: 'int32', byteOrder: 'big', shape: [2, -1], order: 'column-major' }
  equal(nd.toNested(openRaw(inFolder('raw.bin'), options))[1], [1, 3, 5])
})

test('asArray takes what npyjs reads', async () => {
  const { parse } = await importPeer('npyjs')
  for (const { code, bytes, shape, path } of files) {
    if (bytes === '>' || code === 'S3') continue
    holds(nd.asArray(parse(new Uint8Array(readFileSync(path)).buffer)), expected(code, shape))
  }
})

test('stores of zarr-python are read, and written to', async () => {
  const stores = [
    { dtype: '<f4', order: 'C', compressor: 'Blosc' },
    { dtype: '>i4', order: 'F', compressor: 'Zlib' },
    { dtype: '<i8', order: 'C', compressor: 'Zstd' },
    { dtype: '|u1', order: 'F', compressor: null },
  ].map((store, i) => ({ ...store, path: inFolder(`${i}.zarr`) }))
  python(
    'zarr',
    `
import numcodecs, zarr
for s in given:
    compressor = s['compressor'] and getattr(numcodecs, s['compressor'])()
    z = zarr.open(s['path'], 'w', shape=(7, 5), chunks=(3, 2), dtype=s['dtype'], order=s['order'], compressor=compressor, fill_value=9)
    z[:4] = np.arange(20).reshape(4, 5)
result = None`,
    stores,
  )
  for (const { path, compressor } of stores) {
    const z = await zarr.open(new FileSystemStore(path), { kind: 'array' })
    const x = nd.concatenate(await toArray(zarrBatches(z, 2)))
    holds(
      nd.cast(x, 'float64'),
      nest([7, 5], ([i, j]) => (i < 4 ? 5 * i + j : 9)),
    )
    // zarrita can decode zlib, and cannot encode it.
    if (compressor !== 'Zlib') await writeZarr(z, nd.tileEntries(nd.add(x, 1n), [2, 4]))
  }
  const written = python(
    'zarr',
    `import zarr\nresult = [zarr.open(s['path'])[:].tolist() for s in given if s['compressor'] != 'Zlib']`,
    stores,
  )
  equal(written, Array(3).fill(nest([7, 5], ([i, j]) => (i < 4 ? 5 * i + j + 1 : 10))))
})

test.run()
