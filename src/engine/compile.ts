// Work to program: the only place that picks a back end. All three give the same bits.
//
//   plain  interprets. It is the reference, and runs small work and all where no code may be generated.
//   js     is one fused JavaScript loop, which works on the arrays where they lie.
//   wasm   is one fused SIMD loop. Each panel is copied to its memory, so it needs long runs of neighbours.

import { isBulk, isTypedArray } from '../dtype/buffer.js'
import { BoolBuffer, ComplexBuffer, PackedBuffer } from '../dtype/packed.js'
import { infoOf, isIntegral } from '../dtype/table.js'
import { mayRepeat, sizeOf } from '../layout/shape.js'
import { mayCompile, shouldGenerate } from './codegen.js'
import { isOperand, operandsOf, type Term } from './expression.js'
import { hasFormula } from './js/lower.js'
import { formulaLoop } from './js/lanes.js'
import { fusedLoop } from './js/write.js'
import {
  ACROSS,
  KERNEL_BYTES,
  MAX_FORMULA_LANE,
  MAX_SMALL_INDEX,
  MAX_VECTORISED_TERMS,
  UNROLLED_LANES,
} from './limits.js'
import { MIN_COPIED_BYTES, MIN_VECTORISED, OFTEN, SHORT_RUN } from './limits.js'
import { mover, overBytes, packer } from './move.js'
import type { Buffered, Operand } from './operand.js'
import { forEachPanel, geometryOf } from './panels.js'
import type { DirectTrack, Geometry, Located, PanelLoop, Track } from './panels.js'
import { panelFold, type PanelFold } from './plain/fold.js'
import { interpreter } from './plain/interpreter.js'
import { inputDType, takesPacked, type Reducer } from './reducer.js'
import { plainScratch } from './scratch.js'
import { bytesAt, inScratch, isAtHand, isInScratch, panelSize, rowStepFor } from './staging.js'
import { stager, writerInPlace } from './staging.js'
import type { LoopFor, Packing, Setting, Writer } from './staging.js'
import { onDemand, type Machine } from './wasm/machine.js'
import { foldByKernel, sumByKernel, writerByKernel } from './wasm/programs.js'
import type { Lanes, Program, Work } from './work.js'

export type BackEnd = 'plain' | 'js' | 'wasm'

/** For tests. `prefers` overrules the costs, and `onPick` hears the back end of each part of a program. */
export const probe: { prefers?: BackEnd; onPick?: (backEnd: BackEnd) => void } = {}

function picked<T>(backEnd: BackEnd, part: T): T {
  if (part) probe.onPick?.(backEnd)
  return part
}

const startMachine = /*#__PURE__*/ onDemand(KERNEL_BYTES)

interface Job extends Setting {
  readonly work: Work
  readonly terms: readonly Term[]
  /** Set if kernels may run, and then `scratch` is their memory. */
  readonly machine: Machine | undefined
  readonly generates: boolean
  /** Its indices have 32 bits. */
  readonly is32Bit: boolean
}

/** Whether a panel of track `k` gets to the kernels' memory, or back, in a few long copies. */
function isCheapToCopy(
  { along, across, count }: Job,
  x: Buffered,
  k: number,
  packing: Packing,
): boolean {
  const [step, rowStep] = [along.strides[k], across.strides[k]]
  // Any back end has to copy a file, or to decode halves.
  if (!isTypedArray(x.data) && !(x.data instanceof BoolBuffer)) return true
  if (packing === 'joined') return rowStep === 0 || (step === 1 && rowStep === count)
  const isDense = rowStep >= 0 && rowStep <= count
  return (
    step === 0 || (step === 1 && (isDense || count * infoOf(x.dtype).bytes >= MIN_COPIED_BYTES))
  )
}

/** Where only WebAssembly may be compiled, even costly copies beat the interpreter. */
const repaysCopies = (job: Job, buffers: readonly Buffered[], packing: Packing): boolean =>
  probe.prefers === 'wasm' ||
  !job.generates ||
  buffers.every((x, k) => isInScratch(x) || isCheapToCopy(job, x, k, packing))

/** Two lanes of float64 gain nothing on a few additions and products, beside the copies. */
const isLight = (terms: readonly Term[]): boolean =>
  terms.length < 2 * terms.filter(isOperand).length &&
  terms.every((term) => term.dtype === 'float64' && (isOperand(term) || term.call.isCheap))

function writer(job: Job, out: Buffered, packing: Packing): Writer {
  const { work, terms, machine, generates, rows, count } = job
  const operands = terms.filter(isOperand)
  // A copy is no work for a back end.
  if (terms.length === 1) {
    const move = mover(job.fn, operands[0], overBytes(out), job.elements)
    return (rows, count, tracks, to) => move(rows, count, tracks[0], bytesAt(to))
  }
  const gains = probe.prefers === 'wasm' || !generates || !isLight(terms)
  if (machine && gains && repaysCopies(job, [...operands, out], packing)) {
    const byKernel = picked('wasm', writerByKernel(job, machine, terms, out, packing))
    if (byKernel) return byKernel
  }
  const loopFor: LoopFor = generates
    ? (held, steps) => fusedLoop(terms, held, steps, job.is32Bit)
    : (held) => interpreter(terms, held)
  const transposes =
    count < 8 && rows > count && !work.isOrdered && !(work.out && mayRepeat(work.out))
  return picked(generates ? 'js' : 'plain', writerInPlace(job, operands, out, loopFor, transposes))
}

function writing(job: Job, out: Operand): PanelLoop {
  const write = writer(job, out, job.count < SHORT_RUN ? 'joined' : 'distinct')
  return (rows, count, tracks) => write(rows, count, tracks, tracks[tracks.length - 1])
}

/** How the panels meet the slots of the reducer whose tracks start at `k`. */
function packingFor({ along, across, rows, count }: Job, k: number): Packing {
  if (along.strides[k] !== 0) return 'padded'
  const isOneRun = across.strides[k] === 0 && across.strides[k + 1] === along.strides[k + 1] * count
  return isOneRun && rows > 1 && count < SHORT_RUN ? 'joined' : 'distinct'
}

/** Whether the runs of each panel have a slot each or one in all, as a kernel needs. */
const hasKernel = ({ machine, along, across, rows }: Job, reducer: Reducer, k: number): boolean =>
  machine !== undefined &&
  reducer.vector !== undefined &&
  reducer.reads === 'float64' &&
  (along.strides[k] === 0 || (across.strides[k] === 0 && rows > 1))

type Values = (rows: number, count: number, tracks: readonly Track[]) => DirectTrack

/** Gives the values on each panel, copied or computed into scratch. */
function valuesInScratch(job: Job, packing: Packing): Values {
  const { terms, scratch, count } = job
  if (terms.length === 1) {
    const stage = stager(job, terms[0] as Operand, packing)
    return (rows, count, tracks) => stage(rows, count, tracks[0])
  }
  const { dtype } = terms.at(-1)!
  // Without a gap between its rows, a panel of short ones is computed as one run.
  const write = writer(job, inScratch(job, dtype), count < SHORT_RUN ? 'joined' : 'distinct')
  const staged = scratch.take(dtype, panelSize(job))
  return (rows, count, tracks) => {
    staged.rowStep = rowStepFor(count, packing)
    write(rows, count, tracks, staged)
    return staged
  }
}

/** The fold of values like `x` by the reducer's own functions, after any conversion that it needs. */
function foldInPlace(job: Job, x: Buffered, reducer: Reducer): PanelFold {
  const { fn, elements, generates, scratch } = job
  // The plain folds serve all dtypes, and are fast only while they have seen few.
  const isWidened =
    !generates && infoOf(x.dtype).family === 'number' && reducer.vector !== undefined
  const dtype = isWidened ? reducer.reads : inputDType(reducer, x.dtype)
  const fold = panelFold(reducer, { dtype, codegen: generates }, elements)
  picked(generates ? 'js' : 'plain', fold)
  if (dtype === x.dtype) return fold
  const convert = packer(fn, x, dtype, scratch.take(dtype, panelSize(job)), elements)
  return (rows, count, input, slots, ranks) =>
    fold(rows, count, convert(rows, count, input), slots, ranks)
}

/** Whether these reducers can read the panels of `x`, the only term, where they lie. */
function isReadable(job: Job, x: Operand, reducers: readonly Reducer[], packing: Packing): boolean {
  const { along, across, count } = job
  if (packing === 'joined' && across.strides[0] !== along.strides[0] * count) return false
  return x.data instanceof ComplexBuffer
    ? reducers.every(takesPacked)
    : isAtHand(x) && !(x.data instanceof PackedBuffer)
}

/** The values of each panel are found once, and then each reducer folds them, by a kernel if it can. */
function folding(job: Job, reducers: readonly Reducer[]): PanelLoop {
  const { terms, machine, along, count } = job
  const operands = terms.filter(isOperand)
  const trackOf = (r: number): number => operands.length + 2 * r
  const packings = reducers.map((_, r) => packingFor(job, trackOf(r)))
  const packing = packings.includes('joined') ? 'joined' : packings[0]
  const isCheap = machine !== undefined && repaysCopies(job, operands, packing)
  const isLong = packing !== 'distinct' || count >= 16
  const vectorises = reducers.map((reducer, r) => isLong && hasKernel(job, reducer, trackOf(r)))

  if (isCheap && vectorises[0] && reducers.length === 1 && reducers[0].vector === 'sum') {
    const sum = picked('wasm', sumByKernel(job, machine, terms, reducers[0], packing))
    if (sum) return sum
  }

  const held = inScratch(job, terms.at(-1)!.dtype)
  const areCopied = terms.length > 1 || (isCheap && along.strides[0] !== 0)
  const kernels = reducers.map((reducer, r) =>
    areCopied && vectorises[r]
      ? picked('wasm', foldByKernel(job, machine!, held, reducer, packings[r] === 'padded'))
      : undefined,
  )
  const [x] = operands
  const stays =
    terms.length === 1 && !kernels.some(Boolean) && isReadable(job, x, reducers, packing)
  const valuesAt = stays ? undefined : valuesInScratch(job, packing)
  const folds = reducers.map(
    (reducer, r) => kernels[r] ?? foldInPlace(job, stays ? x : held, reducer),
  )
  return (rows, count, tracks) => {
    const input = valuesAt?.(rows, count, tracks) ?? (tracks[0] as DirectTrack)
    for (let r = 0, k = trackOf(0); r < folds.length; r++, k += 2) {
      const runs = packings[r] === 'joined' ? 1 : rows
      folds[r](runs, (rows / runs) * count, input, tracks[k] as DirectTrack, tracks[k + 1])
    }
  }
}

function machineFor(work: Work, size: number, geometry: Geometry): Machine | undefined {
  const area = panelSize(geometry) + 256
  const runs = Math.max(geometry.rows, Math.min(geometry.count, ACROSS.run))
  const { expression, reducers = [], isOrdered } = work
  // Each operand and the values have a panel. A fold has its results for each run, and perhaps a copy.
  const panels = [...operandsOf(expression), expression].reduce(
    (bytes, x) => bytes + area * infoOf(x.dtype).bytes,
    0,
  )
  const suits =
    (probe.prefers ? probe.prefers === 'wasm' : size >= MIN_VECTORISED) &&
    !isOrdered &&
    expression.terms.length <= MAX_VECTORISED_TERMS &&
    panels + reducers.length * 8 * (area + 4 * (runs + 16)) <= KERNEL_BYTES / 2 &&
    mayCompile([expression])
  const machine = suits ? startMachine() : undefined
  // Work that runs inside other work, as for a lazy operand, may find the memory too full.
  return machine && machine.scratch.top <= KERNEL_BYTES / 2 ? machine : undefined
}

const hasSmallIndices = ({ data }: Located): boolean =>
  !data || data.length < MAX_SMALL_INDEX || isBulk(data)

/** The elements of all work so far, so that calls on ever new small shapes add up. */
let smallWork = 0

export function compile(work: Work): Program {
  const { fn, expression, layouts, cut, out, reducers, isHot } = work
  const { terms, codegen } = expression
  const size = sizeOf(expression.shape)
  const geometry = geometryOf(layouts, cut)
  const { rows, count, along, across } = geometry
  const isOften = size >= OFTEN.size && (smallWork += size) >= OFTEN.total
  const elements = isHot || isOften || probe.prefers ? Infinity : size
  const generates = probe.prefers !== 'plain' && shouldGenerate(elements, [expression])
  const machine = machineFor(work, size, geometry)
  const scratch = machine?.scratch ?? plainScratch()
  const is32Bit = layouts.every(hasSmallIndices)
  // prettier-ignore
  const job = { fn, work, terms, codegen, elements, rows, count, along, across, machine, scratch, generates, is32Bit, runs: 0 }
  const base = scratch.top
  const [loop, end] = scratch.during(
    () => [out ? writing(job, out) : folding(job, reducers!), scratch.top] as const,
  )
  let isRunning = false
  return (given, sizes) => {
    const { top } = scratch
    // Inside other work, its scratch may be taken.
    const isFree = !isRunning && (top <= base || end === base)
    if (!isFree || (is32Bit && given !== layouts && !given.every(hasSmallIndices)))
      return compile({ ...work, layouts: given })(given, sizes)
    const axes = sizes && cut.axes.map(({ dim, strides }) => ({ dim, size: sizes[dim], strides }))
    job.runs++
    isRunning = true
    scratch.top = Math.max(top, end)
    try {
      forEachPanel(given, axes ? { ...cut, axes } : cut, loop, geometry)
    } finally {
      isRunning = false
      scratch.top = top
    }
  }
}

/**
 * Writes the result of each lane to `out` straight from the reducer's formula, with no state, if that
 * is the fastest way. False if it is not. Only a lane that `isEven` could be a run of a kernel.
 */
export function reduceByFormula(fn: string, lanes: Lanes, isEven: boolean, out: Operand): boolean {
  const { expression, outer, reducer } = lanes
  const operands = operandsOf(expression)
  const count = sizeOf(expression.shape.slice(outer))
  const branches =
    (reducer.vector === 'min' || reducer.vector === 'max') && !isIntegral(expression.dtype)
  const suits =
    hasFormula(lanes, UNROLLED_LANES) &&
    (count <= MAX_FORMULA_LANE[branches ? 'branching' : 'others'] || !isEven) &&
    operands.every(({ data }) => isTypedArray(data) || data instanceof BoolBuffer) &&
    (probe.prefers ?? 'js') === 'js' &&
    shouldGenerate(probe.prefers ? Infinity : sizeOf(out.shape), [expression])
  if (picked('js', suits)) formulaLoop(fn, lanes, out)
  return suits
}
