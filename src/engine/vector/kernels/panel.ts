// The panel that a fold works on: `rows` runs of `count` neighbouring elements.
//
// Along a panel, each run has one slot of state. Across it, each column has one, and the two lanes
// of a vector are two slots. A kernel may read and write a vector's width past its end.

import { Type } from './types'

export let type: Type
export let isAcross: bool
export let elements: usize
export let rowStep: usize
export let rows: i32
export let count: i32
export let states: usize
export let slotStep: usize

/** The rank of the first element, or the address of its weight, and how that grows. */
export let rank: f64
export let rankRowStep: f64
export let rankStep: f64

export function setPanel(
  kind: Type,
  crosswise: bool,
  at: usize,
  step: usize,
  height: i32,
  width: i32,
): void {
  type = kind
  isAcross = crosswise
  elements = at
  rowStep = step
  rows = height
  count = width
}

export function setStates(at: usize, step: usize, first: f64, perRow: f64, perElement: f64): void {
  states = at
  slotStep = step
  rank = first
  rankRowStep = perRow
  rankStep = perElement
}

/** Field `k` of the state at `slot`, and across a panel that of the next slot too. */
export function field(slot: usize, k: usize, across: bool): v128 {
  const first = v128.load64_zero(slot + 8 * k)
  return across ? v128.load64_lane(slot + slotStep + 8 * k, first, 1) : first
}

export function setField(slot: usize, k: usize, across: bool, value: v128): void {
  v128.store64_lane(slot + 8 * k, value, 0)
  if (across) v128.store64_lane(slot + slotStep + 8 * k, value, 1)
}

/** Lane 1 in the place of lane 0. */
export function upper(lanes: v128): v128 {
  return f64x2.shuffle(lanes, lanes, 1, 1)
}
