// Takes the mean of each column from a block of rows.

import type { Indexed } from '../dtype/buffer.js'
import { mayCompile, perDType } from '../engine/codegen.js'
import { mover } from '../engine/move.js'
import type { Buffered } from '../engine/operand.js'
import type { DirectTrack, Track } from '../engine/panels.js'
import { access, Assembler, int, op, type Code } from '../engine/wasm/assembler.js'
import { onDemand, type Kernel, type Machine } from '../engine/wasm/machine.js'

/** With fewer elements in a table, the copy and the compilation cost more than they save. */
const MIN_ELEMENTS = 1024
/** On wider tables the product takes nearly all the time. On narrow ones the kernel halves it. */
const MAX_COLUMNS = 512
/** It holds a block of the widest table twice: as it is, and centred. */
const MEMORY_BYTES = 3 * 2 ** 20

/** For each column, an origin, as a rule its first element, and the mean distance from that. Nothing is lost far from 0. */
export interface Centres {
  readonly origins: Float64Array
  readonly means: Float64Array
}

/** Sets `centres`, and writes the deviations side by side to `out`. */
type Centre = (rows: number, from: Track, centres: Centres, out: DirectTrack) => void

/** A {@link Centre} for a typed array, which can leave out rows that have a NaN. Gives how many it kept. */
export const plainCentreFor = /*#__PURE__*/ perDType(
  (skipNaN: boolean, rows: number, from: Track, centres: Centres, out: DirectTrack): number => {
    const { origins, means } = centres
    const data = from.data as Indexed<number>
    const deviations = out.data as Indexed<number>
    const columns = means.length
    const step = Math.trunc(from.step)
    let count = 0
    let at = Math.trunc(out.start)
    for (let j = 0; j < columns; j++) means[j] = 0
    for (let row = 0; row < rows; row++) {
      const start = Math.trunc(from.start + row * from.rowStep)
      let hasNaN = false
      if (skipNaN) for (let j = 0; j < columns; j++) hasNaN ||= Number.isNaN(data[start + j * step])
      if (hasNaN) continue
      if (count++ === 0) for (let j = 0; j < columns; j++) origins[j] = data[start + j * step]
      for (let j = 0, i = start; j < columns; j++, i += step) {
        means[j] += deviations[at++] = data[i] - origins[j]
      }
    }
    for (let j = 0; j < columns; j++) means[j] /= count
    for (let row = 0; row < count; row++) {
      for (let j = columns - 1; j >= 0; j--) deviations[--at] -= means[j]
    }
    return count
  },
)

/**
 * Distances near the largest float can overflow, and so can their sum. This centres such a column
 * once more, with the mean itself for its origin.
 */
export function recentre(
  skipNaN: boolean,
  ...[rows, from, centres, out]: Parameters<Centre>
): void {
  const { origins, means } = centres
  const data = from.data as Indexed<number>
  const at = (row: number, j: number): number =>
    data[from.start + row * from.rowStep + j * from.step]
  const hasNaN = (j: number): boolean => {
    for (let row = 0; row < rows; row++) if (Number.isNaN(at(row, j))) return true
    return false
  }
  const columns = [...means.keys()]
  const overflowed = columns.filter((j) => !Number.isFinite(means[j]) && (skipNaN || !hasNaN(j)))
  if (overflowed.length === 0) return
  const kept = [...Array(rows).keys()].filter(
    (row) => !skipNaN || !columns.some((j) => Number.isNaN(at(row, j))),
  )
  for (const j of overflowed) {
    origins[j] = kept.reduce((sum, row) => sum + at(row, j) / kept.length, 0)
    means[j] = 0
    kept.forEach(
      (row, n) => (out.data[out.start + n * columns.length + j] = at(row, j) - origins[j]),
    )
  }
}

/** The plain loop's arithmetic on packed float64 rows, two columns at a time. `means` must hold zeros. */
function emitCentring(): Assembler {
  const e = new Assembler(5)
  const [block, rows, rowBytes, means, out] = [0, 1, 2, 3, 4].map((n) => e.parameter(n))
  const plus = (a: Code, b: Code): Code => op('i32.add', a, b)
  const load = (base: Code, at: Code): Code => access('v128.load', plus(base, at), 0)
  const store = (base: Code, at: Code, value: Code): void =>
    e.do(access('v128.store', plus(base, at), 0, value))
  function loop(end: Code, step: Code, body: (at: Code) => void): void {
    const at = e.let(int(0), 'i32')
    e.while(op('i32.lt_s', at, end), () => {
      body(at)
      e.advance(at, step)
    })
  }
  function eachDistance(use: (distance: Code, to: Code, j: Code) => void): void {
    loop(op('i32.mul', rows, rowBytes), rowBytes, (row) => {
      const [from, to] = [block, out].map((base) => e.let(plus(base, row), 'i32'))
      loop(rowBytes, int(16), (j) => use(op('f64x2.sub', load(from, j), load(block, j)), to, j))
    })
  }

  eachDistance((distance, _, j) => store(means, j, op('f64x2.add', load(means, j), distance)))
  const count = op('f64x2.splat', op('f64.convert_i32_s', rows))
  loop(rowBytes, int(16), (j) => store(means, j, op('f64x2.div', load(means, j), count)))
  eachDistance((distance, to, j) => store(to, j, op('f64x2.sub', distance, load(means, j))))
  return e
}

const startMachine = /*#__PURE__*/ onDemand(MEMORY_BYTES)
let kernel: Kernel | undefined

/** The machine, if a table like `x` of this shape should and can be centred by the kernel. */
export const centringMachineFor = (
  x: Buffered,
  rows: number,
  columns: number,
): Machine | undefined =>
  rows * columns >= MIN_ELEMENTS && columns <= MAX_COLUMNS && mayCompile([x])
    ? startMachine()
    : undefined

/** For blocks of up to `most` rows and an `out` in the machine's memory. It keeps every row. */
export function vectorCentre(
  fn: string,
  machine: Machine,
  x: Buffered,
  [most, columns]: readonly number[],
): Centre {
  const { scratch } = machine
  const centre = (kernel ??= machine.compile(emitCentring()))
  const doubles = scratch.viewOf('float64') as Float64Array
  const means = scratch.take('float64', columns).start
  const block = { ...scratch.take('float64', most * columns), rowStep: columns }
  const move = mover(fn, x, { dtype: 'float64', data: doubles, codegen: true }, most * columns)
  return (rows, from, centres, out) => {
    move(rows, columns, from, block)
    doubles.fill(0, means, means + columns + 1)
    centre(block.start * 8, rows, columns * 8, means * 8, out.start * 8)
    centres.origins.set(doubles.subarray(block.start, block.start + columns))
    centres.means.set(doubles.subarray(means, means + columns))
  }
}
