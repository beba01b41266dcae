// The product of two blocks, by kernels that are emitted when a dtype and a layout first need them.

import { infoOf, type DType } from '../../dtype/table.js'
import { mayCompile, type Subject } from '../codegen.js'
import { MIN_PRODUCT } from '../limits.js'
import type { DirectTrack } from '../panels.js'
import { onDemand, type Kernel, type Machine } from './machine.js'
import { EMITTERS, PREFIXES, STRIP_BYTES, TILE } from './productKernels.js'

/** V8 swaps in optimised code only between calls, so a call does about this many multiplications. */
const WORK_PER_CALL = 2 ** 18
/** It holds the largest blocks that matrix/multiplier.ts cuts, and a packed copy of the right one. */
const MEMORY_BYTES = 6 * 2 ** 20

/** The kernels read and write up to this many rows and columns past a block. */
export const REACH = 8

/**
 * The one order of additions: each run of so many products is added in turn, from zero, and then
 * joins the result. So the bits depend on neither the layouts nor the other rows and columns.
 */
export const RUN = 256

/** The sizes of a product: `rows` by `depth` times `depth` by `columns`. */
export interface Sizes {
  readonly rows: number
  readonly depth: number
  readonly columns: number
}

export interface BlockProduct {
  /** Must be given each right block before it is used. */
  prepare?(this: void, depth: number, columns: number, b: DirectTrack): void
  /**
   * Writes `a` times `b` to `out`, or if that `isBegun` adds it. If `isUpper`, what lies below the
   * diagonal of `out` may be left with any values.
   */
  multiply(
    this: void,
    sizes: Sizes,
    out: DirectTrack,
    a: DirectTrack,
    b: DirectTrack,
    isBegun: boolean,
    isUpper: boolean,
  ): void
}

type Name = keyof typeof EMITTERS

const compiled: Partial<Record<DType, Partial<Record<Name, Kernel>>>> = {}
const startMachine = /*#__PURE__*/ onDemand(MEMORY_BYTES)
let totalWork = 0

/** The machine, if `times` products of `work` multiplications each should and can use kernels. */
export function productMachineFor(
  dtype: DType,
  work: number,
  times: number,
  operands: readonly Pick<Subject, 'codegen'>[],
): Machine | undefined {
  if (!PREFIXES[dtype] || work < MIN_PRODUCT.each || !mayCompile(operands)) return undefined
  return (totalWork += work * times) >= MIN_PRODUCT.total ? startMachine() : undefined
}

/** For blocks up to these sizes that lie in the machine's memory, each in rows or in columns. */
export function vectorProduct(machine: Machine, dtype: DType, most: Sizes): BlockProduct {
  const { bytes } = infoOf(dtype)
  const kernels = (compiled[dtype] ??= {})
  const kernel = (name: Name): Kernel => (kernels[name] ??= machine.compile(EMITTERS[name](dtype)))

  // In a result of one row each element of `b` is used once, so it is read where it lies.
  if (most.rows === 1) {
    return {
      multiply({ depth, columns }, out, a, b, isBegun) {
        const [to, rowBytes] = [out.start * bytes, columns * bytes]
        for (let done = 0; done < depth; done += RUN) {
          const length = Math.min(depth - done, RUN)
          const adds = +(isBegun || done > 0)
          const left = (a.start + done) * bytes
          const right = (b.start + done * b.rowStep) * bytes
          // prettier-ignore
          if (b.step === 1) kernel('rowByRows')(
            to, 0, rowBytes, adds, left, 0, bytes, right, b.rowStep * bytes, 1, length, 0, 1, 0)
          else kernel('rowByColumns')(to, rowBytes, adds, left, right, b.step * bytes, length)
        }
      },
    }
  }

  const area = (most.depth + REACH) * (most.columns + REACH)
  const strips = machine.scratch.take(dtype, area).start * bytes
  const tiles = kernel('tiles')
  return {
    prepare(depth, columns, { start, rowStep, step }) {
      const pack = kernel(step === 1 ? 'packRows' : 'packColumns')
      pack(strips, start * bytes, rowStep * bytes, step * bytes, depth, columns)
    },
    multiply({ rows, depth, columns }, out, a, _, isBegun, isUpper) {
      for (let done = 0; done < depth; done += RUN) {
        const length = Math.min(depth - done, RUN)
        const band = TILE.height * Math.ceil(WORK_PER_CALL / (TILE.height * length * columns))
        for (let row = 0; row < rows; row += band) {
          // prettier-ignore
          tiles(
            out.start * bytes, out.rowStep * bytes, columns * bytes, +(isBegun || done > 0),
            (a.start + done * a.step) * bytes, a.rowStep * bytes, a.step * bytes,
            strips + done * STRIP_BYTES, STRIP_BYTES, depth,
            length, row, Math.min(row + band, rows), isUpper ? bytes : 0,
          )
        }
      }
    },
  }
}
