import fc from 'fast-check'
import * as nd from 'ndpipe'
import { test } from 'uvu'
import { equal, forAll, holds, same, throws, withoutCodegen } from '../../support/assert.js'
import { plainOf, rough, roughArrays } from '../../support/floats.js'
import { range } from '../../support/oracle.js'

const { array, matmul, transpose } = nd

/** The documented order: runs of 256 products, each added in turn from zero. */
function byDefinition(a, b) {
  const round = a.dtype === 'float32' ? Math.fround : (v) => v
  const [rows, columns] = [a, transpose(b)].map((x) => nd.toNested(x))
  const element = (i, j) => {
    let [total, run] = [0, 0]
    rows[i].forEach((v, k) => {
      run = round(run + round(v * columns[j][k]))
      if (k % 256 === 255) [total, run] = [round(total + run), 0]
    })
    return round(total + run)
  }
  return nd.fromFunction([rows.length, columns.length], element, { dtype: a.dtype })
}

/** Each element as the sum of its products, by the element-wise functions. */
const byElements = (a, b) =>
  range(b.shape[0])
    .map((k) => nd.multiply(nd.slice(a, `:, ${k}:${k + 1}`), nd.slice(b, `${k}`)))
    .reduce((total, term) => nd.add(total, term))

const agrees = (actual, expected) => equal(plainOf(actual), plainOf(expected))
const inColumns = (x) => nd.copy(x, { order: 'column-major' })

test('matrices, vectors, and both calling forms', () => {
  const x = array([[1, 2], [3, 4], [5, 6]]) // prettier-ignore
  holds(matmul(transpose(x), x), [[35, 44], [44, 56]]) // prettier-ignore
  holds(matmul(x, [10, 1]), [12, 34, 56])
  holds(matmul(Float64Array.of(1, 0, -1), x), [-4, -4])
  holds(nd.pipe(x, matmul([[1], [1]])), [[3], [7], [11]]) // prettier-ignore
  holds([[[1, 2]], [[3], [4]], [[2]]].reduce(matmul), [[22]]) // prettier-ignore
  const scalar = matmul([1, 2], [3, 4])
  equal([scalar.shape, scalar.get()], [[], 11])
  equal([[1, 2]].map(matmul([3, 4]))[0].get(), 11)
})

test('rows that overlap give the bits of their copy', () => {
  const series = nd.sin(nd.arange(5000))
  for (const [size, step] of [
    [7, 1],
    [300, 2],
    [40, 39],
  ]) {
    // prettier-ignore
    const windows = nd.windowView(series, size, { step })
    for (const columns of [1, 5]) {
      const b = nd.cos(nd.reshape(nd.arange(size * columns), [size, columns]))
      agrees(matmul(windows, b), matmul(nd.copy(windows), b))
      agrees(matmul(transpose(b), transpose(windows)), transpose(matmul(nd.copy(windows), b)))
    }
  }
})

test('no depth gives zeros, and no rows or columns nothing', () => {
  holds(matmul(nd.ones([2, 0]), nd.ones([0, 1])), [[0], [0]])
  equal(matmul(nd.ones([0, 3]), nd.ones([3, 4])).shape, [0, 4])
  equal(matmul(nd.ones([0, 2, 3]), nd.ones([3])).shape, [0, 2])
})

test('operands that do not meet are errors that say why', () => {
  const x = nd.ones([2, 3])
  throws(() => matmul(x, x), RangeError, /\[2, 3\] and \[2, 3\] .* a has 3 columns, and b has 2/)
  throws(() => matmul(nd.ones([2, 1, 3]), nd.ones([4, 3, 1])), RangeError, /do not broadcast/)
  throws(() => matmul(x, nd.full([], 1)), RangeError, /b has no dimensions/)
  const point = nd.full([], 3)
  for (let call = 0; call < 20; call++) throws(() => matmul(point, point), RangeError, /no dim/)
  throws(() => matmul(2), TypeError, /b must be an ndarray, a typed array or a list, got 2/)
  throws(() => matmul(x, [1, 2, 3], { dtpye: 'int8' }), TypeError, /operands must number 2/)
  throws(() => matmul(x, ['a', 'b', 'c']), TypeError, /^matmul: /)
  throws(() => matmul(nd.cast(x, 'binary'), [1, 2, 3]), TypeError, /not defined for dtype binary/)
})

test('the kernel and the plain loop keep to one order, at every size around a tile', () => {
  for (const dtype of ['float64', 'float32']) {
    for (const [rows, columns] of range(19 * 6).map((n) => [1 + (n % 6), 1 + (n % 19)])) {
      const depth = [200, 255, 256, 257, 258, 259, 515][(rows + columns) % 7]
      const [a, b] = [rough([rows, depth], dtype, 9 * rows), rough([depth, columns], dtype, 1)]
      const expected = byDefinition(a, b)
      agrees(matmul(a, b), expected)
      agrees(matmul(inColumns(a), inColumns(b)), expected)
      agrees(withoutCodegen(() => matmul(a, b)), expected) // prettier-ignore
    }
  }
})

test('and at every size around a block', () => {
  const shapes = [
    ...[511, 512, 513].flatMap((n) => [[n, 300, 2], [2, 300, n], [n, 1, 515]]), // prettier-ignore
    ...[8191, 8192, 8193].flatMap((n) => [[3, n, 1], [1, n, 1], [2, n, 5], [n, 2, 2]]), // prettier-ignore
    ...[[5457, 3, 3], [4, 4, 4097], [1, 3, 5500], [1030, 16, 32]], // prettier-ignore
  ]
  shapes.forEach(([rows, depth, columns], n) => {
    const dtype = n % 2 ? 'float64' : 'float32'
    const [a, b] = [rough([rows, depth], dtype, 1), rough([depth, columns], dtype, 2)]
    const expected = byDefinition(a, b).data
    equal(matmul(a, b).data, expected)
    equal(matmul(inColumns(a), inColumns(b)).data, expected)
  })
})

test('a large product has the bits of its parts', () => {
  const [a, b] = [rough([520, 270], 'float64', 1), rough([270, 530], 'float64', 2)]
  const [rows, columns] = [nd.slice(a, '::47'), nd.slice(b, ':, ::23')]
  agrees(nd.slice(matmul(a, b), '::47, ::23'), byDefinition(rows, columns))
})

test('an array times its own transpose equals the product with a copy', () => {
  const shapes = [[40, 3], [300, 9], [1000, 21], [3, 700], [260, 520]] // prettier-ignore
  for (const shape of shapes) {
    for (const dtype of ['float64', 'float32', 'int16']) {
      const x = rough(shape, dtype, shape[1])
      equal(matmul(transpose(x), x).data, matmul(transpose(x), nd.copy(x)).data)
      if (shape[0] < 100) equal(matmul(x, transpose(x)).data, matmul(nd.copy(x), transpose(x)).data)
    }
  }
})

const sizes = fc.constantFrom(1, 2, 3, 4, 5, 8, 9, 17, 33)
const pairs = (among) =>
  fc
    .tuple(sizes, sizes, sizes)
    .chain(([m, k, n]) =>
      fc.tuple(roughArrays(fc.constant([m, k]), among), roughArrays(fc.constant([k, n]), among)),
    )

test('any layouts and dtypes give the same with kernels, without, and lazily', () => {
  forAll([pairs()], ([{ x }, { x: y }]) => {
    agrees(
      withoutCodegen(() => matmul(x, y)),
      matmul(x, y),
    )
    agrees(matmul(nd.cast(nd.lazy(x), x.dtype), nd.where(true, nd.lazy(y), y)), matmul(x, y))
    same(matmul(x, y).dtype, nd.multiply(nd.slice(x, '0, :1'), nd.slice(y, '0, :1')).dtype)
  })
})

test('integers wrap, bytes clamp and bools join as the element-wise functions have it', () => {
  const whole = ['int8', 'uint8', 'uint8c', 'int16', 'uint16', 'int32', 'uint32', 'bool']
  for (const dtype of [...whole, 'int64', 'uint64']) {
    forAll(
      [pairs([dtype])],
      ([{ x }, { x: y }]) => holds(matmul(x, y), nd.toNested(byElements(x, y))),
      10,
    )
  }
  const truths = nd.full([2, 256], true)
  holds(matmul(truths, nd.slice(truths, '0')), [true, true])
})

test('complex, float16 and generic elements', () => {
  const i = { re: 0, im: 1 }
  holds(matmul([[i, i]], [i, { re: 2, im: 0 }]), [{ re: -1, im: 2 }])
  const halves = nd.ones([3000], { dtype: 'float16' })
  same(matmul(halves, halves).get(), 3000)
  const generic = matmul(array([[1, 2]], { dtype: 'generic' }), [3, 4])
  equal([generic.dtype, generic.data], ['generic', [11]])
})

test('the dimensions before the last two broadcast', () => {
  const stacks = [[], [1], [3], [2, 1], [2, 3], [1, 3]]
  const at = (x, subs) =>
    x.ndims <= 2
      ? x
      : nd.slice(
          x,
          subs.slice(2 - x.ndims).map((sub, d) => sub % x.shape[d]),
        )
  forAll(
    [fc.constantFrom(...stacks), fc.constantFrom(...stacks), sizes, sizes, sizes, fc.boolean()],
    (left, right, m, k, n, isLazy) => {
      const [a, b] = [rough([...left, m, k], 'float32', 1), rough([...right, k, n], 'float32', 2)]
      const out = isLazy ? matmul(nd.add(nd.lazy(a), 0), nd.add(nd.lazy(b), 0)) : matmul(a, b)
      for (const subs of range(6).map((each) => [each % 2, each % 3])) {
        agrees(at(out, subs), byDefinition(at(a, subs), at(b, subs)))
      }
    },
    100,
  )
  equal(matmul(nd.ones([3]), nd.ones([5, 3, 2])).shape, [5, 2])
  equal(matmul(nd.ones([5, 2, 3]), nd.ones([3])).shape, [5, 2])
})

test('a call that is made again and again gives what it gave at first, from its own arrays', () => {
  forAll(
    [pairs(), fc.nat(3)],
    ([{ x, seed }, { x: y }], cut) => {
      const [a, b] = [cut === 1 ? nd.slice(x, '0') : x, cut === 2 ? nd.slice(y, ':, 0') : y]
      const [own, other] = [nd.copy(a), rough(a.shape, a.dtype, seed + 1)]
      const expected = withoutCodegen(() => [matmul(own, b), matmul(other, b)])
      for (let n = 0; n < 18; n++) [a, other, a].forEach((each) => matmul(each, b))
      agrees([matmul(a, b), matmul(other, b)], expected)
    },
    40,
  )
})

test('many small matrices are multiplied as each is alone', () => {
  for (const dtype of ['float64', 'float32', 'int16', 'uint8c']) {
    const [a, b] = [rough([600, 3, 4], dtype, 1), rough([600, 2, 4], dtype, 6)]
    const product = () => matmul(a, transpose(b, [0, 2, 1]))
    agrees(product(), withoutCodegen(product))
  }
})

test('a lazy operand may itself call for a product', () => {
  const [x, y] = [rough([40, 40], 'float64', 1), rough([40, 40], 'float64', 2)]
  const expected = matmul(y, y).data
  const checking = (v) => (v === x.get(20, 20) && equal(matmul(y, y).data, expected), v)
  agrees(matmul(y, nd.mapValues(nd.lazy(x), checking, { dtype: 'float64' })), matmul(y, x))
})

test.run()
