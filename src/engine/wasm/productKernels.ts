// Emits the kernels of a matrix product.
//
// They give the bits of the loop in matrix/arithmetic.ts: the lanes of a vector are different
// elements of the result, and each lane adds its products in turn. Kernels count in bytes.

import { infoOf, type DType } from '../../dtype/table.js'
import { access, Assembler, int, op, shuffle, type Code, type Variable } from './assembler.js'

/** The rows of a tile, and the vectors in each. Its sums and factors fill most of 16 registers. */
export const TILE = { height: 4, width: 2 }
/** The tile of a result of one row. Four sums hide the latency of an addition. */
const ROW_TILE = { height: 1, width: 4 }

const VECTOR_BYTES = 16
export const STRIP_BYTES = TILE.width * VECTOR_BYTES
export const PREFIXES: Partial<Record<DType, string>> = {
  float64: 'f64x2',
  float32: 'f32x4',
  int32: 'i32x4',
}

const listOf = <T>(length: number, item: (n: number) => T): T[] =>
  Array.from({ length }, (_, n) => item(n))
const plus = (a: Code, b: Code): Code => op('i32.add', a, b)
const times = (a: Code, b: Code): Code => op('i32.mul', a, b)
const below = (a: Code, b: Code): Code => op('i32.lt_s', a, b)
const load = (address: Code, nth: number = 0): Code =>
  access('v128.load', address, nth * VECTOR_BYTES)
const store = (address: Code, nth: number, value: Code): Code =>
  access('v128.store', address, nth * VECTOR_BYTES, value)

/** An assembler that knows the vectors of one dtype. */
class Emitter extends Assembler {
  readonly parameters: Variable[]
  readonly bytesEach: number
  readonly lanes: number

  constructor(
    private readonly dtype: DType,
    arity: number,
  ) {
    super(arity)
    this.parameters = listOf(arity, (n) => this.parameter(n))
    this.bytesEach = infoOf(dtype).bytes
    this.lanes = VECTOR_BYTES / this.bytesEach
  }

  math(name: 'add' | 'mul', a: Code, b: Code): Code {
    return op(`${PREFIXES[this.dtype]}.${name}`, a, b)
  }

  /** So many vectors of zeros. */
  sums(count: number): Variable[] {
    return listOf(count, () => this.let(op('i32x4.splat', int(0))))
  }

  /** 0, `step`, twice that and so on, computed once. */
  multiples(count: number, step: Code): Code[] {
    return listOf(count, (n) => (n === 0 ? int(0) : this.let(times(int(n), step), 'i32')))
  }

  /** The columns of the square that has these rows. */
  transposed(rows: Code[]): Code[] {
    const zipped = (bytes: number, a: Code, b: Code): Code[] =>
      // prettier-ignore
      (bytes === 8 ? [[0, 2], [1, 3]] : [[0, 4, 1, 5], [2, 6, 3, 7]])
        .map((lanes) => this.let(shuffle(a, b, bytes, lanes)))
    const [a, b, c, d] = rows.map((row) => this.let(row))
    if (rows.length === 2) return zipped(8, a, b)
    const [upper, lower] = [zipped(4, a, b), zipped(4, c, d)]
    return upper.flatMap((pairs, n) => zipped(8, pairs, lower[n]))
  }

  /** Stores sums side by side, with what is there if it `isBegun`. */
  join(address: Code, sums: Variable[], isBegun: Code): void {
    const at = this.let(address, 'i32')
    this.if(isBegun, () =>
      sums.forEach((sum, n) => this.set(sum, this.math('add', load(at, n), sum))),
    )
    sums.forEach((sum, n) => this.do(store(at, n, sum)))
  }
}

/**
 * Lays the right block out in strips as wide as a tile, so that a tile reads straight on. A block that
 * lies in columns is transposed a square at a time, and the last may reach into the next strip.
 */
function emitPacking(dtype: DType, isInRows: boolean): Assembler {
  const e = new Emitter(dtype, 6)
  const [strips, b, rowStep, step, depth, columns] = e.parameters
  const [stripColumns, rowsAtOnce] = [TILE.width * e.lanes, isInRows ? 1 : e.lanes]
  const offsets = isInRows ? [] : e.multiples(stripColumns, step)
  e.while(below(int(0), columns), () => {
    const [from, to] = [e.let(b, 'i32'), e.let(strips, 'i32')]
    e.advance(strips, times(depth, int(STRIP_BYTES)))
    e.while(below(to, strips), () => {
      for (let n = 0; n < TILE.width; n++) {
        const square = offsets.slice(n * e.lanes, (n + 1) * e.lanes)
        const rows = isInRows
          ? [load(from, n)]
          : e.transposed(square.map((offset) => load(plus(from, offset))))
        rows.forEach((row, k) => e.do(store(to, k * TILE.width + n, row)))
      }
      e.advance(from, times(int(rowsAtOnce), rowStep))
      e.advance(to, int(rowsAtOnce * STRIP_BYTES))
    })
    e.advance(b, times(int(stripColumns), step))
    e.advance(columns, int(-stripColumns))
  })
  return e
}

/**
 * One run of the depth for the rows from `row` up to `end`, in tiles whose sums stay in registers.
 * The strip of `b` for the tile at byte `column` of a row starts at `b + column * bScale`. Tiles that
 * end before byte `row * diagonal` are left out.
 */
function emitTiles(dtype: DType, { height, width }: typeof TILE): Assembler {
  const e = new Emitter(dtype, 14)
  const [out, outRowStep, rowBytes, isBegun, a, aRowStep, aStep] = e.parameters
  const [b, bRowStep, bScale, length, row, end, diagonal] = e.parameters.slice(7)
  const stripBytes = width * VECTOR_BYTES
  const aOffsets = e.multiples(height, aRowStep)

  function tile(column: Variable, vectors: number): void {
    const sums = aOffsets.map(() => e.sums(vectors))
    const left = e.let(plus(a, times(row, aRowStep)), 'i32')
    const right = e.let(plus(b, times(column, bScale)), 'i32')
    const last = e.let(plus(right, times(length, bRowStep)), 'i32')
    e.while(below(right, last), () => {
      const factors = listOf(vectors, (n) => e.let(load(right, n)))
      sums.forEach((sumsOfRow, i) => {
        const x = e.let(access(`v128.load${8 * e.bytesEach}_splat`, plus(left, aOffsets[i]), 0))
        sumsOfRow.forEach((sum, n) => e.set(sum, e.math('add', sum, e.math('mul', x, factors[n]))))
      })
      e.advance(left, aStep)
      e.advance(right, bRowStep)
    })
    sums.forEach((sumsOfRow, i) =>
      e.join(plus(plus(out, column), times(plus(row, int(i)), outRowStep)), sumsOfRow, isBegun),
    )
    e.advance(column, int(-stripBytes))
  }

  e.while(below(row, end), () => {
    // The last strip goes first. Where the rows of the result touch, its spare lanes land on the next
    // row, which is written after them.
    const column = e.let(op('i32.and', plus(rowBytes, int(-1)), int(-stripBytes)), 'i32')
    e.if(op('i32.le_s', rowBytes, plus(column, int(stripBytes / 2))), () => tile(column, width / 2))
    e.while(below(times(row, diagonal), plus(column, int(stripBytes))), () => tile(column, width))
    e.advance(row, int(height))
  })
  return e
}

/**
 * One run of the depth for a result of one row, where `b` lies in columns. It multiplies a vector of
 * each column by one of `a`, and transposes the products to add them in turn.
 */
function emitRowByColumns(dtype: DType): Assembler {
  const e = new Emitter(dtype, 7)
  const [out, rowBytes, isBegun, a, b, bStep, length] = e.parameters
  const offsets = e.multiples(TILE.width * e.lanes, bStep)
  const aEnd = e.let(plus(a, times(length, int(e.bytesEach))), 'i32')
  const outEnd = e.let(plus(out, rowBytes), 'i32')
  e.while(below(out, outEnd), () => {
    const sums = e.sums(TILE.width)
    const [left, right] = [e.let(a, 'i32'), e.let(b, 'i32')]
    // Whole squares, and then the rest one product at a time.
    for (const count of [e.lanes, 1]) {
      const taken = int(count * e.bytesEach)
      e.while(op('i32.le_s', plus(left, taken), aEnd), () => {
        const x = e.let(load(left))
        const products = offsets.map((offset) => e.math('mul', x, load(plus(right, offset))))
        sums.forEach((sum, n) => {
          const terms = e.transposed(products.slice(n * e.lanes, (n + 1) * e.lanes))
          for (const term of terms.slice(0, count)) e.set(sum, e.math('add', sum, term))
        })
        e.advance(left, taken)
        e.advance(right, taken)
      })
    }
    e.join(out, sums, isBegun)
    e.advance(out, int(STRIP_BYTES))
    e.advance(b, times(int(offsets.length), bStep))
  })
  return e
}

export const EMITTERS = {
  packRows: (dtype: DType) => emitPacking(dtype, true),
  packColumns: (dtype: DType) => emitPacking(dtype, false),
  tiles: (dtype: DType) => emitTiles(dtype, TILE),
  rowByRows: (dtype: DType) => emitTiles(dtype, ROW_TILE),
  rowByColumns: emitRowByColumns,
}
