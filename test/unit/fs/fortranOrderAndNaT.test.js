// What a reader gives must not depend on how NumPy happened to save the array.

import { readFileSync, writeFileSync } from 'node:fs'
import { zipSync } from 'fflate'
import * as nd from 'ndpipe'
import * as fs from 'ndpipe/fs'
import { decodeNpy, decodeNpz, encodeNpy } from 'ndpipe/npy'
import { test } from 'uvu'
import { equal, holds, same, throws } from '../../support/assert.js'
import { npyOf, scratchFolder } from '../../support/files.js'

process.chdir(scratchFolder())

const TABLE = [
  [1, 2, 3],
  [4, 5, 6],
]
const columnWise = Float64Array.of(1, 4, 2, 5, 3, 6)
const fortran = npyOf(`'<f8'`, '(2, 3)', columnWise, 'True')

/** One function for each way to read these bytes. */
function readersOf(bytes, options) {
  const [stored, deflated] = [0, 6].map((level) => zipSync({ 'x.npy': bytes }, { level }))
  writeFileSync('x.npy', bytes)
  writeFileSync('stored.npz', stored)
  writeFileSync('deflated.npz', deflated)
  return [
    () => decodeNpy(bytes, options),
    () => decodeNpz(deflated, options).x,
    () => fs.loadNpy('x.npy', options),
    () => fs.openNpy('x.npy', options),
    () => fs.loadNpz('stored.npz', options).x,
    () => fs.openNpz('stored.npz', options).x,
    () => fs.openNpz('deflated.npz', options).x,
    () => fs.fromHandle(fs.toHandle(fs.openNpy('x.npy', options))),
  ]
}

test('a file in Fortran order is traversed row by row, by every reader', () => {
  writeFileSync('x.bin', columnWise)
  const raw = () => fs.openRaw('x.bin', { dtype: 'float64', shape: [2, 3], order: 'column-major' })
  for (const read of [...readersOf(fortran), raw]) {
    const x = read()
    equal([x.order, x.strides, [...x]], ['row-major', [1, 2], TABLE.flat()])
    holds(nd.pipe(x, nd.values, nd.map(Number), nd.collect({ shape: [2, 3] })), TABLE)
    equal([...nd.values(x, { order: 'column-major' })], [...columnWise])
  }
})

test('a writer keeps the layout of the file that it reads, unless it is given a shape', async () => {
  writeFileSync('x.npy', fortran)
  const x = fs.openNpy('x.npy')
  for (const source of [x, nd.abs(nd.lazy(x))]) {
    fs.saveNpy('saved.npy', source)
    await fs.writeNpy('written.npy', source)
    fs.saveNpz('saved.npz', { source })
    const files = [
      fs.loadNpy('saved.npy'),
      fs.loadNpy('written.npy'),
      fs.loadNpz('saved.npz').source,
    ]
    for (const back of [...files, decodeNpy(encodeNpy(source))]) {
      equal([back.strides, back.data], [[1, 2], columnWise])
    }
  }
  fs.saveNpy('saved.npy', x, { shape: x.shape })
  same(Buffer.compare(readFileSync('saved.npy'), encodeNpy(nd.array(TABLE))), 0)
})

test('a handle that states column-major order keeps it', () => {
  writeFileSync('x.npy', fortran)
  const handle = { ...fs.toHandle(fs.openNpy('x.npy')), order: 'column-major' }
  equal([...fs.fromHandle(handle)], [...columnWise])
})

test('NaT under { time } is an error that names decode, which gives NaN', () => {
  const counts = BigInt64Array.of(18262n, -(2n ** 63n))
  for (const [descr, options] of [
    [`'<M8[D]'`, { time: 'D' }],
    [`'<m8[D]'`, { time: 's' }],
    [`[('day', '<M8[D]')]`, { time: 'D', field: 'day' }],
  ]) {
    const bytes = npyOf(descr, '(2,)', counts)
    for (const read of readersOf(bytes, options)) {
      throws(() => nd.mean(read()), RangeError, /NaT.*\{ decode: true \}/)
    }
    same(decodeNpy(bytes, { ...options, decode: true }).get(1), NaN)
  }
})

test.run()
