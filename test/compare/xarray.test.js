// Packed stores go from xarray through ndpipe and back, with zarr-python 2 and 3.

import { join } from 'node:path'
import { FileSystemStore } from '@zarrita/storage'
import { array, zeros } from 'ndpipe'
import { openZarr, readZarr, writeZarr, zarrTiles } from 'ndpipe/zarr'
import { test } from 'uvu'
import * as zarr from 'zarrita'
import { close, equal, holds, rejects, same } from '../support/assert.js'
import { ndpipe } from '../support/command.js'
import { scratchFolder } from '../support/files.js'
import { python, pythonWithZarr3 } from '../support/python.js'

const withZarr2 = (code, given) => python('xarray', code, given)
const open = (...path) => openZarr(new FileSystemStore(join(...path)))

const NAMES = ['packed', 'shifted', 'marked', 'large', 'wide', 'plain', 'zeros', 'unsigned']

const write = (options) => `
import xarray as xr
x = np.linspace(0.3, 30, 35).reshape(5, 7)
x[1, 2] = x[4, 6] = np.nan
encodings = {
    'packed': dict(dtype='i2', scale_factor=0.01, add_offset=12.5, _FillValue=-32767),
    'shifted': dict(dtype='i4', add_offset=-273.15, _FillValue=0),
    'marked': dict(dtype='i2', scale_factor=0.5, add_offset=1.0, missing_value=-9),
    'large': dict(dtype='f4', _FillValue=1e20),
    'wide': dict(dtype='i8', _FillValue=-2**40),
    'plain': dict(),
}
attrs = {'units': '°C', 'valid_max': np.inf}
data = {name: (('y', 'x'), x, attrs) for name in encodings}
data['zeros'] = (('y', 'x'), np.arange(35).reshape(5, 7) % 3, attrs)
data['unsigned'] = (('y', 'x'), np.arange(-5, 30, dtype='i1').reshape(5, 7), {**attrs, '_Unsigned': 'true'})
chunked = {name: {**e, 'chunks': (2, 4)} for name, e in encodings.items()}
for name in ['in', 'rewritten']:
    xr.Dataset(data, attrs={'title': 'trial'}).to_zarr(f'{given}/{name}', encoding=chunked${options})
result = 0`

const READ = `
import xarray as xr
def described(path, name):
    group = xr.open_zarr(path, chunks=None)
    x = group[name]
    about = [list(x.dims), x.attrs['units'], repr(x.attrs['valid_max']), group.attrs['title']]
    return [about, [repr(float(v)).replace('nan', 'NaN') for v in x.values.ravel()]]
result = [described(*each) for each in given]`

for (const [label, writer, options, readers] of [
  ['zarr-python 2', withZarr2, '', [withZarr2, pythonWithZarr3]],
  ['zarr-python 3, as version 2', pythonWithZarr3, ', zarr_format=2', [pythonWithZarr3]],
  ['zarr-python 3', pythonWithZarr3, '', [pythonWithZarr3]],
]) {
  test(`xarray reads the same values and units after convert and writeZarr: ${label}`, async () => {
    const folder = scratchFolder()
    writer(write(options), folder)
    const outputs = (name) => ['in', `${name}.zarr`, `${name}64.zarr`, 'rewritten']
    for (const name of NAMES) {
      for (const [end, ...flags] of [
        ['.zarr', '--compress'],
        ['64.zarr', '--decode'],
      ]) {
        const paths = [join(folder, 'in'), join(folder, name + end)]
        const { status, stderr } = await ndpipe('convert', ...paths, `--member=${name}`, ...flags)
        same(status, 0, stderr)
      }
      const [from, to] = [await open(folder, 'in', name), await open(folder, 'rewritten', name)]
      await writeZarr(to, [['...', zeros(to.shape, { dtype: to.dtype })]], { decode: false })
      await writeZarr(to, zarrTiles(from))
      equal(await readZarr(to, { decode: false }), await readZarr(from, { decode: false }))
    }
    const wanted = NAMES.flatMap((name) => outputs(name).map((path) => [join(folder, path), name]))
    for (const reader of readers) {
      for (const [i, [about, texts]] of reader(READ, wanted).entries()) {
        equal(about, [['y', 'x'], '°C', 'inf', 'trial'])
        // xarray unpacks narrow integers in float32.
        close(
          Array.from(await readZarr(await open(folder, 'in', wanted[i][1])), Number),
          texts.map(Number),
          2e-6,
        )
      }
    }
  })
}

test('values are packed into the integers that xarray stores', async () => {
  const folder = scratchFolder()
  const [values, expected] = pythonWithZarr3(
    `
import xarray as xr, zarr
x = np.concatenate([np.random.RandomState(1).uniform(-100, 100, 200), np.arange(-8, 8) / 8])
packing = dict(dtype='i2', scale_factor=0.25, add_offset=1.0, _FillValue=-32767)
xr.Dataset({'t': ('x', x)}).to_zarr(given + '/a', encoding={'t': packing})
result = [x.tolist(), zarr.open(given + '/a/t')[:].tolist()]`,
    folder,
  )
  const { shape, attrs } = await open(folder, 'a')
  const z = await zarr.create(new Map(), {
    shape,
    chunkShape: [50],
    dtype: 'int16',
    attributes: attrs,
  })
  await writeZarr(z, [[':', array(values)]])
  holds(await readZarr(z, { decode: false }), expected)
})

test('text, NaT, a migrated array and fixedscaleoffset, as zarr-python 3 writes them', async () => {
  const folder = scratchFolder()
  pythonWithZarr3(
    `
import numcodecs, xarray as xr, zarr
from zarr.metadata.migrate_v3 import migrate_v2_to_v3
days = np.array(['2020-01-01', 'NaT'], 'M8[ns]')
data = {'day': ('s', days), 'code': ('s', np.array([b'x\\0y', b''])), 'v': ('s', [1, 2], {'valid_max': np.inf})}
xr.Dataset(data, coords={'s': ['x\\0y', 'é']}).to_zarr(given + '/text')
packing = dict(dtype='i2', scale_factor=0.5, _FillValue=-32767)
xr.Dataset({'t': ('x', [1, np.nan])}).to_zarr(given + '/old', zarr_format=2, encoding={'t': packing}, consolidated=False)
migrate_v2_to_v3(input_store=zarr.storage.LocalStore(given + '/old'))
zarr.open_array(given + '/old/t', mode='r+').append(np.array([6], 'i2'))
scaled = numcodecs.FixedScaleOffset(1, 10, '<f8', '<i2')
zarr.create_array(given + '/scaled', shape=2, chunks=1, dtype='f8', zarr_format=2, fill_value=np.nan, filters=[scaled])[0] = 1.5
result = 0`,
    folder,
  )
  const read = async (path, options) => readZarr(await open(folder, path), options)
  holds(await read('text/s'), ['x\0y', 'é'])
  holds(await read('text/code'), ['x\0y', ''])
  await rejects(read('text/day'), /NaT/)
  holds(await read('text/day', { decode: true }), [0, NaN])
  holds(await read('old/t'), [1, NaN, 3])
  holds(await read('scaled'), [1.5, NaN])
  const { stdout } = await ndpipe('summary', '--json', join(folder, 'text'))
  equal(
    JSON.parse(stdout).map(({ error }) => error),
    Array(4).fill(undefined),
  )
})

test.run()
