// ndpipe beside @stdlib/ndarray and scijs ndarray, in both directions.

import fc from 'fast-check'
import * as nd from 'ndpipe'
import { serializeMeta } from 'ndpipe/native'
import * as ours from 'ndpipe/stdlib'
import { test } from 'uvu'
import { close, equal, forAll, holds, ok, same, throws } from '../support/assert.js'
import { buildCase, cases, orders, range, smallShapes } from '../support/oracle.js'
import { requirePeer, stdlib } from '../peers/load.js'

const theirs = {
  ...stdlib('iter'),
  array: stdlib('array'),
  ndarray: stdlib('ctor'),
  ndarray2array: stdlib('to-array'),
  dtypes: stdlib('dtypes'),
  dispatch: stdlib('dispatch'),
  unary: stdlib('base/unary'),
  ind2sub: stdlib('ind2sub'),
  abs: requirePeer('@stdlib/math/special/abs'),
}

const BUFFERS = {
  bool: (bytes) => new (requirePeer('@stdlib/array/bool'))(bytes.buffer),
  complex128: (parts) => new (requirePeer('@stdlib/array/complex128'))(parts.buffer),
  complex64: (parts) => new (requirePeer('@stdlib/array/complex64'))(parts.buffer),
  binary: (bytes) => Buffer.from(bytes.buffer),
}

/** stdlib has no buffers for the other three. */
const SHARED = nd.dtypes().filter((dtype) => !/int64|float16/.test(dtype))

const twinOf = ({ fields: [dtype, buffer, ...rest] }, options = {}) =>
  theirs.ndarray(dtype, BUFFERS[dtype]?.(buffer) ?? buffer, ...rest, options)

/** Empty and 0-d arrays differ on purpose. */
const filled = (minRank, among = SHARED) =>
  cases({ shapes: smallShapes({ minRank, minSize: 1 }), among })

/** Arrays of either library, and their complex elements, as plain data. */
function plain(item) {
  if (Array.isArray(item)) return item.map(plain)
  if (item?.shape)
    return [item.dtype, [...item.shape], item.flags.READONLY, plain(theirs.ndarray2array(item))]
  return item?.re === undefined ? item : { re: item.re, im: item.im }
}

function drained(iterator) {
  const items = []
  for (let step = iterator.next(); !step.done; step = iterator.next()) items.push(plain(step.value))
  return items
}

test('all 14 iterators agree, on the arrays of either library', () => {
  equal(
    Object.keys(ours)
      .filter((name) => name.startsWith('nditer'))
      .sort(),
    Object.keys(stdlib('iter')).sort(),
  )
  forAll(
    [filled(3), orders, fc.boolean(), fc.nat(2)],
    (subject, order, flag, dim) => {
      const view = { readonly: flag }
      const programs = [
        (lib, x) => lib.nditerValues(x),
        (lib, x) => lib.nditerValues(x, { order }),
        (lib, x) => lib.nditerEntries(x),
        (lib, x) => lib.nditerEntries(x, { order }),
        (lib, x) => lib.nditerIndices(x.shape, { order }),
        ...['Rows', 'Columns', 'Matrices', 'RowEntries', 'ColumnEntries', 'MatrixEntries'].map(
          (name) => (lib, x) => lib[`nditer${name}`](x, view),
        ),
        (lib, x) => lib.nditerSubarrays(x, (dim % 2) + 1, view),
        (lib, x) => lib.nditerStacks(x, [dim % 2, -1], view),
        (lib, x) => lib.nditerSelectDimension(x, -dim, { keepdim: flag }),
        (lib, x) => lib.nditerInterleaveSubarrays([x, x], (dim % 2) + 1),
        (lib, x) => lib.nditer2arrayEach(lib.nditerColumns(x)),
      ]
      const twin = twinOf(subject)
      for (const program of programs) {
        const expected = drained(program(theirs, twin))
        for (const [lib, x] of [
          [ours, subject.x],
          [ours, twin],
          [theirs, subject.x],
        ])
          equal(drained(program(lib, x)), expected)
      }
    },
    100,
  )
})

test("stdlib's slice, map and to-array take our arrays", () => {
  const Slice = requirePeer('@stdlib/slice/ctor')
  forAll([filled(1)], (subject) => {
    const { x } = subject
    const terms = x.shape.map(() => new Slice(null, null, -2))
    const sliced = stdlib('slice')(x, ...terms)
    ok(sliced instanceof nd.ndarray)
    holds(
      sliced,
      nd.toNested(
        nd.slice(
          x,
          x.shape.map(() => ({ step: -2 })),
        ),
      ),
    )
    equal(theirs.ndarray2array(x), subject.nested())
    const mapped = (y) => plain(stdlib('map')(y, { dtype: 'generic' }, (v) => v))
    equal(mapped(x), mapped(twinOf(subject)))
  })
})

test("we write to stdlib's buffers", () => {
  forAll([filled(1)], (subject) => {
    const twin = theirs.array({ shape: subject.shape, dtype: subject.dtype })
    same(nd.assign(twin, subject.x), twin)
    equal(plain(theirs.ndarray2array(twin)), subject.nested())
    same(nd.asArray(twin).data, twin.data)
  })
})

test('properties, text and JSON agree', () => {
  forAll(
    [cases({ among: SHARED })],
    (subject) => {
      const [x, twin] = [subject.x, twinOf(subject)]
      for (const key of [
        'ndims',
        'length',
        'byteLength',
        'BYTES_PER_ELEMENT',
        'offset',
        'order',
        'strides',
      ])
        equal(x[key], twin[key])
      // stdlib also calls a layout contiguous if it repeats some elements and skips as many.
      const repeats = new Set(Array.from(nd.cells(x), (cell) => cell.offset)).size < x.length
      if (!repeats) equal(x.flags, twin.flags)
      if (x.length === 0) return
      // For a view, stdlib writes strides that do not describe the data beside them.
      const packed = twinOf({
        fields: [
          x.dtype,
          nd.copy(x).data.storage ?? nd.copy(x).data,
          x.shape,
          nd.copy(x).strides,
          0,
          x.order,
        ],
      })
      equal([x.toString(), x.toJSON()], [packed.toString(), packed.toJSON()])
      // stdlib drops the signs of strides, so it writes a flipped transpose as it does a plain one.
      const hasBothSigns = x.strides.some((s) => s < 0) && x.strides.some((s) => s >= 0)
      if (!hasBothSigns && !repeats) holds(nd.fromJSON(JSON.stringify(twin)), subject.nested())
    },
    500,
  )
  holds(nd.fromJSON(JSON.stringify(theirs.array([1, NaN]))), [1, NaN])
})

test('index modes agree', () => {
  const modes = fc.constantFrom('throw', 'normalize', 'wrap', 'clamp')
  const index = fc.integer({ min: -9, max: 9 })
  forAll(
    [modes, fc.array(modes, { minLength: 1, maxLength: 3 }), index, index, orders],
    (mode, submode, i, j, order) => {
      const run = (lib) => {
        const x = lib.array(range(6), { shape: [2, 3], mode, submode, order })
        return [() => x.get(i, j), () => x.iget(i), () => lib.ind2sub([2, 3], i, { mode, order })]
      }
      const expected = run(theirs)
      run(ours).forEach((read, k) => sameOutcome(read, expected[k]))
    },
    500,
  )
})

test('the promotion table is the same, and so are the casts', () => {
  const table = stdlib('promotion-rules')()
  const isAllowed = stdlib('base/assert/is-allowed-data-type-cast')
  for (const a of nd.dtypes()) {
    for (const b of nd.dtypes()) {
      same(ours.promotionRules(a, b), table[a][b])
      for (const level of ['none', 'equiv', 'safe', 'mostly-safe', 'unsafe'])
        same(nd.canCast(a, b, level), isAllowed(a, b, level))
      // stdlib's same-kind leaves out some safe casts, and lets in this one lossy pair.
      if (a === 'uint64' && b === 'complex128') continue
      same(
        nd.canCast(a, b, 'same-kind'),
        isAllowed(a, b, 'same-kind') || isAllowed(a, b, 'mostly-safe'),
      )
    }
  }
})

test('a program keeps its results when its imports change', () => {
  const kinds = [
    'all',
    'typed',
    'numeric',
    'real',
    'floating_point',
    'real_floating_point',
    'complex_floating_point',
    'integer',
    'signed_integer',
    'unsigned_integer',
    'boolean',
    'index',
    'typed_index',
    'integer_index',
    'boolean_index',
    'mask_index',
  ]
  const program = ({ array, abs, dispatch, unary, dtypes, ind2sub }) => {
    const x = array(
      [
        [-1, 2, -3],
        [4, -5, 6],
      ],
      { order: 'column-major' },
    )
    const scale = dispatch(unary, ['float64', 'float32'], [(v) => v * 2], 2, 1, 1)
    const made = [
      x,
      array(new Float32Array([1, 2, 3, 4]), {
        shape: [2, 2],
        dtype: 'float64',
        ndmin: 3,
        readonly: true,
      }),
      array({ buffer: [1, 2, 3, 4], shape: [2, 2], order: 'column-major', dtype: 'generic' }),
      array({ shape: [2], dtype: 'bool' }),
      array(x, { order: 'same' }),
      abs(x),
      abs(x, { dtype: 'generic', order: 'row-major' }),
      abs.assign(x, array({ shape: [2, 2, 3] })),
      scale(x, array({ shape: [2, 3], dtype: 'float32' })),
    ]
    return [
      made.map((y) => [plain(y), y.order, [...y.strides]]),
      [undefined, ...kinds, 'real_and_generic'].map((kind) =>
        (kind ? dtypes(kind) : dtypes()).filter((dtype) => dtype !== 'complex32').sort(),
      ),
      ind2sub.assign([2, 3], 5, { order: 'column-major' }, [0, 0]),
    ]
  }
  equal(program(ours), program(theirs))
  equal(
    ours.dtypes(),
    theirs.dtypes().filter((dtype) => dtype !== 'complex32'),
  )
  same(ours.array([1], { dtype: theirs.dtypes.int8 }).dtype, 'int8')
  same(nd.asArray(theirs.array({ shape: [1], dtype: theirs.dtypes.float32 })).dtype, 'float32')
})

test('abs gives the same for every pair of dtypes that stdlib takes', () => {
  const taken = []
  for (const from of SHARED) {
    // By default complex64 gives float32 here, and float64 there.
    for (const dtype of from === 'complex64' ? SHARED : [undefined, ...SHARED]) {
      const subject = buildCase({ dtype: from, shape: [2, 3], strides: [-1, 2] })
      const run = (lib, x) => plain(lib.abs(x, dtype ? { dtype } : {}))
      let expected
      try {
        expected = run(theirs, twinOf(subject))
      } catch {
        continue
      }
      close(run(ours, subject.x), expected, 1e-7)
      taken.push(dtype)
    }
  }
  ok(taken.length > 50)
})

test('serializeMeta is byte for byte the same', () => {
  const serialize = stdlib('base/serialize-meta-data')
  const bytes = (view) => new Uint8Array(view.buffer, view.byteOffset, view.byteLength)
  const modes = fc.constantFrom('throw', 'normalize', 'wrap', 'clamp')
  const options = fc.record(
    {
      mode: modes,
      submode: fc.array(modes, { minLength: 1, maxLength: 3 }),
      readonly: fc.boolean(),
    },
    { requiredKeys: [] },
  )
  forAll([cases(), options], (subject, given) => {
    const x = nd.ndarray(...subject.fields, given)
    equal(bytes(serializeMeta(x)), bytes(serialize(x)))
    if (!SHARED.includes(x.dtype)) return
    const twin = twinOf(subject, given)
    for (const each of [x, twin]) equal(bytes(serializeMeta(each)), bytes(serialize(twin)))
  })
})

test('scijs arrays, in both directions', () => {
  const scijs = requirePeer('ndarray')
  forAll(
    [
      filled(
        1,
        nd.dtypes().filter((dtype) => !/bool|complex|float16|binary/.test(dtype)),
      ),
    ],
    ({ x, at, nested }) => {
      const twin = scijs(x.data, x.shape, x.strides, x.offset)
      for (const subs of nd.indices(x.shape)) same(twin.get(...subs), at(subs))
      holds(twin, nested())
      same(nd.asArray(twin).dtype, x.dtype)
    },
  )
  const list = [1, 2]
  const viaAccessor = scijs({ length: 2, get: (i) => list[i], set: (i, v) => (list[i] = v) }, [2])
  nd.assign(viaAccessor, nd.flip(viaAccessor))
  equal(list, [2, 1])
})

const Slice = requirePeer('@stdlib/slice/ctor')
const MultiSlice = requirePeer('@stdlib/slice/multi')

/** Both give the same, or stdlib refuses the arguments and we do too, with the same class of error. */
function sameOutcome(call, reference) {
  let expected
  try {
    expected = reference()
  } catch (error) {
    if (!/^invalid (argument|operation)/.test(error.message)) throw error
    return throws(call, error.constructor, /^[a-zA-Z0-9]+: /)
  }
  const actual = call()
  if (typeof expected === 'number') same(actual, expected)
  else equal(plain(actual), plain(expected))
}

test('our slice agrees, in and out of bounds, however the terms are given', () => {
  const position = fc.integer({ min: -5, max: 5 })
  const bound = fc.option(position, { freq: 2 })
  const slices = fc
    .tuple(bound, bound, fc.constantFrom(null, 1, 2, -1, -2))
    .map((fields) => new Slice(...fields))
  const terms = fc.array(fc.oneof(fc.constant(null), position, slices), {
    minLength: 2,
    maxLength: 2,
  })
  const forms = fc.constantFrom(
    (list) => list,
    (list) => [list],
    (list) => [new MultiSlice(...list)],
  )
  const x = theirs.array(range(12), { shape: [4, 3] })
  forAll(
    [terms, forms, fc.boolean()],
    (list, form, strict) => {
      const args = [x, ...form(list), { strict }]
      sameOutcome(
        () => ours.slice(...args),
        () => stdlib('slice')(...args),
      )
    },
    2000,
  )
})

test('our map and forEach agree', () => {
  forAll([filled(1, ['float64', 'int8', 'generic'])], (subject) => {
    // Results stay within int8 and uint8: beyond them stdlib wraps, and we throw.
    const f = (value, subs, x) => Math.abs(Number(value) / 2 + subs[0] + x.length) % 128
    const twin = twinOf(subject)
    const visits = (forEach, x) => {
      const seen = []
      forEach(x, (value, subs) => seen.push(`${subs} ${value}`))
      return seen.sort()
    }
    // stdlib passes wrong subscripts for some strides, so it gets a packed copy.
    const packed = nd.copy(twin, { order: 'row-major' })
    equal(visits(ours.forEach, twin), visits(stdlib('for-each'), packed))
    for (const args of [[f], [{ dtype: 'uint8' }, f]]) {
      equal(plain(ours.map(twin, ...args)), plain(stdlib('map')(packed, ...args)))
    }
  })
})

test('our fill takes and refuses the same values', () => {
  const Complex = requirePeer('@stdlib/complex/float64/ctor')
  for (const dtype of SHARED) {
    for (const value of [0, 1, -1, 1.5, 200, 300, 1e300, NaN, true, 'a', new Complex(1, 2)]) {
      sameOutcome(
        () => ours.fill(ours.empty(2, { dtype }), value),
        () => stdlib('fill')(stdlib('empty')(2, { dtype }), value),
      )
    }
  }
})

test('zeros, sub2ind, toLocaleString and the description of abs agree', () => {
  for (const args of [[3], [[2, 3], { dtype: 'int8', order: 'column-major', readonly: true }]]) {
    equal(ours.zeros(...args).toJSON(), stdlib('zeros')(...args).toJSON())
  }
  for (const rest of [
    [1, 2],
    [1, 5],
    [1],
    [1, -4, { mode: ['throw', 'wrap'], order: 'column-major' }],
  ]) {
    sameOutcome(
      () => ours.sub2ind([2, 3], ...rest),
      () => stdlib('sub2ind')([2, 3], ...rest),
    )
  }
  for (const args of [[], ['de'], ['en', { maximumFractionDigits: 0 }]]) {
    same(
      ours.array([1234.5, 2]).toLocaleString(...args),
      theirs.array([1234.5, 2]).toLocaleString(...args),
    )
  }
  const described = ({ nargs, nin, nout, types }) => [nargs, nin, nout, [...types]]
  equal([ours.abs, ours.abs.assign].map(described), [theirs.abs, theirs.abs.assign].map(described))
  equal(Object.keys(ours.iter).sort(), Object.keys(stdlib('iter')).sort())
})

test("stdlib's any, every, countTruthy and includes read our packed buffers", () => {
  for (const dtype of ['complex128', 'complex64', 'bool']) {
    for (const parts of [
      [0, 0, 0, 0],
      [0, 1, 0, 0],
      [1, 1, 1, 0],
    ]) {
      const Storage = { complex128: Float64Array, complex64: Float32Array, bool: Uint8Array }[dtype]
      const fields = [dtype, Storage.from(parts), [2], [1], 0, 'row-major']
      const twin = twinOf({ fields })
      const results = (x) => [
        ...['any', 'every', 'count-truthy'].map((name) => stdlib(name)(x).get()),
        stdlib('includes')(x, twin.get(1)).get(),
      ]
      equal(results(nd.ndarray(...fields)), results(twin))
    }
  }
})

test.run()
