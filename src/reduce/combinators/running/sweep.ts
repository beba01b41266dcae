// Goes through an array as it lies, a block at a time, and runs loops along the lanes of each block.

import type { Form } from '../../../array/form.js'
import { blank, blanksLike, formOf } from '../../../array/record.js'
import type { NdArray } from '../../../array/types.js'
import { BLOCK_SIZE, storedDims, stager } from '../../../copy/staging.js'
import { forEachBlock } from '../../../layout/blocks.js'
import type { DataBuffer } from '../../../dtype/buffer.js'
import { BoolBuffer, type NumberArray } from '../../../dtype/packed.js'
import { isInMemory } from '../../../engine/access.js'
import {
  laneWalk,
  type LaneLoop,
  type LaneWalk,
  type LaneWork,
} from '../../../engine/running/lanes.js'
import type { Operand } from '../../../engine/operand.js'
import { narrow, packedLayout, sizeOf, type Layout } from '../../../layout/shape.js'
import { blockReader } from '../../machinery/blockReader.js'
import type { Course, Pass } from './lanewise.js'

/** A stretch has at least so many results, and so many windows, to repay its start. */
const LEAST_STRETCH = { results: 8, windows: 4 }

/** Where a stretch of all the lanes that lie side by side is larger, it is cut across them. */
const LARGEST_BLOCK = 2 ** 21

/** The most numbers that the windows of a stream keep as state, rather than rebuild for each block. */
const LARGEST_STATE = 2 ** 22

/** What is computed along each lane. */
export interface Schedule {
  /** The length of a window, or undefined if a result depends on all that came before it. */
  readonly size: number | undefined
  /** For each output, the work that writes it, in turn. */
  readonly outputs: readonly (readonly LaneWork[])[]
}

/** Whether each lane has a slot of its own, from which its next stretch resumes. */
function keepsState({ size, outputs }: Schedule, { like, dim, isStream }: Course): boolean {
  const lanes = sizeOf(like.shape.with(dim, 1))
  if (size === undefined) return isStream || like.shape[dim] > LEAST_STRETCH.results
  const width = outputs.flat().reduce((total, work) => total + work.width, 0)
  return lanes === 1 || (isStream && lanes * width <= LARGEST_STATE)
}

/** Bools as a reducer takes them. Any byte but 0 is true, so their storage itself will not do. */
class Bits {
  constructor(private readonly bytes: NumberArray) {}

  get(index: number): number {
    return +(this.bytes[index] !== 0)
  }
}

const isReadable = ({ dtype, data }: Operand, { reads }: LaneWork): boolean =>
  dtype === reads && (dtype !== 'bool' || data instanceof BoolBuffer)

interface Task {
  readonly work: LaneWork
  readonly loop: LaneLoop
  readonly output: number
}

/** The pass that gives the outputs of a schedule. */
export function sweeper(fn: string, schedule: Schedule, course: Course): Pass<NdArray[]> {
  const { like, dim } = course
  const { outputs, size = 1 } = schedule
  const keeps = keepsState(schedule, course)
  const lanes = packedLayout(like.shape.with(dim, 1), 'row-major')
  const slotStrides = lanes.strides.map((stride, each) => (keeps && each !== dim ? stride : 0))
  const slotsOf = ({ shape }: Layout): Layout => ({ shape, strides: slotStrides, offset: 0 })
  let tasks: readonly Task[] | undefined
  let last: { readonly form: Form; readonly pass: Pass<NdArray[]> } | undefined

  function run(task: Task, walk: LaneWalk, x: Operand, outs: NdArray[], position: number): void {
    const input = x.data instanceof BoolBuffer ? new Bits(x.data.storage) : x.data
    const { data } = outs[task.output]
    const output = data instanceof BoolBuffer ? data.storage : data
    walk(task.loop, input as DataBuffer, x.offset, output, position, keeps && position > 0)
  }

  function inBlocks(x: NdArray, outs: NdArray[], position: number, tasks: readonly Task[]): void {
    const [length, dims] = [outs[0].shape[dim], storedDims(x)]
    const across = sizeOf(dims.slice(dims.indexOf(dim) + 1).map((each) => x.shape[each]))
    const windows = Math.max(Math.floor(BLOCK_SIZE / across / size), LEAST_STRETCH.windows)
    const step = Math.max(size * windows, LEAST_STRETCH.results)
    const span = Math.min(step, length) + size - 1
    const lanesAtOnce = Math.max(BLOCK_SIZE, Math.min(across * span, LARGEST_BLOCK)) / span
    const read = blockReader(fn, x)
    const layouts = [narrow(x, dim, 0, length), outs[0], slotsOf(outs[0])]
    const others = dims.filter((each) => each !== dim)
    forEachBlock(layouts, others, lanesAtOnce, ([from, to, slots]) => {
      for (let start = 0; start < length; start += step) {
        const count = Math.min(step, length - start)
        const block = read(narrow(from, dim, start, count + size - 1))
        const part = narrow(to, dim, start, count)
        for (const task of tasks) {
          const { work } = task
          const input = isReadable(block, work) ? block : stager(fn, block, work.reads)(block)
          run(task, laneWalk(input, part, slots, dim), input, outs, position + start)
        }
      }
    })
  }

  /** An array that is one block needs no set-up the next time that one of its form comes. */
  function inOneBlock(form: Form, models: NdArray[], tasks: readonly Task[]): Pass<NdArray[]> {
    const blanks = models.map(blanksLike)
    const walk = laneWalk(form, models[0], slotsOf(models[0]), dim)
    return (x, position) => {
      const outs = blanks.map((make) => make())
      for (const task of tasks) run(task, walk, x, outs, position)
      return outs
    }
  }

  return (x, position) => {
    const form = formOf(x)
    if (last?.form === form) return last.pass(x, position)
    const shape = form.shape.with(dim, Math.max(form.shape[dim] - size + 1, 0))
    const { order, codegen } = like
    const outs = outputs.map(([{ gives }]) => blank(fn, gives, shape, order, { codegen }))
    if (outs[0].length === 0) return outs
    const slots = keeps ? sizeOf(lanes.shape) : 1
    tasks ??= outputs.flatMap((works, output) =>
      works.map((work) => ({ work, loop: work.open(slots, like), output })),
    )
    inBlocks(x, outs, position, tasks)
    const isAtHand = isInMemory(form.access) && tasks.every(({ work }) => isReadable(x, work))
    if (isAtHand && form.length <= BLOCK_SIZE) last = { form, pass: inOneBlock(form, outs, tasks) }
    return outs
  }
}
