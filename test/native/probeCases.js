// Run by addon.test.js under the sanitizers, with the path of the compiled probe.c.

import { createRequire } from 'node:module'
import fc from 'fast-check'
import * as nd from 'ndpipe'
import { addonKernel, serializeMeta } from 'ndpipe/native'
import { equal, forAll, match, ok, same } from '../support/assert.js'
import { cases } from '../support/oracle.js'

const probe = createRequire(import.meta.url)(process.argv[2])

const x = nd.reshape(nd.arange(6), [2, 3])
const good = [x.data, serializeMeta(x)]

/** The metadata of `x` with one field changed. */
function altered(setter, at, value) {
  const meta = serializeMeta(x)
  meta[setter](at, value, true)
  return [x.data, meta]
}

const resized = (length) => [
  x.data,
  new DataView(Uint8Array.from({ length }, (_, i) => new Uint8Array(good[1].buffer)[i]).buffer),
]

function detached(view) {
  structuredClone(view.buffer, { transfer: [view.buffer] })
  return view
}

const BAD = [
  [[[0], good[1]], /must be a typed array/],
  [[x.data, {}], /must be a DataView/],
  [[detached(new Float64Array(6)), good[1]], /detached/],
  [[x.data, detached(serializeMeta(x))], /too short/],
  [[new Float32Array(12), good[1]], /does not match the dtype/],
  [[new Float64Array(5), good[1]], /outside the buffer/],
  [[new Uint8Array(64).subarray(1), good[1]], /not aligned/],
  ...Array.from({ length: 66 }, (_, length) => [resized(length), /too short/]),
  [resized(67), /too long/],
  [altered('setInt8', 0, 0), /byte order/],
  ...[-1, 13, 17, 999].map((dtype) => [altered('setInt16', 1, dtype), /generic or unknown/]),
  ...[-1n, 65n, 2n ** 61n].map((ndims) => [altered('setBigInt64', 3, ndims), /ndims/]),
  [altered('setBigInt64', 11, -1n), /negative size/],
  [altered('setBigInt64', 11, 2n ** 62n), /too many elements/],
  ...[-8n, 2n ** 63n - 8n, -(2n ** 63n)].map((stride) => [
    altered('setBigInt64', 27, stride),
    /outside the buffer/,
  ]),
  [altered('setBigInt64', 35, 4n), /not aligned/],
  ...[-8n, 8n, 2n ** 63n - 1n].map((offset) => [
    altered('setBigInt64', 43, offset),
    /outside the buffer/,
  ]),
  ...[51, 52, 61].map((at) => [altered('setInt8', at, 9), /unknown order or mode/]),
  [altered('setBigInt64', 53, 2n ** 40n), /submodes/],
]

for (const [pair, cause] of BAD) {
  for (const [nin, where] of [
    [3, 'input 2'],
    [1, 'output 1'],
  ]) {
    const { message } = probe(nin, -1, ...good, ...good, ...pair)
    match(message, cause)
    ok(message.startsWith(`${where}: `))
  }
}

const readonly = [x.data, serializeMeta(nd.asReadonly(x))]
same(probe(1, -1, ...readonly, ...readonly).message, 'output 0: the array is read-only')
same(probe(1, 0, ...good, ...good).message, 'input 0: failed to allocate memory')
same(probe(1, 1, ...good, ...good).message, 'output 0: failed to allocate memory')
match(probe(1, -1, ...good, x.data).message, /nargs must be even/)
match(probe(2, -1, ...good).message, /at least twice nin/)

const CODES = [
  'bool',
  'int8',
  'uint8',
  'uint8c',
  'int16',
  'uint16',
  'int32',
  'uint32',
  'int64',
  'uint64',
  'float16',
  'float32',
  'float64',
  null,
  'complex64',
  'complex128',
  'binary',
]

forAll([cases({ among: CODES.filter(Boolean) })], ({ fields, shape, offsetAt }) => {
  const y = nd.ndarray(...fields, { mode: 'wrap', submode: ['clamp', 'normalize'], readonly: true })
  const size = y.BYTES_PER_ELEMENT
  const last = y.length
    ? new Uint8Array(fields[1].buffer)[(offsetAt(shape.map((n) => n - 1)) + 1) * size - 1]
    : -1
  const scalars = [
    CODES.indexOf(y.dtype),
    y.length,
    y.offset * size,
    y.order === 'row-major' ? 101 : 102,
    3,
    4,
  ]
  let described
  addonKernel((...pair) => (described = probe(1, -1, ...pair)))([y])
  equal(described, [
    ...scalars,
    ...shape,
    ...shape.map((_, dim) => y.strides[dim] * size),
    2,
    4,
    last,
  ])
})

// Node 24.11 has these, and its Node-API does not report their type.
if (globalThis.Float16Array) {
  const { Float16Array } = globalThis
  const meta = serializeMeta(nd.zeros([2, 3], { dtype: 'float16' }))
  // A call with another type comes first, so that an unset type would be left over from it.
  for (const before of [good, [new Uint8Array(48), good[1]]]) {
    const after = (...pair) => probe(2, -1, ...before, ...pair)
    ok(Array.isArray(after(new Float16Array(6), meta)))
    match(after(new Float16Array(5), meta).message, /outside the buffer/)
    match(after(new Float16Array(24), good[1]).message, /does not match the dtype/)
  }
}

// Whatever is accepted gets its last element read, which the sanitizers watch.
forAll(
  [fc.array(fc.tuple(fc.noBias(fc.nat(65)), fc.nat(255)), { minLength: 1, maxLength: 4 })],
  (edits) => {
    const meta = serializeMeta(x)
    for (const [at, byte] of edits) meta.setUint8(at, byte)
    const result = probe(1, -1, x.data, meta)
    ok(Array.isArray(result) || result.message.startsWith('input 0: '))
  },
  3000,
)

console.log('checked')
