// Regions, fill values and refused dtypes, on stores that zarr-python wrote.

import { join } from 'node:path'
import { FileSystemStore } from '@zarrita/storage'
import { concatenate } from 'ndpipe'
import { count, toArray } from 'ndpipe/async'
import { openZarr, zarrBatches, zarrTiles } from 'ndpipe/zarr'
import { test } from 'uvu'
import { equal, holds, rejects, same } from '../support/assert.js'
import { scratchFolder } from '../support/files.js'
import { python } from '../support/python.js'

const folder = scratchFolder()
const open = (name) => openZarr(new FileSystemStore(join(folder, String(name))))
const read = async (z, options) => concatenate(await toArray(zarrBatches(z, 3, options)))
const inPython = (code, cases) =>
  python('zarr', `import zarr\nfolder, cases = given\n${code}`, [folder, cases])

test('a region has the elements of zarr-python, from as many chunks', async () => {
  const regions = [':, 4:8', '3', '..., -1', '1:-1:2, 5, ::7', '::6, 2:3', '2:99, 8:, 1::2']
  const expected = inPython(
    `
z = zarr.open(folder + '/grid', 'w', shape=(13, 11, 9), chunks=(4, 4, 2), dtype='>i4', order='F')
z[:] = np.arange(z.size).reshape(z.shape)
chunks = np.ravel_multi_index([i // n for i, n in zip(np.indices(z.shape), z.chunks)], z.cdata_shape)
specs = [eval(f'np.s_[{region}]') for region in cases]
result = [[z[spec].tolist(), len(np.unique(chunks[spec]))] for spec in specs]`,
    regions,
  )
  const z = await open('grid')
  for (const [i, region] of regions.entries()) {
    holds(await read(z, { region }), expected[i][0])
    same(await count(zarrTiles(z, { region })), expected[i][1])
  }
})

test('fill values are those of zarr-python', async () => {
  const cases = [
    ['u8', '2**64 - 1'],
    ['i8', '-2**63 + 2'],
    ['S4', "b'NA'"],
    ['S4', '0'],
    ['U3', "'né'"],
    ['U3', '0'],
  ]
  const expected = inPython(
    `
stores = [zarr.open(f'{folder}/{i}', 'w', shape=2, dtype=t, fill_value=eval(f)) for i, (t, f) in enumerate(cases)]
result = [z[:].astype(str).tolist() for z in stores]`,
    cases,
  )
  for (const [i, texts] of expected.entries())
    equal(Array.from(await read(await open(i)), String), texts)
})

test('dtypes that zarrita lacks are named', async () => {
  const cases = { datetimes: 'M8[D]', spans: 'm8[s]', complex: 'c8', structured: 'i4,f8' }
  inPython(
    `for name, t in cases.items(): zarr.open(f'{folder}/{name}', 'w', shape=2, dtype=t, fill_value=None)\nresult = 0`,
    cases,
  )
  for (const name of Object.keys(cases))
    await rejects(open(name), new RegExp(`cannot read .*${name}`))
})

test.run()
