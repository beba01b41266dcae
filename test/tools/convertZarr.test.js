// What `convert` and jobs keep of a Zarr array, and what `convert` refuses to destroy.

import { spawn } from 'node:child_process'
import { randomFillSync } from 'node:crypto'
import { once } from 'node:events'
import fs from 'node:fs'
import { setTimeout } from 'node:timers/promises'
import { FileSystemStore } from '@zarrita/storage'
import { array } from 'ndpipe'
import { loadNpy, loadNpz, saveNpy, saveNpz, saveSafetensors } from 'ndpipe/fs'
import { runJob, threads } from 'ndpipe/parallel'
import { describeSafetensors } from 'ndpipe/safetensors'
import { openZarr, readZarr } from 'ndpipe/zarr'
import { test } from 'uvu'
import { equal, holds, match, ok, same } from '../support/assert.js'
import { BIN, ndpipe } from '../support/command.js'
import { npyOf, scratchFolder } from '../support/files.js'
import { BYTES, onDisk, v2, v3 } from '../support/zarrStores.js'

const folder = scratchFolder()
test.before.each(() => process.chdir(fs.mkdtempSync(`${folder}/`)))

const STORED = Int16Array.of(100, -32767, 300)
const PHYSICAL = [60, NaN, 160]
const ATTRIBUTES = { scale_factor: 0.5, add_offset: 10, units: '°C' }
const NAMED = { ...ATTRIBUTES, _ARRAY_DIMENSIONS: ['x'] }

const inV2 = (name, attributes) =>
  onDisk(name, {
    '.zarray': v2([3], '<i2', { fill_value: -32767 }),
    '.zattrs': attributes,
    0: STORED,
  }).root
const inV3 = (name, more) =>
  onDisk(name, { 'zarr.json': v3([3], [3], 'int16', [BYTES], more), 'c/0': STORED }).root

const open = (name) => openZarr(new FileSystemStore(name))
const json = (path) => JSON.parse(fs.readFileSync(path, 'utf8'))

async function convert(...args) {
  const { status, stderr } = await ndpipe('convert', '--force', ...args)
  same(status, 0, stderr)
}

async function refuses(message, ...args) {
  const { status, stderr } = await ndpipe('convert', '--force', ...args)
  match(stderr, message)
  ok(status > 0)
}

test('to Zarr it carries stored values, attributes, names and the fill value, in place too', async () => {
  const attributes = { ...ATTRIBUTES, _FillValue: -32767 }
  for (const [input, names] of [
    [inV2('a.zarr', ATTRIBUTES)],
    [inV2('b.zarr', NAMED), ['x']],
    [inV3('c.zarr', { attributes })],
    [inV3('d.zarr', { attributes, dimension_names: ['x'] }), ['x']],
  ]) {
    for (const [from, to] of [
      [input, 'out.zarr'],
      ['out.zarr', 'out.zarr'],
      [input, input],
    ]) {
      await convert(from, to, '--chunks=2')
      const z = await open(to)
      holds(await readZarr(z), PHYSICAL)
      equal((await readZarr(z, { decode: false })).data, STORED)
      equal([z.attrs.units, z.dimensionNames, z.fillValue], ['°C', names, -32767])
      same(fs.existsSync(`${to}/.zgroup`), names !== undefined && to !== input)
    }
  }
})

test('a fill value that marked nothing does not become a mark', async () => {
  for (const [more, fill] of [
    [{ dimension_names: ['x'] }, null],
    [{}, 100],
  ]) {
    await convert(inV3('a.zarr', { fill_value: 100, ...more }), 'out.zarr')
    const z = await open('out.zarr')
    equal([(await readZarr(z)).data, z.fillValue], [STORED, fill])
  }
})

test('numbers in attributes keep their spelling', async () => {
  const text = '{"a": 1.0, "b": [Infinity, 18446744073709551615], "c": "1.0"}'
  await convert(inV2('a.zarr', Buffer.from(text)), 'out.zarr')
  same(fs.readFileSync('out.zarr/.zattrs', 'utf8').replace(/\s/g, ''), text.replace(/\s/g, ''))
})

test('a slice, a cast or --decode keeps the physical values', async () => {
  inV2('a.zarr', NAMED)
  for (const [flag, dtype, names, values] of [
    ['--slice=None, ::-1', 'int16', ['dim_0', 'x'], [PHYSICAL.toReversed()]],
    ['--slice=2', 'int16', [], 160],
    ['--dtype=int32', 'int32', ['x'], PHYSICAL],
    ['--dtype=float32', 'float32', ['x'], PHYSICAL],
    ['--decode', 'float64', ['x'], PHYSICAL],
  ]) {
    await convert('a.zarr', 'out.zarr', flag, '--as=t')
    const z = await open('out.zarr/t')
    equal([z.dtype, z.dimensionNames, z.attrs.units], [dtype, names, '°C'])
    holds(await readZarr(z), values)
  }
  await refuses(/cannot name an array/, 'a.zarr', 'out.zarr', '--as=../t')
})

test('other formats and jobs get physical values, and --raw the stored ones', async () => {
  await convert(inV2('a.zarr', NAMED), 'a.npy')
  holds(loadNpy('a.npy'), PHYSICAL)
  await convert('a.zarr', 'a.npy', '--raw')
  equal(loadNpy('a.npy').data, STORED)
  await convert('a.zarr', 'raw.zarr', '--raw')
  equal((await readZarr(await open('raw.zarr'))).data, STORED)
  await refuses(/exclude each other/, 'a.zarr', 'a.npy', '--raw', '--decode')
  await refuses(/--raw is for an input of Zarr/, 'a.npy', 'b.npy', '--raw')

  const job =
    'export default { empty: [], of: (x) => [...x].map(String), concat: (a, b) => [...a, ...b], result: (all) => all }'
  fs.writeFileSync('all.mjs', job)
  const options = { job: 'all.mjs', engine: threads({ workers: 1 }) }
  equal(await runJob('a.zarr', options), PHYSICAL.map(String))
  equal(await runJob('a.zarr', { ...options, decode: false }), [...STORED].map(String))
})

test('an array in a group stays one of it, and the consolidated metadata follows', async () => {
  onDisk('g.zarr', { '.zgroup': { zarr_format: 2 }, '.zmetadata': { metadata: {} } })
  inV2('g.zarr/a', NAMED)
  inV2('g.zarr/b', NAMED)
  await convert('g.zarr/a', 'g.zarr/a', '--to=zarr', '--chunks=1')
  equal(json('g.zarr/.zmetadata').metadata['a/.zarray'].chunks, [1])
  await refuses(/even --force leaves it/, 'g.zarr', 'g.zarr', '--member=a')
  onDisk('h.zarr', { 'zarr.json': { zarr_format: 3, node_type: 'group' } })
  await refuses(/in a group of version 3/, 'g.zarr/a', 'h.zarr/a', '--to=zarr')
})

test('one member does not replace the archive that holds others', async () => {
  const arrays = { a: array([1]), b: array([2]) }
  saveNpz('x.npz', arrays)
  saveSafetensors('x.safetensors', arrays)
  fs.symlinkSync('x.npz', 'link.npz')
  for (const [from, to = from] of [['x.npz'], ['x.npz', 'link.npz'], ['x.safetensors']]) {
    await refuses(/\['b'\] would be lost/, from, to, '--member=a')
  }
  equal(Object.keys(loadNpz('x.npz')), ['a', 'b'])
  fs.writeFileSync('t.npy', npyOf(`[('a', '|u1'), ('b', '|u1')]`, '(1,)', Uint8Array.of(1, 2)))
  await refuses(/other fields would be lost/, 't.npy', 't.npy', '--field=a')
  saveSafetensors('one.safetensors', { a: arrays.a }, { metadata: { format: 'pt' } })
  await convert('one.safetensors', 'one.safetensors', '--dtype=float32')
  equal(describeSafetensors(fs.readFileSync('one.safetensors')).metadata, { format: 'pt' })
})

test('an interrupt stops --compress before the archive is written to its end', async () => {
  const size = 2 ** 26
  saveNpy('in.npy', array(randomFillSync(new Uint8Array(size))))
  const child = spawn(process.execPath, [BIN, 'convert', 'in.npy', 'out.npz', '--compress'])
  const closed = once(child, 'close')
  let file
  while (file === undefined && child.exitCode === null) {
    await setTimeout(2)
    const name = fs.readdirSync('.', { recursive: true }).find((each) => each.endsWith('.tmp'))
    file = name && fs.openSync(name)
  }
  child.kill('SIGINT')
  equal(await closed, [null, 'SIGINT'])
  // The open file outlives its name, and shows how far the writing went.
  ok(fs.fstatSync(file).size < size)
  equal(fs.readdirSync('.'), ['in.npy'])
})

test.run()
