import fs from 'node:fs'
import { syncBuiltinESMExports } from 'node:module'
import { gzipSync } from 'node:zlib'
import { FileSystemStore } from '@zarrita/storage'
import { zipSync } from 'fflate'
import * as nd from 'ndpipe'
import { loadNpy, loadNpz, openSafetensors, saveNpy, saveNpz } from 'ndpipe/fs'
import { encodeNpy } from 'ndpipe/npy'
import { writeZarr } from 'ndpipe/zarr'
import { test } from 'uvu'
import * as zarr from 'zarrita'
import { equal, holds, match, ok, same } from '../support/assert.js'
import { ndpipe } from '../support/command.js'
import { npyOf, scratchFolder } from '../support/files.js'

const FORMATS = ['npy', 'npz', 'safetensors', 'zarr', 'csv']

test.before.each(() => process.chdir(fs.mkdtempSync(`${folder}/`)))
const folder = scratchFolder()

async function convert(...args) {
  const { status, stdout, stderr } = await ndpipe('convert', '--force', ...args)
  same(status, 0, `${args}: ${stderr}`)
  return stdout + stderr
}

async function read(input, ...flags) {
  await convert(input, 'read.npy', ...flags)
  return loadNpy('read.npy')
}

async function refuses(message, ...args) {
  const before = fs.readdirSync('.')
  const { status, stderr } = await ndpipe('convert', ...args)
  match(stderr, message)
  ok(status > 0)
  equal(fs.readdirSync('.'), before)
}

const npy = (x) => (saveNpy('in.npy', x), 'in.npy')
const text = (path) => fs.readFileSync(path, 'utf8')

async function store(name, x, chunkShape, more) {
  const z = await zarr.create(new FileSystemStore(name), {
    shape: x.shape,
    chunkShape,
    dtype: x.dtype,
    ...more,
  })
  await writeZarr(z, [['...', x]])
  return name
}

test('each pair of formats makes a round trip', async () => {
  const nested = [
    [0, 1, 2],
    [-0, NaN, -Infinity],
    [0.1, 1.2345678901234567e20, 5e-324],
  ]
  npy(nd.array(nested, { order: 'column-major' }))
  for (const from of FORMATS) {
    await convert('in.npy', `a.${from}`)
    for (const to of FORMATS) {
      await convert(`a.${from}`, `b.${to}`)
      await convert(`b.${to}`, `c.${from}`)
      holds(await read(`c.${from}`), nested)
    }
  }
})

test('dtypes and odd shapes survive each format that has them', async () => {
  const arrays = [
    nd.array([[2n ** 63n - 1n, -5n]]),
    nd.array([true, false], { dtype: 'bool' }),
    nd.reshape(nd.arange(24, { dtype: 'uint8' }), [2, 3, 4]),
    nd.full([], 7, { dtype: 'float32' }),
    nd.zeros([0, 3], { dtype: 'int16' }),
  ]
  for (const x of arrays) {
    for (const [to, ...flags] of [
      ['npz', '--compress'],
      ['safetensors'],
      ['zarr'],
      ['zarr', '--compress'],
    ]) {
      await convert(npy(x), `a.${to}`, ...flags)
      const back = await read(`a.${to}`)
      equal([to, back.dtype, back.shape, nd.toNested(back)], [to, x.dtype, x.shape, nd.toNested(x)])
    }
  }
  await convert(npy(arrays[0]), 'a.csv')
  holds(await read('a.csv', '--dtype=int64'), nd.toNested(arrays[0]))
  await convert(npy(nd.array([2n ** 64n - 1n], { dtype: 'uint64' })), 'a.csv')
  holds(await read('a.csv', '--dtype=uint64', '--slice=:, 0'), [2n ** 64n - 1n])
  await refuses(/CSV has two dimensions.*--slice/, npy(arrays[2]), 'b.csv')
})

test('the bytes tell the input, gzipped or not', async () => {
  fs.writeFileSync('a.csv', gzipSync(encodeNpy(nd.arange(3))))
  holds(await read('a.csv'), [0, 1, 2])
  fs.writeFileSync('a.npy', gzipSync('x;y\n1,5;2\n'))
  holds(await read('a.npy'), [[1.5, 2]])
  fs.writeFileSync('prose', 'Nothing to see')
  await refuses(/^prose: it is not \.npy/, 'prose', 'b.npy')
  fs.writeFileSync('book', zipSync({ '[Content_Types].xml': Uint8Array.of(60) }))
  await refuses(/workbook/, 'book', 'b.npy')
})

test('a member is chosen by name, and keeps it', async () => {
  saveNpz('a.npz', { w: nd.array([1]), b: nd.array([2]) })
  await refuses(/holds \['w', 'b'\]; choose one with --member/, 'a.npz', 'b.npy')
  await refuses(/no member 'c'/, 'a.npz', 'b.npy', '--member=c')
  await convert('a.npz', 'a.safetensors', '--member=b')
  holds(openSafetensors('a.safetensors').b, [2])
  const report = JSON.parse(await convert('a.safetensors', 'b.npz', '--as=bias', '--json'))
  equal([report.dtype, report.shape, Object.keys(loadNpz('b.npz'))], ['float64', [1], ['bias']])
})

test('so is an array of a Zarr group, at any depth', async () => {
  await zarr.create(new FileSystemStore('g.zarr'))
  await store('g.zarr/a', nd.array([1]), [1])
  await convert('g.zarr', 'a.npz')
  holds(loadNpz('a.npz').a, [1])
  await zarr.create(new FileSystemStore('g.zarr/inner'))
  await store('g.zarr/inner/b', nd.array([2]), [1])
  holds(await read('g.zarr', '--member=inner/b'), [2])
  await refuses(/holds \['a', 'inner'\]; choose one with --member/, 'g.zarr', 'b.npy')
  await refuses(/no member 'c'; the members are/, 'g.zarr', 'b.npy', '--member=c')
  await refuses(/is one array/, 'g.zarr/a', 'b.npy', '--member=c')
})

test('a flag that would be ignored is refused, and so is standard output', async () => {
  const input = npy(nd.arange(3))
  await refuses(/--skip-footer is for an input of CSV/, input, 'a.csv', '--skip-footer=1')
  await refuses(
    /--drop .* is \.zarr/,
    await store('a.zarr', nd.arange(3), [3]),
    'a.csv',
    '--drop=1',
  )
  await refuses(/not standard output/, input, '-', '--to=csv')
  fs.writeFileSync('times.csv', 't\n1\n')
  for (const flag of ['--time=s', '--field=t'])
    await refuses(/--field and --time are for \.npy and \.npz/, 'times.csv', 'b.npy', flag)
})

test('an error about an unpacked input names that input, and no temporary file', async () => {
  fs.writeFileSync('cut.gz', gzipSync(npyOf(`'<f8'`, '(2,)', [1])))
  await refuses(/^cut\.gz: the input is truncated/, 'cut.gz', 'b.npy')
})

test('--slice is that of an array in memory, whatever the chunks', async () => {
  const x = nd.reshape(nd.arange(7 * 5 * 4, { dtype: 'int32' }), [7, 5, 4])
  const inputs = [npy(x), await store('a.zarr', x, [3, 2, 3])]
  for (const spec of ['2', '1:6:2, ::-2', '..., None, -1', '5:2', '6, 4, 3', '::4, 1:, ::3']) {
    const expected = nd.slice(x, spec)
    for (const input of inputs) {
      const got = await read(input, `--slice=${spec}`)
      ok(nd.arrayEqual(got, expected), `${input} ${spec}`)
    }
  }
})

test('a row of chunks larger than a block is put together in the file', async () => {
  const x = nd.reshape(nd.arange(6 * 2 * 120_000), [6, 2, -1])
  await store('wide.zarr', x, [5, 2, 25_000])
  ok(nd.arrayEqual(await read('wide.zarr', '--slice=:, :, 7:'), nd.slice(x, ':, :, 7:')))
})

test('a cast that would lose values is refused, unless it is asked for', async () => {
  for (const [values, from, to] of [
    [[1, 300], 'float64', 'uint8'],
    [[1.5], 'float32', 'int32'],
    [[NaN], 'float64', 'int64'],
    [[-1], 'int8', 'uint8'],
    [[-1n], 'int64', 'uint64'],
    [[2n ** 53n + 1n], 'int64', 'float64'],
    [[2 ** 63], 'float64', 'int64'],
    [[2 ** 24 + 1], 'int32', 'float32'],
    [[1e39], 'float64', 'float32'],
    [[1e-9], 'float32', 'float16'],
    [[2], 'uint8', 'bool'],
    [[{ re: 1, im: 1 }], 'complex128', 'float64'],
  ]) {
    const x = nd.array(values, { dtype: from })
    await refuses(
      RegExp(`${to} would lose values: .* becomes .*--lossy`),
      npy(x),
      'no.npy',
      `--dtype=${to}`,
    )
    holds(await read('in.npy', `--dtype=${to}`, '--lossy'), nd.toNested(nd.cast(x, to)))
  }
  holds(await read(npy(nd.array([0, 255])), '--dtype=uint8'), [0, 255])
  match(await convert(npy(nd.array([0.1, NaN])), 'a.npy', '--dtype=float32'), /rounded/)
  holds(loadNpy('a.npy'), [Math.fround(0.1), NaN])
})

test('nothing is overwritten without --force, or by a convert that fails', async () => {
  fs.writeFileSync('bad.csv', `${'1,2\n'.repeat(200)}3\n`)
  for (const format of FORMATS) {
    const target = `a.${format}`
    await convert(npy(nd.array([[5, 6]])), target)
    await refuses(/exists; --force overwrites it/, npy(nd.array([[7, 8]])), target)
    await refuses(/line 201/, 'bad.csv', target, '--force')
    await refuses(/./, npy(nd.array([[1.5]])), target, '--force', '--dtype=int8')
    holds(await read(target), [[5, 6]])
    await convert(target, target, '--slice=:, ::-1')
    holds(await read(target), [[6, 5]])
  }
  await refuses(/cannot hold/, npy(nd.full([1], { re: 1, im: 1 })), 'a.csv', '--force')
  same(text('a.csv'), '6,5\n')
})

test('a rename that Windows refuses is tried again, and then the finished output is kept', async () => {
  await convert(npy(nd.array([1])), 'a.zarr')
  npy(nd.array([2]))
  const { renameSync } = fs
  let refusals = 2
  fs.renameSync = (from, to) => {
    if (!/a\.\w+$/.test(to) || from.endsWith('.old') || refusals-- <= 0) return renameSync(from, to)
    throw Object.assign(new Error('EPERM'), { code: 'EPERM' })
  }
  syncBuiltinESMExports()
  try {
    await convert('in.npy', 'a.zarr')
    holds(await read('a.zarr'), [2])
    refusals = Infinity
    const { status, stderr } = await ndpipe('convert', 'in.npy', 'a.npy')
    equal([status, fs.existsSync('a.npy')], [1, false])
    holds(loadNpy(/kept as (.*)/.exec(stderr)[1]), [2])
  } finally {
    fs.renameSync = renameSync
    syncBuiltinESMExports()
  }
})

test('--force keeps a link and a mode, and leaves any folder that is not an array', async () => {
  fs.writeFileSync('private', '', { mode: 0o600 })
  fs.symlinkSync('private', 'link.npy')
  await convert(npy(nd.arange(2)), 'link.npy')
  equal([loadNpy('private').length, fs.statSync('private').mode & 0o777], [2, 0o600])
  await zarr.create(new FileSystemStore('group.zarr'))
  await refuses(/even --force leaves it/, 'in.npy', 'group.zarr', '--force')
})

test('text stays text in a spreadsheet', async () => {
  const cells = ['=1+1', '+A1', '-2', '@x', '\t=1', ' =1', '007', 'a,"b"', 'a;=1', '', 'plain']
  await convert(npy(nd.array(cells, { dtype: 'generic' })), 'a.csv')
  const expected = [
    `'=1+1`,
    `'+A1`,
    `'-2`,
    `'@x`,
    `"'\t=1"`,
    `' =1`,
    `'007`,
    '"a,""b"""',
    '"a;=1"',
    '""',
    'plain',
  ]
  same(text('a.csv'), `${expected.join('\n')}\n`)
  fs.writeFileSync('named.csv', '=cmd();b;c\n-1;2;3\n')
  await convert('named.csv', 'a.tsv', '--slice=:, :2')
  same(text('a.tsv'), `'=cmd()\tb\n-1\t2\n`)
})

test('records become named columns, or give one field', async () => {
  fs.writeFileSync(
    't.npy',
    npyOf(`[('day', '<M8[D]'), ('n', '<i8')]`, '(1,)', BigInt64Array.of(1n, 5n)),
  )
  await convert('t.npy', 't.csv')
  same(text('t.csv'), 'day,n\n1970-01-02T00:00:00.000Z,5\n')
  await refuses(/records of \['day', 'n'\]; choose one with --field/, 't.npy', 'a.zarr')
  await refuses(/dates; pass --time/, 't.npy', 'a.npz', '--field=day')
  holds(await read('t.npy', '--field=day', '--time=h'), [24n])
})

test.run()
