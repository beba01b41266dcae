// The recipes for formats that ndpipe leaves to other libraries.

import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { inflateSync } from 'node:zlib'
import h5wasm from 'h5wasm/node'
import { parquetWriteFile } from 'hyparquet-writer'
import { arange, arrayEqual, reshape, slice, toNested, transpose } from 'ndpipe'
import { mean, toArray } from 'ndpipe/async'
import { loadNpy } from 'ndpipe/fs'
import { test } from 'uvu'
import { equal, holds, ok, rejects, throws } from '../support/assert.js'
import { inRoot, node, scratchFolder } from '../support/files.js'
import { importJob } from '../support/jobs.js'

test('a packed, compressed variable comes as blocks of physical values', async () => {
  const { hdf5Blocks } = await importJob('hdf5Blocks')
  const path = join(scratchFolder(), 'air.nc')
  await h5wasm.ready
  const file = new h5wasm.File(path, 'w')
  const data = Int16Array.of(2, 4, -32767, 8, 10, 12)
  const air = file.create_dataset({
    name: 'air',
    data,
    shape: [3, 2],
    chunks: [2, 2],
    compression: 'gzip',
  })
  air.create_attribute('scale_factor', Float64Array.of(0.5))
  air.create_attribute('add_offset', Float64Array.of(270))
  air.create_attribute('_FillValue', Int16Array.of(-32767))
  file.close()

  const blocks = await toArray(hdf5Blocks(path, 'air', 2))
  equal(
    blocks.map((block) => toNested(block).map(String)),
    [['271,272', 'NaN,274'], ['275,276']],
  )
  holds(
    await mean(hdf5Blocks(path, 'air', 2), { concatenate: true, dims: [0], skipNaN: true }),
    [273, 274],
  )
  await rejects(toArray(hdf5Blocks(path, 'sea', 2)), /has no array 'sea'/)
})

test('a PNG goes in and out, from any view', async () => {
  const { decodePng, encodePng } = await importJob('png')
  const bytes = readFileSync(inRoot('docs/browser.png'))
  const image = decodePng(bytes)
  equal(image.shape, [bytes.readUInt32BE(20), bytes.readUInt32BE(16), 4])
  const corner = slice(image, '90:0:-2, :60')
  ok(arrayEqual(decodePng(encodePng(corner)), corner))
  ok(
    arrayEqual(
      slice(decodePng(encodePng(slice(corner, ':, :, :3'))), ':, :, :3'),
      slice(corner, ':, :, :3'),
    ),
  )

  const grey = transpose(reshape(arange(6, { dtype: 'uint8' }), [2, 3]))
  const png = encodePng(grey)
  holds(slice(decodePng(png), ':, :, 0'), toNested(grey))
  // Each row is a byte for its filter, and one for each pixel.
  equal(inflateSync(png.subarray(png.indexOf('IDAT') + 4)).length, 3 * (1 + 2))
  throws(() => encodePng(reshape(grey, [1, 1, 6])), RangeError, /cannot have the shape/)
})

test('a Parquet column of lists, in two row groups, becomes one matrix', () => {
  const [filename, to] = ['texts.parquet', 'embeddings.npy'].map((name) =>
    join(scratchFolder(), name),
  )
  // prettier-ignore
  const data = [[1, 0], [0, 1], [3, 4]]
  parquetWriteFile({
    filename,
    rowGroupSize: 2,
    columnData: [{ name: 'embedding', data }],
    schema: [
      { name: 'root', num_children: 1 },
      { name: 'embedding', repetition_type: 'REQUIRED', converted_type: 'LIST', num_children: 1 },
      { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
      { name: 'element', repetition_type: 'REQUIRED', type: 'FLOAT' },
    ],
  })
  node([inRoot('docs/examples/parquet.js'), filename, 'embedding', to])
  holds(loadNpy(to, { dtype: 'float32' }), data)
})

test.run()
