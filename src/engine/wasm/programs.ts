// The programs of the SIMD back end: each panel is copied to the kernels' memory, and given to one kernel.

import { isOperand, reading, type Term } from '../expression.js'
import { overBytes } from '../move.js'
import { relaid, type Buffered } from '../operand.js'
import type { DirectTrack, Track } from '../panels.js'
import { panelFold, type PanelFold } from '../plain/fold.js'
import type { Reducer } from '../reducer.js'
import { bytesAt, stager, viaScratch } from '../staging.js'
import type { Opener, Packing, Setting, Writer } from '../staging.js'
import { BLOCK } from './block.js'
import { FIELDS, foldKernel } from './folds.js'
import { writeKernel, type Input, type PanelKernel } from './kernel.js'
import type { Machine } from './machine.js'
import { merger } from './partials.js'

function inputOf({ along, across }: Setting, terms: readonly Term[], packing: Packing): Input {
  const moves = (k: number): boolean =>
    along.strides[k] !== 0 || (packing === 'joined' && across.strides[k] !== 0)
  return { terms, moves: terms.filter(isOperand).map((_, k) => moves(k)) }
}

/** A kernel that copies its operands in first. */
function staged(
  setting: Setting,
  terms: readonly Term[],
  kernel: PanelKernel,
  packing: Packing,
): Opener<Writer> {
  const stagers = terms.filter(isOperand).map((x) => stager(setting, overBytes(x), packing))
  return () => {
    const stages = stagers.map((stage) => stage())
    const held: Track[] = []
    return (rows, count, tracks, out) => {
      for (let k = 0; k < stages.length; k++) held[k] = stages[k](rows, count, bytesAt(tracks[k]))
      if (packing === 'joined') kernel(1, rows * count, held, out)
      else kernel(rows, count, held, out)
    }
  }
}

/** Undefined if a term has no vector form. */
export function writerByKernel(
  setting: Setting,
  machine: Machine,
  terms: readonly Term[],
  out: Buffered,
  packing: Packing,
): Opener<Writer> | undefined {
  const kernel = writeKernel(machine, inputOf(setting, terms, packing))
  return kernel ? viaScratch(setting, staged(setting, terms, kernel, packing), out) : undefined
}

const kernelOf = (
  machine: Machine,
  input: Input,
  reducer: Reducer,
  isAcross: boolean,
): PanelKernel | null =>
  foldKernel(machine, input, {
    fold: reducer.vector!,
    isAcross,
    skipsNaN: reducer.vector === 'sum' && reducer.skips !== undefined,
    needsRanks: reducer.needsRanks ?? false,
  })

/** Across a panel, a kernel writes for a whole vector of runs. */
const partialsIn = (
  { scratch, rows, count }: Setting,
  { vector }: Reducer,
  isAcross: boolean,
): DirectTrack => scratch.take('float64', ((isAcross ? count : rows) + BLOCK) * FIELDS[vector!])

/** Takes the tracks of the operands. */
export type FusedFold = (
  rows: number,
  count: number,
  tracks: readonly Track[],
  slots: DirectTrack,
  ranks: Track,
) => void

/** A sum of an expression in one loop, whose values are never stored. */
export function sumByKernel(
  setting: Setting,
  machine: Machine,
  terms: readonly Term[],
  reducer: Reducer,
  packing: Packing,
): Opener<FusedFold> | undefined {
  const isAcross = packing === 'padded'
  const kernel = kernelOf(machine, inputOf(setting, terms, packing), reducer, isAcross)
  if (!kernel) return undefined
  const [open, merge] = [
    staged(setting, terms, kernel, packing),
    merger(reducer, isAcross, undefined),
  ]
  return () => {
    const [add, partials] = [open(), partialsIn(setting, reducer, isAcross)]
    return (rows, count, tracks, slots, ranks) => {
      add(rows, count, tracks, partials)
      merge(partials, packing === 'joined' ? 1 : rows, count, partials, slots, ranks)
    }
  }
}

/** The fold of values like `x` that lie in the kernels' memory. */
export function foldByKernel(
  setting: Setting,
  machine: Machine,
  x: Buffered,
  reducer: Reducer,
  isAcross: boolean,
): Opener<PanelFold> | undefined {
  const { terms } = reading(relaid(x, { shape: [], strides: [], offset: 0 }))
  const kernel = kernelOf(machine, { terms, moves: [true] }, reducer, isAcross)
  if (!kernel) return undefined
  let fold: PanelFold | undefined
  const plainly: PanelFold = (...panel) =>
    (fold ??= panelFold(reducer, x, setting.elements))(...panel)
  const merge = merger(reducer, isAcross, plainly)
  return () => {
    const partials = partialsIn(setting, reducer, isAcross)
    return (rows, count, input, slots, ranks) => {
      if (!isAcross && count < BLOCK) return plainly(rows, count, input, slots, ranks)
      kernel(rows, count, [input], partials)
      merge(partials, rows, count, input, slots, ranks)
    }
  }
}
