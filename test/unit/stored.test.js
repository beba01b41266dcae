// Files that earlier versions wrote, in test/stored/<version>. They must open for ever: when a
// format changes, add a folder, and never rewrite one.

import { copyFileSync, readdirSync, readFileSync, utimesSync } from 'node:fs'
import { basename, join } from 'node:path'
import { FileSystemStore } from '@zarrita/storage'
import { concatenate, fromJSON } from 'ndpipe'
import { toArray } from 'ndpipe/async'
import { fromHandle, loadNpy, loadNpz, openSafetensors } from 'ndpipe/fs'
import { describeSafetensors } from 'ndpipe/safetensors'
import { zarrBatches } from 'ndpipe/zarr'
import { test } from 'uvu'
import * as zarr from 'zarrita'
import { equal, holds } from '../support/assert.js'
import { inRoot, scratchFolder } from '../support/files.js'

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

const of03 = (name) => inRoot('test/stored/0.3', name)

test('0.3: its .safetensors, and an archive that was deflated in parts', () => {
  const { flags, grid, wave } = openSafetensors(of03('model.safetensors'))
  holds(flags, [true, false])
  holds(grid, GRID)
  holds(wave, [{ re: 1, im: -2 }])
  equal(describeSafetensors(readFileSync(of03('model.safetensors'))).metadata, { format: 'pt' })
  holds(loadNpz(of03('deflated.npz')).grid, GRID)
  holds(loadNpz(of03('deflated.npz')).words, ['a', 'é'])
})

test('0.3: its handles of a tensor, of short floats and of decoded values', () => {
  const folder = scratchFolder()
  const handles = JSON.parse(readFileSync(of03('formatHandles.json'), 'utf8'))
  const expected = {
    tensor: [6, 5, 4],
    bfloat16: GRID.flat(),
    float8: [1.875, 2],
    decoded: [1.5, NaN],
    decodedMember: GRID,
  }
  equal(Object.keys(handles).sort(), Object.keys(expected).sort())
  for (const [kind, values] of Object.entries(expected)) {
    const { file, path: old } = handles[kind]
    // Git does not keep the time of a file.
    const path = join(folder, basename(old))
    copyFileSync(of03(basename(old)), path)
    utimesSync(path, file.modified / 1000, file.modified / 1000)
    holds(fromHandle({ ...handles[kind], path }), values)
  }
})

test.run()
