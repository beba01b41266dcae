// Files that earlier versions wrote, in test/stored/<version>. They must open for ever: when a
// format changes, add a folder, and never rewrite one.

import { readdirSync, readFileSync } from 'node:fs'
import { FileSystemStore } from '@zarrita/storage'
import { concatenate, fromJSON } from 'ndpipe'
import { toArray } from 'ndpipe/async'
import { loadNpy, loadNpz } from 'ndpipe/fs'
import { zarrBatches } from 'ndpipe/zarr'
import { test } from 'uvu'
import * as zarr from 'zarrita'
import { holds } from '../support/assert.js'
import { inRoot } from '../support/files.js'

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

test.run()
