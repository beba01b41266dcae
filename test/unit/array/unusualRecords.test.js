// Records in unusual hands: other kinds of index, lost buffers, proxies, clones and sheer size.

import { join } from 'node:path'
import { inspect } from 'node:util'
import fc from 'fast-check'
import * as nd from 'ndpipe'
import { array, ndarray, slice, zeros } from 'ndpipe'
import { openNpy, saveNpy } from 'ndpipe/fs'
import { test } from 'uvu'
import { equal, forAll, holds, match, ok, same, throws } from '../../support/assert.js'
import { inSmallHeap, node, scratchFolder, script } from '../../support/files.js'
import { allSubs, cases, orders } from '../../support/oracle.js'

const grid = () => nd.reshape(nd.arange(6), [2, 3])

test('a bigint serves wherever an index does', () => {
  const x = grid()
  equal([x.get(1n, 2), x.iget(4n), x.set(0n, 1n, 7).iset(2n, 8).get(0, 1), x.iget(2)], [5, 4, 7, 8])
  holds(slice(x, [-1n, { start: 2n ** 70n, stop: 0n, step: -1n }]), [5, 4])
  same(nd.withValue(x, [1n, 0n], 9).get(1, 0), 9)
  equal([nd.ind2sub([2, 3], 4n), nd.sub2ind([2, 3], [1n, 1n])], [[1, 1], 4])
  throws(() => x.get(0, 2n ** 64n + 1n), RangeError, /index 18446744073709551617 is out of range/)
  throws(() => slice(x, [{ step: 0n }]), RangeError, /step must not be 0/)
})

test('index modes are exact for a bigint of any size', () => {
  const at = (mode, index) => nd.arange(7, { mode }).get(index)
  forAll([fc.bigInt()], (index) => {
    same(at('wrap', index), Number(((index % 7n) + 7n) % 7n))
    same(at('clamp', index), Number(index < 0n ? 0n : index > 6n ? 6n : index))
  })
  same(at('normalize', -1n), 6)
})

test('set and iset write the element that get reads, at every rank', () => {
  forAll([cases({ among: ['float64', 'float32', 'int8', 'uint16', 'uint8c'] })], ({ x }) => {
    for (const subs of allSubs(x.shape)) {
      const expected = x.data.constructor.of(100.7)[0]
      x.set(...subs, 100.7)
      same(x.data[subs.reduce((at, sub, dim) => at + sub * x.strides[dim], x.offset)], expected)
      same(x.iset(nd.sub2ind(x.shape, subs, { order: x.order }), 5).get(...subs), 5)
    }
  })
})

test('a Buffer is uint8 as it stands', () => {
  const bytes = Buffer.from([1, 2])
  const x = array(bytes, { dtype: 'uint8' })
  equal([x.dtype, x.data === bytes, nd.sum(x)], ['uint8', true, 3])
  same(array(new Uint8Array(2), { dtype: 'binary' }).dtype, 'binary')
  for (const options of [{ copy: true }, { casting: 'unsafe' }]) {
    array(bytes, { dtype: 'uint8', ...options }).set(0, 9)
  }
  same(bytes[0], 1)
})

test('array works out a size of -1', () => {
  holds(array(Int8Array.of(1, 2, 3, 4), { shape: [-1, 2] }), [
    [1, 2],
    [3, 4],
  ])
  holds(
    array(
      [
        [1, 2],
        [3, 4],
      ],
      { shape: [1, -1], order: 'column-major' },
    ),
    [[1, 2, 3, 4]],
  )
  throws(() => array([1, 2, 3], { shape: [-1, 2] }), RangeError, /3 elements cannot take shape/)
  throws(() => array([1, 2], { shape: [-1, -1] }), RangeError, /one -1/)
  throws(() => array({ shape: [-1, 2] }), RangeError, /non-negative/)
})

test("array's copies equal those of cast, for any layout and pair of dtypes", () => {
  const targets = fc.constantFrom(...nd.dtypes())
  const agree = (x, dtype, order) => {
    const made = array(x, { dtype, order, copy: true, casting: 'unsafe' })
    equal(made.toJSON(), nd.copy(nd.cast(x, dtype), { order }).toJSON())
  }
  forAll(
    [cases(), targets, orders],
    ({ x }, dtype, order) => x.dtype === 'generic' || agree(x, dtype, order),
    1000,
  )
  const path = join(scratchFolder(), 'long.npy')
  const long = nd.fromFunction([9, 200], (i, j) => 200.5 * i - j)
  saveNpy(path, long)
  const sources = fc.constantFrom(
    long,
    openNpy(path),
    nd.cast(long, 'int64'),
    nd.cast(long, 'float16'),
  )
  forAll(
    [sources, fc.constantFrom('1:', '::2, 5:', ':, ::-1'), targets, orders],
    (x, spec, ...rest) => agree(slice(x, spec), ...rest),
  )
})

test('a bare function can be given to map', () => {
  const list = [grid(), nd.ones([1, 2])]
  for (const f of [nd.transpose, nd.flip, nd.squeeze, nd.diagonal, nd.copy, nd.asReadonly]) {
    equal(
      list.map(f).map(nd.toNested),
      list.map((x) => nd.toNested(f(x))),
    )
  }
  equal(
    list.map(nd.rows).map((rows) => nd.count(rows)),
    [2, 1],
  )
  throws(() => list.map(nd.expandDims), TypeError, /dim must be an integer, got undefined/)
  throws(() => nd.flip(list[0], 1, list), TypeError, /too many arguments/)
})

test('a structured clone that has lost its elements says so', () => {
  const path = join(scratchFolder(), 'x.npy')
  saveNpy(path, grid())
  const clone = structuredClone(slice(openNpy(path), '1'))
  for (const f of [nd.asArray, nd.sum, nd.rows, array]) {
    throws(() => f(clone), TypeError, /structured clone of a file-backed array.*toHandle/)
  }
  const lazyClone = structuredClone(nd.abs(nd.lazy(nd.zeros([6]))))
  throws(() => nd.asArray(lazyClone), TypeError, /structured clone of a lazy array.*copy\(x\)/)
  holds(structuredClone(array([true, false])), [true, false])
})

test('lists past the limit are refused before they fill the heap', () => {
  const output = inSmallHeap(`
    import * as nd from 'ndpipe'
    const huge = (shape, dtype) => nd.broadcastTo(nd.zeros([], { dtype }), shape)
    const attempt = (f) => { try { f() } catch (error) { console.log(String(error)) } }
    for (const dtype of ['float64', 'generic']) {
      attempt(() => JSON.stringify(huge([2e9], dtype)))
      for (const shape of [[2e9], [5e4, 4e4], [2e9, 0], [1e4, 2e4, 1]]) attempt(() => nd.toNested(huge(shape, dtype)))
    }
    attempt(() => huge([1e8], 'complex64').toJSON())
    attempt(() => nd.array(huge([2e9], 'generic'), { dtype: 'int8' }))
    attempt(() => nd.first(nd.toArrayEach(nd.rows(huge([2, 2e9])))))`).split('\n')
  same(output.length, 13)
  for (const line of output)
    match(line, /^RangeError: .* limit of 2\^27 items in one and 2\^29 in all/)
  equal(nd.toNested(zeros([0, 2e9])), [])
})

/** Each takes an array of four elements, and gives a use of it that was set up beforehand. */
const USES = [
  (x) => () => x.get(0),
  (x) => () => x.iget(0),
  (x) => () => x.set(0, 1),
  (x) => () => x.iset(0, 1),
  (x) => () => [...x],
  (x) => () => String(x),
  (x) => () => x.toLocaleString(),
  (x) => () => JSON.stringify(x),
  ...[nd.sum, nd.copy, nd.toNested, nd.abs, nd.flip, nd.asArray, array].map(
    (f) => (x) => () => f(x),
  ),
  (x) => () => nd.assign(x, 1),
  ...[nd.values, nd.entries, nd.windows(2)].map(
    (traverse) => (x) => nd.toArray.bind(null, traverse(x)),
  ),
  (x) => nd.first(nd.cells(x)).get,
  (x) => nd.first(nd.cells(x, { readonly: false })).set.bind(null, 1),
]

const STORAGE = {
  float64: Float64Array,
  int64: BigInt64Array,
  bool: Uint8Array,
  float16: Uint16Array,
  complex64: Float32Array,
}

for (const [how, lose] of Object.entries({
  'was transferred': (buffer) => structuredClone(buffer, { transfer: [buffer] }),
  shrank: (buffer) => buffer.resize(buffer.byteLength / 2),
})) {
  test(`every use of a buffer that ${how} is an error`, () => {
    for (const [dtype, Storage] of Object.entries(STORAGE)) {
      for (const prepare of USES) {
        const { byteLength } = zeros([4], { dtype })
        const buffer = new ArrayBuffer(
          byteLength,
          how === 'shrank' ? { maxByteLength: byteLength } : {},
        )
        const x = ndarray(dtype, new Storage(buffer), [4], [1], 0, 'row-major')
        const use = prepare(x)
        lose(buffer)
        throws(use, TypeError, /detached or emptied, or has shrunk/)
        match(inspect(x), /buffer is lost/)
      }
    }
  })
}

test('a proxy of a record works as the record does', () => {
  const x = new Proxy(array([[1, 2]], { mode: 'wrap' }), {})
  equal([x.get(0, 3), x.iget(0), x.set(0, 0, 5).length, [...x], nd.sum(x)], [2, 1, 2, [5, 2], 7])
  equal([x.mode, x.flags.READONLY, x.toJSON().data], ['wrap', false, [5, 2]])
  holds(nd.transpose(x), [[5], [2]])
  // Forms are kept in a bounded cache, which this empties.
  for (let size = 0; size < 5000; size++) nd.broadcastTo(zeros([]), [size])
  same(x.get(0, 1), 2)
})

test('Error.prepareStackTrace may give anything', () => {
  const code = `
    import * as nd from 'ndpipe'
    Error.prepareStackTrace = (_, frames) => frames
    const x = nd.ones([2 ** 17])
    console.log(nd.sum(nd.mapValues(x, (v) => v * 2)), nd.pipe(x, nd.values, nd.map((v) => v * 3), nd.reduce(0, (a, b) => a + b)))`
  same(node(script(code)), `${2 * 2 ** 17} ${3 * 2 ** 17}\n`)
})

test('a layout that was sound once is still checked against each call', () => {
  const fields = ['float64', new Float64Array(6), [2, 3], [-3, 1], 3, 'row-major']
  const changed = (position, value) => {
    ndarray(...fields)
    ndarray(...fields)
    return ndarray(...fields.with(position, value))
  }
  throws(() => changed(0, 'int8'), TypeError, /Int8Array/)
  throws(() => changed(1, new Float64Array(5)), RangeError, /outside a buffer/)
  throws(() => changed(2, ['2', 3]), TypeError, /shape must be/)
  throws(() => changed(2, [2n, 3n]), TypeError, /shape must be/)
  throws(() => changed(2, [2.5, 3]), TypeError, /shape must be/)
  throws(() => changed(3, [-3, 1, 1]), RangeError, /one for each dimension/)
  for (const offset of [2, 4]) throws(() => changed(4, offset), RangeError, /outside a buffer/)
  for (const offset of ['3', 3.5]) throws(() => changed(4, offset), TypeError, /offset must be/)
  equal([changed(5, 'column-major').order, changed(3, [0, 1]).strides], ['column-major', [0, 1]])
  holds(changed(1, { length: 6, get: (i) => i, set() {} }), [
    [3, 4, 5],
    [0, 1, 2],
  ])
  ok(ndarray(...fields, { readonly: true }).flags.READONLY && !ndarray(...fields).flags.READONLY)
})

test('the same slice text serves arrays of any shape', () => {
  for (let size = 2; size < 600; size++) {
    equal(
      [slice(zeros([size]), '1:').length, slice(zeros([size]), `:${size - 1}`).length],
      [size - 1, size - 1],
    )
  }
})

if (globalThis.Float16Array) {
  test('a Float16Array gives a Float16Array', () => {
    const result = nd.multiply(globalThis.Float16Array.of(1, 2), 2)
    ok(result instanceof globalThis.Float16Array)
    equal([...result], [2, 4])
  })
}

test.run()
