import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { openRaw } from 'ndpipe/fs'
import { encodeNpy } from 'ndpipe/npy'
import { test } from 'uvu'
import { equal, forAll, holds, throws } from '../../support/assert.js'
import { scratchFolder } from '../../support/files.js'
import { cases } from '../../support/oracle.js'

const path = join(scratchFolder(), 'x.bin')

test('any dtype and order is read from any offset', () => {
  forAll(
    [cases().filter(({ x }) => x.dtype !== 'generic'), fc.nat(9), fc.constantFrom(1, 1e6)],
    ({ x, nested }, byteOffset, cacheBytes) => {
      const file = encodeNpy(x)
      const body = file.subarray(file.length - x.byteLength)
      writeFileSync(path, Buffer.concat([Buffer.alloc(byteOffset, 1), body, Buffer.of(1)]))
      const { dtype, shape, order } = x
      const back = openRaw(path, { dtype, shape, order, byteOffset, cacheBytes })
      equal([back.dtype, back.order, back.flags.READONLY], [dtype, 'row-major', true])
      holds(back, nested())
    },
    50,
  )
})

test('one size may be -1, and the bytes may be big-endian', () => {
  writeFileSync(path, Uint8Array.of(0x3f, 0x80, 0, 0, 0xc0, 0, 0, 0))
  holds(openRaw(path, { dtype: 'float32', byteOrder: 'big' }), [1, -2])
  holds(openRaw(path, { dtype: 'complex64', byteOrder: 'big', shape: [] }), { re: 1, im: -2 })
  holds(openRaw(path, { dtype: 'uint16', shape: [-1, 1], byteOffset: 4 }), [[0xc0], [0]])
  holds(openRaw(path, { dtype: 'uint16', byteOffset: 8 }), [])
})

test('a description that the file does not fit is refused', () => {
  writeFileSync(path, new Uint8Array(12))
  const refused = (options, Class, message) => throws(() => openRaw(path, options), Class, message)
  refused(undefined, TypeError, /dtype must be one of/)
  refused({ dtype: 'generic' }, TypeError, /dtype must be one of/)
  refused({ dtype: 'int8', offset: 1 }, TypeError, /unknown option 'offset'/)
  refused({ dtype: 'int8', byteOrder: '>' }, TypeError, /byteOrder must be/)
  refused({ dtype: 'int8', byteOffset: 13 }, RangeError, /past the file's 12 bytes/)
  refused({ dtype: 'int8', shape: [13] }, RangeError, /needs 13 bytes, found 12/)
  refused({ dtype: 'int8', shape: [-1, 5] }, RangeError, /12 elements cannot take shape/)
  refused({ dtype: 'int8', shape: [-1, -1] }, RangeError, /one -1/)
  refused({ dtype: 'float64' }, RangeError, /not a whole number of 8-byte elements/)
})

test.run()
