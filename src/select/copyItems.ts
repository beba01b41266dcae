// Copying chosen items between two arrays in memory. An item is all that has one position along a
// dimension.

import { isAccessor, isTypedArray, type Indexed } from '../dtype/buffer.js'
import { PackedBuffer } from '../dtype/packed.js'
import { perDType, template, type Subject } from '../engine/codegen.js'
import { unpacked } from '../engine/move.js'
import type { Operand } from '../engine/operand.js'
import { Walker } from '../engine/walker.js'
import { inMemoryOrder, mergeAxes, type Axis } from '../layout/axes.js'
import type { Layout } from '../layout/shape.js'
import type { Positions } from './arguments/indices.js'

/** For each `j` from `first` up to `end`, the item at `from[j]` goes to `to[j]`. A missing list gives `j`. */
export interface Moves {
  readonly from: Positions | undefined
  readonly to: Positions | undefined
  readonly first: number
  readonly end: number
}

export type Merge = (old: unknown, value: unknown) => unknown

/** Moves the panel at which the walk stands. A `merge` needs `to`. It is copied from its text. */
function movePanel(
  target: Indexed<unknown>,
  source: Indexed<unknown>,
  { from, to, first, end }: Moves,
  { itemSteps, run, across, walker: { offsets } }: ItemWalk,
  merge?: Merge,
): void {
  const count = run.size
  const outItem = itemSteps[0]
  const item = itemSteps[1]
  const outStep = run.strides[0]
  const step = run.strides[1]
  // Below this length, a loop is done before a subarray has been made.
  const isLong = count >= 48 && step === 1 && outStep === 1 && merge === undefined
  const isBlock = isLong && ArrayBuffer.isView(source) && ArrayBuffer.isView(target)
  for (let row = 0; row < across.size; row++) {
    const outStart = offsets[0] + row * across.strides[0]
    const start = offsets[1] + row * across.strides[1]
    if (count === 1 && from !== undefined && to === undefined) {
      for (let j = first, k = outStart + first * outItem; j < end; j++, k += outItem) {
        target[k] = source[start + from[j] * item]
      }
    } else if (count === 1 && from === undefined && to !== undefined) {
      for (let j = first, i = start + first * item; j < end; j++, i += item) {
        const k = outStart + to[j] * outItem
        target[k] = merge === undefined ? source[i] : merge(target[k], source[i])
      }
    } else {
      for (let j = first; j < end; j++) {
        let k = outStart + (to === undefined ? j : to[j]) * outItem
        let i = start + (from === undefined ? j : from[j]) * item
        if (isBlock) (target as Uint8Array).set((source as Uint8Array).subarray(i, i + count), k)
        else {
          for (let n = count; n > 0; n--, k += outStep, i += step) {
            target[k] = merge === undefined ? source[i] : merge(target[k], source[i])
          }
        }
      }
    }
  }
}

export const MOVE_PANEL = /*#__PURE__*/ template(movePanel)

type MoverFor = (x: Subject, elements: number) => typeof movePanel

/** By the kind of typed array that holds the positions, and then by the dtype that is moved. */
const movers: Record<string, MoverFor | undefined> = {}
const moverFor = ({ from, to }: Moves): MoverFor =>
  (movers[(from ?? to)![Symbol.toStringTag]] ??= perDType(movePanel))

/** Whether {@link copyItems} can copy between these as they are stored. */
export const areStoredAlike = (a: Operand, b: Operand): boolean =>
  a.dtype === b.dtype &&
  (a.data instanceof PackedBuffer
    ? b.data instanceof PackedBuffer
    : !isAccessor(a.data) && !isAccessor(b.data))

/** Narrow integers as 32-bit words, if those of the last dimension make whole ones, as a pixel does. */
function inWords(x: Operand): Operand | undefined {
  const { data, shape, strides, offset, codegen } = x
  if (!isTypedArray(data) || data.BYTES_PER_ELEMENT >= 4 || strides.at(-1) !== 1) return undefined
  const each = 4 / data.BYTES_PER_ELEMENT
  const lengths = [shape.at(-1)!, offset, ...strides.slice(0, -1)]
  if (data.byteOffset % 4 !== 0 || lengths.some((length) => length % each !== 0)) return undefined
  return {
    dtype: 'int32',
    data: new Int32Array(data.buffer, data.byteOffset, Math.floor(data.length / each)),
    shape: shape.with(-1, shape.at(-1)! / each),
    strides: strides.map((stride) => stride / each).with(-1, 1),
    offset: offset / each,
    codegen,
  }
}

/** Fewer moves than this do not repay the views. */
const MANY_MOVES = 64

/** Both as plain buffers, in the widest elements that keep the items along `dim` apart. */
function asMoved(out: Operand, x: Operand, dim: number, moves: number): Operand[] {
  const both = [unpacked(out), unpacked(x)]
  if (moves < MANY_MOVES || dim === both[0].shape.length - 1) return both
  const [to, from] = both.map(inWords)
  return to && from ? [to, from] : both
}

/** How a loop goes over `count` items of two layouts, which differ in shape only along `dim`. */
export interface ItemWalk {
  readonly itemSteps: readonly number[]
  /** Elements of one item, which are done before the next item. */
  readonly run: Axis
  /** For each place along this, all the items are gone through again. */
  readonly across: Axis
  /** Finds the start of each such panel. */
  readonly walker: Walker
  readonly elements: number
}

const UNIT: Axis = { dim: 0, size: 1, strides: [0, 0] }

/** It follows the memory of the first layout. */
export function itemWalk(both: readonly Layout[], dim: number, count: number): ItemWalk {
  const others: Axis[] = []
  let elements = count
  for (let d = both[0].shape.length - 1; d >= 0; d--) {
    const size = both[0].shape[d]
    if (d === dim || size === 1) continue
    others.push({ dim: d, size, strides: [both[0].strides[d], both[1].strides[d]] })
    elements *= size
  }
  const axes = others.length > 1 ? mergeAxes(inMemoryOrder(others, 0)) : others
  const itemSteps = [both[0].strides[dim], both[1].strides[dim]]
  const isWithinItems = axes.length > 0 && Math.abs(axes[0].strides[0]) <= Math.abs(itemSteps[0])
  const run = (isWithinItems && axes.shift()) || UNIT
  const across = axes.shift() ?? UNIT
  return { itemSteps, run, across, walker: new Walker(axes, both), elements }
}

/** `out` and `x` are stored alike, are not empty, and differ in shape only along `dim`. */
export function copyItems(out: Operand, x: Operand, dim: number, moves: Moves): void {
  const count = moves.end - moves.first
  const both = asMoved(out, x, dim, count)
  const walk = itemWalk(both, dim, count)
  const [target, source] = [both[0].data, both[1].data] as Indexed<unknown>[]
  const move = moverFor(moves)(both[1], walk.elements)
  while (walk.walker.advance()) move(target, source, moves, walk)
}
