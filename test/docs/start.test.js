// `npm start -- input`.

import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { FileSystemStore } from '@zarrita/storage'
import { zipSync } from 'fflate'
import * as nd from 'ndpipe'
import { encodeNpy, encodeNpz } from 'ndpipe/npy'
import { writeZarr } from 'ndpipe/zarr'
import { test } from 'uvu'
import * as zarr from 'zarrita'
import { equal, match, ok, same } from '../support/assert.js'
import { example } from '../support/example.js'
import { inRoot, npyOf, run, scratchFolder } from '../support/files.js'

const folder = scratchFolder()

const start = (args, { env, ...options } = {}) =>
  example('start.js', args, { env: { INIT_CWD: folder, ...env }, ...options })

function output(args, options) {
  const { status, stdout, stderr } = start(args, options)
  equal([status, stderr], [0, ''])
  return stdout
}

function file(name, bytes) {
  writeFileSync(join(folder, name), bytes)
  return name
}

const npy = (name, x) => file(name, encodeNpy(x))

/** The output without the input's name. */
const unnamed = (text) => text.replace(/^(standard input|[\w.]+)(?=:| ›)/gm, '')

/** The summary under this name, on one line, without its bars and its empty bins. */
function section(text, name) {
  const sections = text.split(/\n\n(?=.*: )/)
  const found = sections.find((each) => each.startsWith(`${name}: `))
  ok(found, `no ${name} in\n${text}`)
  return found
    .slice(name.length + 2)
    .replace(/^.*(\)|to \S+) +0$| [█-▏]+$/gm, '')
    .trim()
    .replace(/\s*\n\s*/g, '; ')
    .replace(/ +/g, ' ')
}

const bytesOf = (...arrays) => Uint8Array.from(arrays.flatMap((a) => [...new Uint8Array(a.buffer)]))

const NAT = -(2n ** 63n)
const row = (day, stamp, wait, price, city, x) =>
  bytesOf(
    BigInt64Array.of(day, stamp, wait, price),
    Uint32Array.from(city.padEnd(2, '\0'), (letter) => letter.charCodeAt(0)),
    Float32Array.of(x, 2 * x),
  )
const TABLE = npyOf(
  `[('day', '<M8[D]'), ('stamp', '<M8[ns]'), ('wait', '<m8[us]'), ("'shape': (1,)", '<i8'), ('city', '<U2'), ('at', [('x', '<f4', (2,))])]`,
  '(3,)',
  bytesOf(
    row(18262n, 1_700_000_000_000_000_001n, 1n, 2n ** 62n + 1n, 'ab', 1),
    row(NAT, 1_700_000_002_000_000_001n, NAT, 2n ** 62n + 2n, 'c', 2),
    row(18264n, NAT, 3n, 2n ** 62n + 3n, '', NaN),
  ),
)

function showsTable(text, name) {
  const field = (path) => section(text, `${name} › ${path}`)
  match(field('day'), /^datetime64\[3\]; elements 3; NaT 1; min 2020-01-01; max 2020-01-03; mean/)
  match(field('stamp'), /NaT 1; min 2023-11-14T22:13:20; .*mean 2023-11-14T22:13:21; std 1 s;/)
  match(field('wait'), /^timedelta64\[3\]; .*NaT 1; min 1 µs; max 3 µs; sum 4 µs; mean 2 µs/)
  match(field("'shape': (1,)"), /min 4611686018427387905; .*sum 13835058055282163718;/)
  match(field('city'), /first \['ab', 'c', ''\]; figures of the lengths; min 0; max 2;/)
  match(field('at › x'), /^float32\[3, 2\]; elements 6; NaN 2; min 1; max 4; sum 9; mean 2.25/)
}

/** More elements than one task takes, with a range that grows to the end. */
const large = encodeNpy(
  nd.fromFunction([1100, 4000], (i, j) => i * (1 + (j % 7)) + 0.25, { dtype: 'float32' }),
)

test('the sample has the figures that NumPy gives', () => {
  const text = output(['fashion-images.npy'], { env: { INIT_CWD: inRoot('docs/examples/data') } })
  match(text, /uint8\[500, 28, 28\][^]*min +0\nmax +255\nsum +29494551\nmean +75.2412\n/)
  const pixels = readFileSync(inRoot('docs/examples/data/fashion-images.npy')).subarray(128)
  match(text, new RegExp(`^ +0 to 15 +${pixels.filter((v) => v < 16).length} █{40}$`, 'm'))
})

test('each kind of element and shape gets a summary, from a file or from gzip', () => {
  const cases = [
    [
      nd.array([1, NaN, 3]),
      'float64[3]; elements 3; NaN 1; min 1; max 3; sum 4; mean 2; std 1; [1, 1.125) 1; [3, 3.125) 1',
    ],
    [nd.array([NaN]), 'float64[1]; elements 1; NaN 1'],
    [nd.array([0, 16, -Infinity]), /infinite 1; min -Infinity; .*; \[0, 1\) 1; \[16, 17\) 1$/],
    [nd.array([1e9 + 0.25, 1e9 + 0.75]), /min 1000000000.25; .*mean 1000000000.5; std 0.25/],
    [nd.full([], 5n), 'int64[]; elements 1; NaN 0; min 5; max 5; sum 5; mean 5; std 0; 5 1'],
    [nd.zeros([0, 2]), 'float64[0, 2]; elements 0'],
    [nd.array([true, false, true], { dtype: 'bool' }), /sum 2; .*; false 1; true 2$/],
    [nd.array([0.5, 1.5], { dtype: 'float16' }), /^float16\[2\].*mean 1; std 0.5; \[0.5, /],
    [nd.full([2], { re: 3, im: 4 }), /^complex128\[2\].*of the magnitudes; min 5; max 5/],
    [nd.array(['\x1b[2J', 'x'.repeat(99)], { dtype: 'generic' }), /\['\\x1B\[2J', 'x{40}…'\]/],
    [nd.ones([3, 200_000], { order: 'column-major' }), /^float64\[3, 200000\].*sum 600000;/],
  ]
  const plain = output(cases.map(([x], i) => npy(`${i}.npy`, x)))
  const zipped = output(cases.map(([x], i) => file(`${i}.npy.gz`, gzipSync(encodeNpy(x)))))
  cases.forEach(([, expected], i) => {
    const check = typeof expected === 'string' ? same : match
    check(section(plain, `${i}.npy`), expected)
  })
  same(unnamed(zipped), unnamed(plain))
})

test('a file, a pipe and an archive give one summary, with workers or without', () => {
  const expected = output([file('large.npy', large)])
  match(expected, /elements +4400000\nNaN +0\nmin +0.25\nmax +7693.25\n/)
  same(output(['large.npy', '--workers', '2']), expected)
  for (const args of [['-'], ['-', '--workers', '2']]) {
    same(unnamed(output(args, { input: large })), unnamed(expected))
  }
  const archive = file('large.npz', zipSync({ 'x.npy': large }, { level: 0 }))
  same(output([archive, '--workers', '2']).replace('.npz › x', '.npy'), expected)
  const piped = 'cat "$1" | "$2" docs/examples/start.js /dev/stdin'
  const named = run('sh', ['-c', piped, 'sh', join(folder, 'large.npy'), process.execPath])
  same(named.replace('/dev/stdin', 'large.npy'), expected)
})

test('each field of a table, alone or in an archive', () => {
  const text = output([file('t.npy', TABLE), file('t.npz', zipSync({ 't.npy': TABLE }))])
  showsTable(text, 't.npy')
  showsTable(text, 't.npz › t')
  showsTable(output(['-', '--workers', '2'], { input: TABLE }), 'standard input')
  const odd = output([
    file('odd.npy', npyOf(`[('a', '<f16'), ('b', 'u1')]`, '()', Array(17).fill(7))),
  ])
  match(section(odd, 'odd.npy › a'), /^cannot be read: .*'<f16'/)
  match(section(odd, 'odd.npy › b'), /^uint8\[\]; .*sum 7/)
})

test('an array and a table are read once', () => {
  const preload = `import fs from 'node:fs'
    import { syncBuiltinESMExports } from 'node:module'
    const { readSync } = fs
    let total = 0
    fs.readSync = (...args) => { const count = readSync(...args); total += count; return count }
    syncBuiltinESMExports()
    process.on('exit', () => console.error(total))`
  const size = 2 ** 24
  const table = npyOf(`[('a', '<f8'), ('b', '<f8')]`, `(${size / 16},)`, new Uint8Array(size))
  for (const bytes of [large, table]) {
    const read = Number(start([file('once.npy', bytes)], { preload }).stderr)
    ok(read >= bytes.length && read < 1.25 * bytes.length, `${read} of ${bytes.length}`)
  }
})

test('a member that cannot be read spoils no other, even on a pipe', () => {
  const members = { 'meta.npy': npyOf(`'|O'`, '()', [0x80]), 'x.npy': encodeNpy(nd.arange(4)) }
  const temporary = join(folder, 'tmp')
  mkdirSync(temporary)
  const input = gzipSync(zipSync(members))
  const text = output([file('a.npz', zipSync(members)), '-'], { input, env: { TMPDIR: temporary } })
  for (const name of ['a.npz', 'standard input']) {
    match(section(text, `${name} › meta`), /^cannot be read: .*pickle/)
    match(section(text, `${name} › x`), /sum 6/)
  }
  equal(readdirSync(temporary), [])
})

test('a Zarr array, and each array of a group', async () => {
  const group = await zarr.create(new FileSystemStore(join(folder, 'g.zarr')))
  const options = { shape: [5, 4], chunkShape: [2, 3], dtype: 'float64' }
  const z = await zarr.create(group.resolve('a'), options)
  await writeZarr(z, [['...', nd.reshape(nd.arange(20), [5, 4])]])
  mkdirSync(join(folder, 'g.zarr/t'))
  file(
    'g.zarr/t/zarr.json',
    readFileSync(join(folder, 'g.zarr/a/zarr.json'), 'utf8').replace('float64', 'complex128'),
  )
  const text = output(['g.zarr', 'g.zarr/a'])
  match(section(text, 'g.zarr/a'), /^float64\[5, 4\]; elements 20; NaN 0; min 0; max 19; sum 190/)
  same(section(text, 'g.zarr › a'), section(text, 'g.zarr/a'))
  match(section(text, 'g.zarr › t'), /^cannot be read: .*complex/)
  same(output(['g.zarr', 'g.zarr/a', '--workers', '2']), text)
})

test('bytes left over get a notice', () => {
  const second = encodeNpy(nd.arange(3))
  const both = Buffer.concat([encodeNpy(nd.arange(2)), second])
  const table = Buffer.concat([TABLE, second])
  const names = [file('two.npy', both), file('two.gz', gzipSync(both)), file('t.npy', table), '-']
  const text = output(names, { input: both })
  same(text.split(`: ${second.length} bytes are left over`).length - 1, names.length)
  ok(!output([npy('one.npy', nd.arange(2))]).includes('left over'))
})

test('a bad input gets one line and no figures, and the next is still read', () => {
  const bytes = encodeNpy(nd.arange(1000))
  const badChecksum = gzipSync(bytes)
  badChecksum[badChecksum.length - 6] ^= 1
  const damaged = encodeNpz({ x: nd.zeros([2 ** 18]) })
  damaged[2 ** 20] = 1
  mkdirSync(join(folder, 'folder'))
  const cases = [
    ['missing', /no such file/],
    ['folder', /a Zarr folder has one of/],
    [file('empty', ''), /it is empty/],
    [file('short', 'abc'), /not \.npy/],
    [file('text', 'a,b\n1,2\n'.repeat(9)), /not \.npy/],
    [file('cut', bytes.subarray(0, 500)), /truncated/],
    [file('cut-header', bytes.subarray(0, 50)), /truncated/],
    [file('cut.gz', gzipSync(bytes).subarray(0, 500)), /gzip: unexpected end/],
    [file('sum.gz', badChecksum), /gzip: incorrect data check/],
    [file('pickle', npyOf(`'|O'`, '()', [0x80])), /pickle/],
    [file('damaged', damaged), /no array that can be read/],
    ['-', /truncated: the elements need 8000000000000 bytes, and there are 1$/],
  ]
  const names = [...cases.map(([name]) => name), npy('good.npy', nd.arange(4))]
  const { status, stdout, stderr } = start(names, {
    input: npyOf(`'<f8'`, '(1000000000000,)', [1]),
  })
  const lines = stderr.trimEnd().split('\n')
  cases.forEach(([, message], i) => match(lines[i], message))
  equal([status, lines.length], [1, cases.length])
  match(stdout, /^damaged › x: cannot be read: .*checksum.*\n\ngood.npy: float64\[4\]/)
})

test('--help and a wrong option give the usage', () => {
  match(output(['--help']), /^Usage: npm start[^]*--workers N/)
  const { status, stderr } = start(['x.npy', '--wrokers', '2'])
  match(stderr, /--wrokers[^]*Usage: npm start/)
  same(status, 1)
})

test('a terminal gets progress, which is wiped at the end', () => {
  const preload = 'process.stderr.isTTY = true'
  const archive = file('large.npz', zipSync({ 'x.npy': large }, { level: 0 }))
  for (const name of [file('large.npy', large), '-', archive]) {
    const { stderr } = start([name], { preload, input: large })
    match(stderr, /\rreading: [1-9]\d%/)
    ok(stderr.endsWith('\r\x1b[K'))
  }
})

test.run()
