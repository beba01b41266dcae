// `ndpipe summary`, and `npm start -- input`, which calls it.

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
import { close, equal, match, ok, same } from '../support/assert.js'
import { ndpipe } from '../support/command.js'
import { example } from '../support/example.js'
import { inRoot, npyOf, run, scratchFolder } from '../support/files.js'

const folder = scratchFolder()
process.chdir(folder)

const start = (args, { env, ...options } = {}) =>
  example('start.js', args, { env: { INIT_CWD: folder, ...env }, ...options })

/** Only a test of standard input or of the environment needs a process of its own. */
async function output(args, options) {
  const { status, stdout, stderr } = options
    ? start(args, options)
    : await ndpipe('summary', ...args)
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

/** The summary under this name, on one line, without its percentiles, bars and empty bins. */
function section(text, name) {
  const sections = text.split(/\n\n(?=.*: )/)
  const found = sections.find((each) => each.startsWith(`${name}: `))
  ok(found, `no ${name} in\n${text}`)
  return found
    .slice(name.length + 2)
    .replace(/^.*(\)|to \S+) +0$| [█-▏]+$|^quantiles.*/gm, '')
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

test('the sample has the figures that NumPy gives', async () => {
  const text = await output(['fashion-images.npy'], {
    env: { INIT_CWD: inRoot('docs/examples/data') },
  })
  match(text, /uint8\[500, 28, 28\][^]*min +0\nmax +255\nsum +29494551\nmean +75.2412\n/)
  const pixels = readFileSync(inRoot('docs/examples/data/fashion-images.npy')).subarray(128)
  match(text, new RegExp(`^ +0 to 15 +${pixels.filter((v) => v < 16).length} █{40}$`, 'm'))
})

test('each kind of element and shape gets a summary, from a file or from gzip', async () => {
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
  const plain = await output(cases.map(([x], i) => npy(`${i}.npy`, x)))
  const zipped = await output(cases.map(([x], i) => file(`${i}.npy.gz`, gzipSync(encodeNpy(x)))))
  cases.forEach(([, expected], i) => {
    const check = typeof expected === 'string' ? same : match
    check(section(plain, `${i}.npy`), expected)
  })
  same(unnamed(zipped), unnamed(plain))
})

test('a file, a pipe and an archive give one summary, with workers or without', async () => {
  const expected = await output([file('large.npy', large)])
  match(expected, /elements +4400000\nNaN +0\nmin +0.25\nmax +7693.25\n/)
  same(await output(['large.npy', '--workers', '2']), expected)
  // A long pipe is read once, so only its percentiles differ.
  const figures = (text) => unnamed(text).replace(/^quantiles.*/m, '')
  same(figures(await output(['-', '--workers', '2'], { input: large })), figures(expected))
  const archive = file('large.npz', zipSync({ 'x.npy': large }, { level: 0 }))
  same((await output([archive, '--workers', '2'])).replace('.npz › x', '.npy'), expected)
  const piped = 'cat "$1" | "$2" docs/examples/start.js /dev/stdin'
  const named = run('sh', ['-c', piped, 'sh', join(folder, 'large.npy'), process.execPath])
  same(figures(named.replace('/dev/stdin', 'large.npy')), figures(expected))
})

test('each field of a table, alone or in an archive', async () => {
  const text = await output([file('t.npy', TABLE), file('t.npz', zipSync({ 't.npy': TABLE }))])
  showsTable(text, 't.npy')
  showsTable(text, 't.npz › t')
  showsTable(await output(['-', '--workers', '2'], { input: TABLE }), 'standard input')
  const odd = await output([
    file('odd.npy', npyOf(`[('a', '<f16'), ('b', 'u1')]`, '()', Array(17).fill(7))),
  ])
  match(section(odd, 'odd.npy › a'), /^cannot be read: .*'<f16'/)
  match(section(odd, 'odd.npy › b'), /^uint8\[\]; .*sum 7/)
})

test('an array and a table are read twice at most, for the percentiles', async () => {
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
    ok(read >= bytes.length && read < 2.25 * bytes.length, `${read} of ${bytes.length}`)
  }
})

test('a member that cannot be read spoils no other, even on a pipe', async () => {
  const members = { 'meta.npy': npyOf(`'|O'`, '()', [0x80]), 'x.npy': encodeNpy(nd.arange(4)) }
  const temporary = join(folder, 'tmp')
  mkdirSync(temporary)
  const input = gzipSync(zipSync(members))
  const text = await output([file('a.npz', zipSync(members)), '-'], {
    input,
    env: { TMPDIR: temporary },
  })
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
  const text = await output(['g.zarr', 'g.zarr/a'])
  match(section(text, 'g.zarr/a'), /^float64\[5, 4\]; elements 20; NaN 0; min 0; max 19; sum 190/)
  same(section(text, 'g.zarr › a'), section(text, 'g.zarr/a'))
  match(section(text, 'g.zarr › t'), /^cannot be read: .*complex/)
  same(await output(['g.zarr', 'g.zarr/a', '--workers', '2']), text)
})

test('bytes left over get a notice', async () => {
  const second = encodeNpy(nd.arange(3))
  const both = Buffer.concat([encodeNpy(nd.arange(2)), second])
  const table = Buffer.concat([TABLE, second])
  const names = [file('two.npy', both), file('two.gz', gzipSync(both)), file('t.npy', table), '-']
  const text = await output(names, { input: both })
  same(text.split(`: ${second.length} bytes are left over`).length - 1, names.length)
  ok(!(await output([npy('one.npy', nd.arange(2))])).includes('left over'))
})

test('a bad input gets one line and no figures, and the next is still read', async () => {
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
    [file('text', 'a,b\n1,2\n'.repeat(9)), /^text: line 3: 'a,b' looks like .*second header/],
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

test('--help and a wrong option give the usage', async () => {
  match(await output(['--help'], {}), /^Usage: npm start[^]*--workers N/)
  const { status, stderr } = start(['x.npy', '--wrokers', '2'])
  match(stderr, /--wrokers[^]*Usage: npm start/)
  same(status, 1)
})

test('a terminal gets progress, which is wiped at the end', async () => {
  const preload = 'process.stderr.isTTY = true'
  const archive = file('large.npz', zipSync({ 'x.npy': large }, { level: 0 }))
  const { stderr } = start([file('large.npy', large), '-', archive], { preload, input: large })
  const shown = stderr.split('\r\x1b[K')
  equal(
    shown.map((text) => /\rreading: [1-9]\d%/.test(text)),
    [true, true, true, false],
  )
  same(shown.at(-1), '')
})

const percentilesIn = (text) => JSON.parse(text).map(({ percentiles }) => percentiles)
const exactly = (x) => {
  const values = nd.quantile(x, [0.01, 0.25, 0.5, 0.75, 0.99], { skipNaN: true })
  return {
    error: 0,
    values: Object.fromEntries([1, 25, 50, 75, 99].map((p, i) => [p, values.get(i)])),
  }
}
const draws = (length) => nd.add(nd.multiply(nd.randomNormal([length], { seed: 1 }), 0.3), 290)

test('percentiles are exact for a file of any kind, and for a small pipe', async () => {
  const x = draws(10_000)
  const text = `x\n${[...x].join('\n')}\n`
  const names = [
    npy('x.npy', x),
    file('x.npy.gz', gzipSync(encodeNpy(x))),
    file('x.npz', encodeNpz({ x }, { compress: true })),
    file('x.csv', text),
    store('x.zarr', { shape: [10_000], chunks: [10_000], dtype: '<f8' }, {}, [x.data]),
    '-',
  ]
  const found = percentilesIn(await output(['--json', ...names], { input: text }))
  same(found.length, names.length)
  for (const { error, values } of found) {
    same(error, 0)
    close(Object.values(values), Object.values(exactly(x).values))
  }
  match(
    await output(['x.npy']),
    /^quantiles 1% 289\.\d+, 25% 289\.[78]\d*, .* 75% 290\.[12]\d*, [^(]*$/m,
  )
})

test('and whatever the outliers, the ties and the dtype', async () => {
  const arrays = [
    nd.concatenate([draws(1_200_000), nd.array([1e20, -Infinity, NaN])]),
    nd.fromFunction([3000], (i) => (i % 3 ? 0.1 + 0.2 : 0.3)),
    nd.fromFunction([3001], (i) => BigInt(i * i) + 2n ** 60n, { dtype: 'int64' }),
    nd.fromFunction([3002], (i) => (i * i) % 251, { dtype: 'uint8' }),
    nd.array([-1.7e308, 5e-324, 0, 3, 1.7e308]),
  ]
  const found = percentilesIn(
    await output(['--json', ...arrays.map((x, i) => npy(`q${i}.npy`, x))]),
  )
  arrays.forEach((x, i) =>
    close(Object.values(found[i].values), Object.values(exactly(x).values), 1e-13),
  )
})

test('on a long pipe they are within 1 % of the range, and say how close', async () => {
  const x = draws(2_200_000)
  const [{ error, values }] = percentilesIn(await output(['--json', '-'], { input: encodeNpy(x) }))
  ok(error > 0 && error < 0.01 * (nd.max(x) - nd.min(x)))
  for (const [p, exact] of Object.entries(exactly(x).values))
    ok(Math.abs(values[p] - exact) <= error)
})

test('each column of a CSV gets its own figures, whatever its type', async () => {
  const table = 'day;town;mm;°C\n2020-01-01;Ulm;1,5;10\n2020-01-03;Bern;;30\n'
  const text = await output([file('w.csv', table), file('w.gz', gzipSync(table))])
  match(section(text, 'w.csv › day'), /^datetime64\[2\]; .*mean 2020-01-02;/)
  match(section(text, 'w.csv › town'), /first \['Ulm', 'Bern'\]/)
  match(section(text, 'w.csv › mm'), /^float64\[2\]; elements 2; NaN 1; min 1.5/)
  match(section(text, 'w.gz › °C'), /^float64\[2\]; .*mean 20; std 10/)
  match(await output(['w.csv', '--columns=4', '--types=°C=int8']), /^w.csv › °C: int8\[2\]/)
  match(await output([file('keys', 'PK,n\n1,2\n')]), /keys › PK: float64\[1\]/)
  const grid = nd.toNested(nd.reshape(nd.arange(1, 281), [20, 14])).join('\n')
  const entries = JSON.parse(await output([file('grid', grid), '--json']))
  equal(
    entries.map(({ path, mean }) => [path, mean]),
    Array.from({ length: 14 }, (_, k) => [[`${k + 1}`], 134 + k]),
  )
})

test('a late word makes a column of a file text, and advice is worded as flags', async () => {
  const late = await ndpipe('summary', file('late.csv', `a,b\n${'1,2\n'.repeat(70_000)}3,x\n`))
  match(late.stdout, /a: float64\[70001\][^]*b: generic\[70001\]/)
  match(late.stderr, /^late.csv: 'b' is text, since line 70002 has 'x'\n$/)
  const units = file('units.csv', 'a,b\nm,s\n1,2\n3,4\nTotal,6\n')
  match((await ndpipe('summary', units)).stderr, /pass --skip-lines 2 --skip-footer 1 if/)
  match(await output([units, '--skip-lines', '2', '--skip-footer', '1']), /b: float64\[2\]/)
})

test('a file of another format is named', async () => {
  const binary = (text) => Buffer.from(text.padEnd(64, '\0'), 'latin1')
  const cases = [
    [readFileSync(inRoot('docs/browser.png')), 'PNG'],
    [binary('\xff\xd8\xff\xe0\0\x10JFIF\0\x01\x01'), 'JPEG'],
    [binary('II*\0\x08\0\0\0'), 'TIFF'],
    [binary('RIFF\x38\0\0\0WAVEfmt \x10\0\0\0\x01\0\x01\0'), 'WAVE'],
    [binary('CDF\x01'), 'NetCDF'],
    [binary('\x89HDF\r\n\x1a\n'), 'Hierarchical Data Format'],
    [binary('ARROW1'), 'Arrow'],
    [binary('PAR1\x15\x04'), 'Parquet'],
    ['{}', 'JSON'],
    [JSON.stringify(nd.toNested(nd.ones([999, 3])), null, 1), 'JSON'],
    ['<!DOCTYPE html>\n<html><p>1,2</p></html>', 'HTML'],
  ]
  const { stderr } = await ndpipe('summary', ...cases.map(([bytes], i) => file(`other${i}`, bytes)))
  const lines = stderr.trimEnd().split('\n')
  cases.forEach(([, name], i) => match(lines[i], RegExp(`: it is .*${name}.*, and not .npy`)))
  for (const header of ['BM,x', 'MZ,P1', '[m],[s]', '<NA>,b'])
    match(await output([file('t', `${header}\n1,2\n`)]), /min +2/)
})

test('each tensor of a safetensors file, with its name escaped', async () => {
  const header = JSON.stringify({
    'w\x1b[2J\x9b': { dtype: 'BF16', shape: [2], data_offsets: [0, 4] },
    odd: { dtype: 'F4', shape: [2], data_offsets: [4, 5] },
  })
  const length = BigUint64Array.of(BigInt(Buffer.byteLength(header)))
  const bytes = bytesOf(
    length,
    new TextEncoder().encode(header),
    Uint16Array.of(0x3f80, 0x4040),
    Uint8Array.of(0),
  )
  const text = await output([file('model', bytes)])
  match(section(text, 'model › w\\x1B[2J\\x9B'), /^float32\[2\]; decoded from BF16; .*sum 4;/)
  match(section(text, 'model › odd'), /^cannot be read: .*F4/)
  const json = await output(['model', '--json'])
  ok(!/\p{Cc}/u.test(json.trimEnd()))
  equal(JSON.parse(json)[0].path, ['w\x1b[2J\x9b'])
})

function store(name, metadata, attributes, chunks) {
  mkdirSync(join(folder, name))
  const common = { zarr_format: 2, order: 'C', compressor: null, filters: null, fill_value: null }
  file(`${name}/.zarray`, JSON.stringify({ ...common, ...metadata }))
  file(`${name}/.zattrs`, JSON.stringify(attributes))
  chunks.forEach((chunk, k) => file(`${name}/${k}`, chunk))
  return name
}

test('packed Zarr is decoded, with a line that says so', async () => {
  const metadata = { shape: [3], chunks: [3], dtype: '<i2', fill_value: -32767 }
  const attributes = { scale_factor: 0.01, _ARRAY_DIMENSIONS: ['x'] }
  const name = store('packed', metadata, attributes, [Int16Array.of(100, -32767, 300)])
  match(
    section(await output([name]), name),
    /decoded from int16, by scale_factor.*NaN 1; .*mean 2;/,
  )
})

test('--raw gives the stored values', async () => {
  const name = store('raw', { shape: [1], chunks: [1], dtype: '<i2' }, { scale_factor: 2 }, [
    Int16Array.of(3),
  ])
  match(section(await output([name, '--raw']), name), /^int16\[1\]; elements 1; NaN 0; min 3;/)
})

test('attributes that cannot be applied leave the stored values, with a note', async () => {
  const metadata = { shape: [2], chunks: [2], dtype: '<i2' }
  const name = store('odd', metadata, { missing_value: 'n/a' }, [Int16Array.of(1, 3)])
  match(await output([name]), /not decoded: the attribute missing_value must be[^]*mean +2\n/)
})

test('a missing chunk of text is empty text', async () => {
  const name = store('words', { shape: [2], chunks: [1], dtype: '<U1' }, {}, [Uint32Array.of(97)])
  match(section(await output([name]), name), /first \['a', ''\]; .*min 0; max 1/)
})

test('durations in months have their mean length', async () => {
  const name = file('months', npyOf(`'<m8[Y]'`, '(1,)', BigInt64Array.of(2n)))
  match(section(await output([name]), name), /^timedelta64\[1\]; .*min 730.485 days/)
})

test('--json gives one list, with the failures in it', async () => {
  const inputs = [
    npy('j.npy', nd.array([1, NaN, Infinity])),
    npy('k.npy', nd.array([2n ** 60n])),
    'absent',
  ]
  const { status, stdout } = await ndpipe('summary', '--json', ...inputs)
  const [floats, big, absent] = JSON.parse(stdout)
  const { dtype, shape, missing, infinite, min, max, histogram } = floats
  equal([dtype, shape, missing, infinite, min, max], ['float64', [3], 1, 1, 1, 'Infinity'])
  equal([histogram.edges[0], histogram.counts, big.sum], [1, [1], String(2n ** 60n)])
  equal([status, absent.input], [1, 'absent'])
})

test.run()
