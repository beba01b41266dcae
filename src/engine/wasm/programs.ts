// The programs of the SIMD back end: each panel is copied to the kernels' memory, and given to one kernel.
// Each function gives undefined if a term has no vector form.

import { isOperand, reading, type Term } from '../expression.js'
import { overBytes } from '../move.js'
import { relaid, type Buffered } from '../operand.js'
import type { DirectTrack, PanelLoop } from '../panels.js'
import { panelFold, type PanelFold } from '../plain/fold.js'
import type { Reducer } from '../reducer.js'
import { bytesAt, stager, viaScratch, withCopies } from '../staging.js'
import type { Packing, Setting, PanelCopy, Writer } from '../staging.js'
import { BLOCK } from './block.js'
import { FIELDS, foldKernel } from './folds.js'
import { writeKernel, type Input } from './kernel.js'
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
  kernel: Writer,
  packing: Packing,
): Writer {
  const copies = terms.filter(isOperand).map((x): PanelCopy => {
    const copy = stager(setting, overBytes(x), packing)
    return x.dtype === 'bool' ? (rows, count, track) => copy(rows, count, bytesAt(track)) : copy
  })
  const asOneRun: Writer = (rows, count, tracks, out) => kernel(1, rows * count, tracks, out)
  return withCopies(copies, packing === 'joined' ? asOneRun : kernel)
}

export function writerByKernel(
  setting: Setting,
  machine: Machine,
  terms: readonly Term[],
  out: Buffered,
  packing: Packing,
): Writer | undefined {
  const kernel = writeKernel(machine, inputOf(setting, terms, packing))
  return kernel ? viaScratch(setting, staged(setting, terms, kernel, packing), out) : undefined
}

/** Across a panel, a kernel writes for a whole vector of runs. */
const partialsIn = (
  { scratch, rows, count }: Setting,
  { vector }: Reducer,
  isAcross: boolean,
): DirectTrack => scratch.take('float64', ((isAcross ? count : rows) + BLOCK) * FIELDS[vector!])

/** A sum of an expression in one loop, whose values are never stored. */
export function sumByKernel(
  setting: Setting,
  machine: Machine,
  terms: readonly Term[],
  reducer: Reducer,
  packing: Packing,
): PanelLoop | undefined {
  const isAcross = packing === 'padded'
  const input = inputOf(setting, terms, packing)
  const kernel = foldKernel(machine, input, reducer, isAcross)
  if (!kernel) return undefined
  const add = staged(setting, terms, kernel, packing)
  const [partials, merge] = [partialsIn(setting, reducer, isAcross), merger(reducer, isAcross)]
  const k = input.moves.length
  return (rows, count, tracks) => {
    add(rows, count, tracks, partials)
    const runs = packing === 'joined' ? 1 : rows
    merge(partials, runs, count, partials, tracks[k] as DirectTrack, tracks[k + 1])
  }
}

/** The fold of values like `x` that lie in the kernels' memory. */
export function foldByKernel(
  setting: Setting,
  machine: Machine,
  x: Buffered,
  reducer: Reducer,
  isAcross: boolean,
): PanelFold | undefined {
  const { terms } = reading(relaid(x, { shape: [], strides: [], offset: 0 }))
  const kernel = foldKernel(machine, { terms, moves: [true] }, reducer, isAcross)
  if (!kernel) return undefined
  let fold: PanelFold | undefined
  const plainly: PanelFold = (...panel) =>
    (fold ??= panelFold(reducer, x, setting.elements))(...panel)
  const partials = partialsIn(setting, reducer, isAcross)
  const merge = merger(reducer, isAcross, plainly)
  return (rows, count, input, slots, ranks) => {
    if (!isAcross && count < BLOCK) return plainly(rows, count, input, slots, ranks)
    kernel(rows, count, [input], partials)
    merge(partials, rows, count, input, slots, ranks)
  }
}
