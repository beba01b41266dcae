// What `rolling`, `cumulative` and `diff` share: a result for each position of each lane, of an array
// or of a stream of its blocks.

import { isRecord } from '../../../array/record.js'
import type { NdArray } from '../../../array/types.js'
import { plansOf } from '../../../call/plans.js'
import { checkDim } from '../../../layout/shape.js'
import { Backlog } from '../../../traverse/joined/backlog.js'
import { blockwise, type Blockwise } from '../../../traverse/joined/blockwise.js'
import type { BlockJob, Feed } from '../../../traverse/joined/feeder.js'
import type { Joined } from '../../../traverse/joined/joiner.js'

/** The lanes to go along: those along `dim` of arrays like this, or of the parts of one stream. */
export interface Course {
  readonly like: Joined
  readonly dim: number
  readonly isStream: boolean
}

/** The results of `x`, whose lanes start at `position` in those of a stream. */
export type Pass<Result = unknown> = (x: NdArray, position: number) => Result

/** A call that lacks only its input. */
export interface Running {
  readonly fn: string
  /** As it was given. */
  readonly dim: number
  /** How many more elements than results a lane has. */
  readonly overlap: number
  /** `x` in a dtype that it takes. */
  admit(x: NdArray): NdArray
  start(course: Course): Pass
  /** False if a pass runs a caller's code, and so cannot be kept for the next call. */
  readonly isClosed?: boolean
  /** A caller's function gets views of the rows, and may keep them. */
  readonly lendsRows?: boolean
  /** Why its results cannot be joined as the blocks of a stream are, if they cannot. */
  readonly unjoinable?: string
}

const passOver = (running: Running, like: Joined): Pass =>
  running.start({ like, dim: checkDim(running.fn, running.dim, like.shape), isStream: false })

/** For lanes that cross no block. Blocks of one shape share their set-up. */
function eachAlone(running: Running): Pass {
  let last: { readonly rows: number; readonly pass: Pass } | undefined
  return (block) => {
    const [rows] = block.shape
    if (last?.rows !== rows) last = { rows, pass: passOver(running, block) }
    return last.pass(block, 0)
  }
}

function runningFeed(running: Running, joined: Joined): Feed {
  const { fn, unjoinable, lendsRows } = running
  if (unjoinable) throw new TypeError(`${fn}: ${unjoinable}`)
  const dim = checkDim(fn, running.dim, joined.shape)
  const overlap = dim === 0 ? running.overlap : 0
  const backlog = new Backlog(fn, joined, !lendsRows)
  let like = joined
  let pass: Pass | undefined
  let position = 0

  function takeBlock(given: NdArray): unknown[] {
    const block = running.admit(given)
    if (!pass) {
      like = { ...joined, dtype: block.dtype }
      pass = dim > 0 ? eachAlone(running) : running.start({ like, dim, isStream: true })
    }
    if (block.dtype !== like.dtype) {
      throw new TypeError(`${fn}: generic blocks hold both ${like.dtype} and ${block.dtype}`)
    }
    const result = pass(block, position)
    position += block.shape[0] - overlap
    return [result]
  }

  function take(): unknown[] {
    const rows = backlog.view()
    backlog.drop(backlog.rows - overlap)
    return takeBlock(rows)
  }

  function end(): unknown[] {
    if (backlog.rows > overlap) return take()
    if (pass) return []
    // A result with no rows still tells its dtype and shape.
    const rest = running.admit(backlog.view())
    return [passOver(running, rest)(rest, 0)]
  }
  const needsCopy = overlap > 0 || lendsRows
  return { backlog, needs: overlap + 1, take, takeBlock: needsCopy ? undefined : takeBlock, end }
}

export interface Lanewise extends Blockwise {
  prepare(...args: unknown[]): BlockJob & { readonly running: Running }
}

/** The definition of a function, from what checks its arguments. */
export const lanewise = (
  fn: string,
  arity: number,
  runningOf: (...args: unknown[]) => Running,
): Lanewise => ({
  fn,
  arity,
  prepare(...args) {
    const running = runningOf(...args)
    return {
      running,
      gathersIf: 'joinsBlocks',
      ofArray(given) {
        const x = running.admit(given)
        return passOver(running, x)(x, 0)
      },
      ofBlocks: (joined) => runningFeed(running, joined),
    }
  },
})

/** The public function, whose plan for a small array is its pass. `F` comes from the declaration. */
export const defineLanewise = <F>(definition: Lanewise): F =>
  blockwise(
    definition,
    plansOf(([x, ...rest], isHot) => {
      if (isHot || !isRecord(x)) return undefined
      const { dtype, shape, order, codegen } = x
      const { running } = definition.prepare(...rest)
      if (running.isClosed === false) return undefined
      const pass = passOver(running, { dtype, shape, order, codegen })
      return (a) => pass(a as NdArray, 0)
    }),
  )
