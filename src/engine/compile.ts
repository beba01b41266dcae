// Work to program: the only place that picks a back end. All three give the same bits.
//
//   plain  interprets. It is the reference, and runs small work and all where no code may be generated.
//   js     is one fused JavaScript loop, which works on the arrays where they lie.
//   wasm   is one fused SIMD loop. Each panel is copied to its memory, so it needs long runs of neighbours.

import { isBulk, isTypedArray } from '../dtype/buffer.js'
import { BoolBuffer, ComplexBuffer } from '../dtype/packed.js'
import { infoOf, isIntegral } from '../dtype/table.js'
import { mayRepeat, sizeOf } from '../layout/shape.js'
import { mayCompile, shouldGenerate } from './codegen.js'
import { isOperand, operandsOf, type Term } from './expression.js'
import { writerInPlace, type LoopFor } from './inPlace.js'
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
import {
  bytesAt,
  inScratch,
  isAtHand,
  isInScratch,
  panelSize,
  rowStepFor,
  stager,
} from './staging.js'
import type { Opener, Packing, Setting, Writer } from './staging.js'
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

function writer(job: Job, out: Buffered, packing: Packing): Opener<Writer> {
  const { work, terms, machine, generates, rows, count } = job
  const buffers = [...terms.filter(isOperand), out]
  // A copy is no work for a back end.
  if (terms.length === 1) {
    const move = mover(job.fn, buffers[0], overBytes(out), job.elements)
    return () => (rows, count, tracks, to) => move(rows, count, tracks[0], bytesAt(to))
  }
  const gains = probe.prefers === 'wasm' || !generates || !isLight(terms)
  if (machine && gains && repaysCopies(job, buffers, packing)) {
    const byKernel = picked('wasm', writerByKernel(job, machine, terms, out, packing))
    if (byKernel) return byKernel
  }
  const loopFor: LoopFor = generates
    ? (held, steps) => fusedLoop(terms, held, steps, job.is32Bit)
    : (held) => interpreter(terms, held)
  const transposes =
    count < 8 && rows > count && !work.isOrdered && !(work.out && mayRepeat(work.out))
  return picked(generates ? 'js' : 'plain', writerInPlace(job, terms, out, loopFor, transposes))
}

function writing(job: Job, out: Operand): Opener<PanelLoop> {
  const open = writer(job, out, job.count < SHORT_RUN ? 'joined' : 'distinct')
  return () => {
    const write = open()
    return (rows, count, tracks) => write(rows, count, tracks, tracks[tracks.length - 1])
  }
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

/** Gives the values on each panel: where they lie, or else copied or computed into scratch. */
function valuesOf(job: Job, packing: Packing, mayStay: boolean): Opener<Values> {
  const { terms, scratch } = job
  const [x, { dtype }] = [terms[0] as Operand, terms.at(-1)!]
  if (mayStay)
    return () =>
      (_, __, [track]) =>
        track as DirectTrack
  if (terms.length === 1) {
    const open = stager(job, x, packing)
    return () => {
      const stage = open()
      return (rows, count, [track]) => stage(rows, count, track)
    }
  }
  // Without a gap between its rows, a panel of short ones is computed as one run.
  const isShort = job.count < SHORT_RUN
  const open = writer(job, inScratch(job, dtype), isShort ? 'joined' : 'distinct')
  return () => {
    const [write, staged] = [open(), scratch.take(dtype, panelSize(job))]
    return (rows, count, tracks) => {
      staged.rowStep = rowStepFor(count, packing)
      write(rows, count, tracks, staged)
      return staged
    }
  }
}

/** The fold of values like `x` by the reducer's own functions, after any conversion that it needs. */
function foldInPlace(job: Job, x: Buffered, reducer: Reducer): Opener<PanelFold> {
  const { fn, elements, generates, scratch } = job
  // The plain folds serve all dtypes, and are fast only while they have seen few.
  const isWidened =
    !generates && infoOf(x.dtype).family === 'number' && reducer.vector !== undefined
  const dtype = isWidened ? reducer.reads : inputDType(reducer, x.dtype)
  const fold = picked(
    generates ? 'js' : 'plain',
    panelFold(reducer, { dtype, codegen: generates }, elements),
  )
  if (dtype === x.dtype) return () => fold
  return () => {
    const convert = packer(fn, x, dtype, scratch.take(dtype, panelSize(job)), elements)
    return (rows, count, input, slots, ranks) =>
      fold(rows, count, convert(rows, count, input), slots, ranks)
  }
}

function folding(job: Job, reducers: readonly Reducer[]): Opener<PanelLoop> {
  const { terms, machine, along, across, count } = job
  const operands = terms.filter(isOperand)
  const [x] = operands
  const trackOf = (r: number): number => operands.length + 2 * r
  const packings = reducers.map((_, r) => packingFor(job, trackOf(r)))
  const packing = packings.includes('joined') ? 'joined' : packings[0]
  const isCheap = machine !== undefined && repaysCopies(job, operands, packing)
  const isLong = packing !== 'distinct' || count >= 16
  const vectorises = reducers.map((reducer, r) => isLong && hasKernel(job, reducer, trackOf(r)))

  if (isCheap && vectorises[0] && reducers.length === 1 && reducers[0].vector === 'sum') {
    const open = picked('wasm', sumByKernel(job, machine, terms, reducers[0], packing))
    const k = trackOf(0)
    if (open) {
      return () => {
        const sum = open()
        return (rows, count, tracks) =>
          sum(rows, count, tracks, tracks[k] as DirectTrack, tracks[k + 1])
      }
    }
  }

  const held = inScratch(job, terms.at(-1)!.dtype)
  const areCopied = terms.length > 1 || (isCheap && along.strides[0] !== 0)
  const kernels = reducers.map((reducer, r) =>
    areCopied && vectorises[r]
      ? picked('wasm', foldByKernel(job, machine!, held, reducer, packings[r] === 'padded'))
      : undefined,
  )
  const isReadable =
    x.data instanceof ComplexBuffer
      ? reducers.every(takesPacked)
      : isAtHand(x) && !('storage' in x.data)
  const isOneRun = packing !== 'joined' || across.strides[0] === along.strides[0] * count
  const mayStay = terms.length === 1 && isReadable && isOneRun && !kernels.some(Boolean)
  const openValues = valuesOf(job, packing, mayStay)
  const opens = reducers.map(
    (reducer, r) => kernels[r] ?? foldInPlace(job, mayStay ? x : held, reducer),
  )
  return () => {
    const [valuesAt, folds] = [openValues(), opens.map((open) => open())]
    return (rows, count, tracks) => {
      const input = valuesAt(rows, count, tracks)
      for (let r = 0, k = trackOf(0); r < folds.length; r++, k += 2) {
        const joins = packings[r] === 'joined'
        folds[r](
          joins ? 1 : rows,
          joins ? rows * count : count,
          input,
          tracks[k] as DirectTrack,
          tracks[k + 1],
        )
      }
    }
  }
}

/** Work that runs inside other work, as for a lazy operand, may find the kernels' memory too full. */
const hasRoom = ({ scratch }: Machine): boolean => scratch.top <= KERNEL_BYTES / 2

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
  return machine && hasRoom(machine) ? machine : undefined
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
  const job = { fn, work, terms, codegen, elements, rows, count, along, across, machine, scratch, generates, is32Bit }
  const open = out ? writing(job, out) : folding(job, reducers!)
  return (given, axes) => {
    const suits =
      (!machine || hasRoom(machine)) &&
      (given === layouts || !is32Bit || given.every(hasSmallIndices))
    if (!suits) return compile({ ...work, layouts: given })(given, axes)
    const { top } = scratch
    try {
      forEachPanel(given, axes ? { ...cut, axes } : cut, open(), geometry)
    } finally {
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
