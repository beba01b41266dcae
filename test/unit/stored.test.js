// Files that earlier versions wrote, in test/stored/<version>. They must open for ever: when a
// format changes, add a folder, and never rewrite one.

import { copyFileSync, readdirSync, readFileSync, utimesSync } from 'node:fs'
import { basename, join } from 'node:path'
import { FileSystemStore } from '@zarrita/storage'
import { concatenate, fromJSON, mergeable } from 'ndpipe'
import { toArray } from 'ndpipe/async'
import { fromHandle, loadNpy, loadNpz, openSafetensors } from 'ndpipe/fs'
import { describeSafetensors } from 'ndpipe/safetensors'
import { openZarr, readZarr, zarrBatches } from 'ndpipe/zarr'
import { test } from 'uvu'
import * as zarr from 'zarrita'
import { equal, holds } from '../support/assert.js'
import { inRoot, scratchFolder } from '../support/files.js'
import { STORED_04 } from '../support/storedReductions.js'

const GRID = [
  [1.5, NaN, -Infinity],
  [4, 5, 6],
]

for (const version of readdirSync(inRoot('test/stored'))) {
  const stored = (name) => inRoot('test/stored', version, name)

  test(`what ${version} wrote still opens`, async () => {
    holds(loadNpy(stored('grid.npy')), GRID)

    const archive = loadNpz(stored('arrays.npz'))
    holds(archive.grid, GRID)
    holds(archive.words, ['a', 'é'])

    const json = JSON.parse(readFileSync(stored('arrays.json'), 'utf8'))
    holds(fromJSON(json.grid), GRID)
    holds(fromJSON(json.big), [2n ** 63n - 1n])
    holds(fromJSON(json.waves), [{ re: 1, im: -2 }])
    holds(fromJSON(json.mixed), ['NaN', NaN, 5n])

    const z = await zarr.open(new FileSystemStore(stored('grid.zarr')), { kind: 'array' })
    holds(concatenate(await toArray(zarrBatches(z, 1))), GRID)
  })
}

const HANDLES_03 = {
  tensor: [6, 5, 4],
  bfloat16: GRID.flat(),
  float8: [1.875, 2],
  decoded: [1.5, NaN],
  decodedMember: GRID,
}

for (const [version, expected] of [
  ['0.3', HANDLES_03],
  ['0.4', { ...HANDLES_03, npy: GRID, unverified: ['é'] }],
]) {
  const stored = (name) => inRoot('test/stored', version, name)

  test(`${version}: its .safetensors, and an archive that was deflated in parts`, () => {
    const model = stored('model.safetensors')
    const { flags, grid, wave } = openSafetensors(model)
    holds(flags, [true, false])
    holds(grid, GRID)
    holds(wave, [{ re: 1, im: -2 }])
    equal(describeSafetensors(readFileSync(model)).metadata, { format: 'pt' })
    holds(loadNpz(stored('deflated.npz')).grid, GRID)
    holds(loadNpz(stored('deflated.npz')).words, ['a', 'é'])
  })

  test(`${version}: its handles of a tensor, of short floats and of decoded values`, () => {
    const folder = scratchFolder()
    const handles = JSON.parse(readFileSync(stored('formatHandles.json'), 'utf8'))
    equal(Object.keys(handles).sort(), Object.keys(expected).sort())
    for (const [kind, values] of Object.entries(expected)) {
      const { file, path: old } = handles[kind]
      // Git does not keep the time of a file.
      const path = join(folder, basename(old))
      copyFileSync(stored(basename(old)), path)
      utimesSync(path, file.modified / 1000, file.modified / 1000)
      holds(fromHandle({ ...handles[kind], path }), values)
    }
  })
}

test('0.4: a Zarr array that it packed, and what convert made of that', async () => {
  for (const name of ['packed.zarr', 'converted.zarr']) {
    const z = await openZarr(new FileSystemStore(inRoot('test/stored/0.4', name)))
    holds(await readZarr(z), [274.25, NaN, 200])
    holds(await readZarr(z, { decode: false }), [5, -32767, -292])
    equal(z.attrs.units, 'K')
  }
})

test('0.4: the states of product, of a flow and of reductions that a user defined', () => {
  const states = JSON.parse(readFileSync(inRoot('test/stored/0.4/reductions.json'), 'utf8'))
  const resultOf = (name) => mergeable(STORED_04[name][0]).result(states[name])
  equal(resultOf('product'), 1080)
  equal(resultOf('flow'), Math.sqrt(136 / 6))
  equal(resultOf("a user's number"), Infinity)
  holds(resultOf("a user's record"), [Math.sqrt(35 / 3), Math.sqrt(101 / 3)])
})

test.run()
