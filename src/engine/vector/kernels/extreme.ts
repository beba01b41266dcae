// `extremeFold` of src/reduce/extremes.ts. Vectors find the best value of a run, and the run is
// searched for its place only if that value can change the state.

import { count, elements, isAcross, rank, rankRowStep, rankStep, rows, rowStep } from './panel'
import { slotStep, states, type } from './panel'
import { SPARE, Type } from './types'

function isLeast(slot: usize): bool {
  return load<f64>(slot, 16) == 1
}

function wins(slot: usize, value: f64, place: f64): bool {
  const best = load<f64>(slot)
  if (isLeast(slot) ? value > best : value < best) return false
  const isTie = value == best || (isNaN(value) && isNaN(best))
  return isTie ? place < load<f64>(slot, 8) : !isNaN(best)
}

function offer(slot: usize, value: f64, place: f64): void {
  if (!wins(slot, value, place)) return
  store<f64>(slot, value)
  store<f64>(slot, place, 8)
}

function offerEach<T>(slot: usize, x: usize, dx: usize, length: i32, first: f64, step: f64): void {
  for (let n = 0; n < length; n++, x += dx) offer(slot, f64(load<T>(x)), first + n * step)
}

/** Whether it matters which of the elements that equal `value` comes first. */
function needsPlace<T>(value: T, step: f64): bool {
  return step != 0 || (isFloat<T>() && value == 0)
}

/** Bits that reverse the order of `T`, so that one loop finds the least and the greatest. */
function reversal<T>(): v128 {
  if (!isLeast(states)) return i32x4.splat(0)
  return isFloat<T>() ? v128.neg<T>(i32x4.splat(0)) : i32x4.splat(-1)
}

function greater<T>(a: v128, b: v128): v128 {
  if (isFloat<T>()) return v128.pmax<T>(a, b)
  return v128.max<T>(a, b)
}

/** A sum is NaN if a term is. A false alarm, from infinities, costs only time. */
function tainted<T>(a: v128, b: v128): v128 {
  return isFloat<T>() ? v128.add<T>(a, b) : a
}

function hasAlarm<T>(taint: v128): bool {
  return isFloat<T>() && v128.any_true(v128.ne<T>(taint, taint))
}

function along<T>(slot: usize, x: usize, first: f64, flip: v128): void {
  const end = x + count * sizeof<T>()
  if (end < x + 16) return offerEach<T>(slot, x, sizeof<T>(), count, first, rankStep)
  let taint = v128.load(end - 16)
  let best = v128.xor(taint, flip)
  let at = x
  for (; at + 64 <= end; at += 64) {
    const a = v128.xor(v128.load(at), flip)
    const b = v128.xor(v128.load(at, 16), flip)
    const c = v128.xor(v128.load(at, 32), flip)
    const d = v128.xor(v128.load(at, 48), flip)
    best = greater<T>(best, greater<T>(greater<T>(a, b), greater<T>(c, d)))
    taint = tainted<T>(taint, tainted<T>(tainted<T>(a, b), tainted<T>(c, d)))
  }
  for (; at + 16 <= end; at += 16) {
    best = greater<T>(best, v128.xor(v128.load(at), flip))
    taint = tainted<T>(taint, v128.load(at))
  }
  if (hasAlarm<T>(taint)) return offerEach<T>(slot, x, sizeof<T>(), count, first, rankStep)
  best = greater<T>(best, i64x2.shuffle(best, best, 1, 0))
  if (sizeof<T>() <= 4) best = greater<T>(best, i64x2.shr_u(best, 32))
  if (sizeof<T>() <= 2) best = greater<T>(best, i64x2.shr_u(best, 16))
  if (sizeof<T>() == 1) best = greater<T>(best, i64x2.shr_u(best, 8))
  const value = v128.extract_lane<T>(v128.xor(best, flip), 0)
  if (!wins(slot, f64(value), first)) return
  if (!needsPlace<T>(value, rankStep)) return offer(slot, f64(value), first)
  const wanted = v128.splat<T>(value)
  for (at = x; !v128.any_true(v128.eq<T>(v128.load(at), wanted));) at += 16
  at += ctz(i8x16.bitmask(v128.eq<T>(v128.load(at), wanted)))
  offer(slot, f64(load<T>(at)), first + f64((at - x) / sizeof<T>()) * rankStep)
}

function across<T>(slot: usize, x: usize, width: i32, flip: v128): void {
  const step = rowStep
  let taint = v128.load(x)
  let best = v128.xor(taint, flip)
  for (let left = rows - 1, at = x + step; left > 0; left--, at += step) {
    best = greater<T>(best, v128.xor(v128.load(at), flip))
    taint = tainted<T>(taint, v128.load(at))
  }
  v128.store(SPARE, v128.xor(best, flip))
  const isAlarmed = hasAlarm<T>(taint)
  for (let n = 0; n < width; n++, slot += slotStep, x += sizeof<T>()) {
    const value = load<T>(SPARE + n * sizeof<T>())
    if (!isAlarmed && !wins(slot, f64(value), rank)) continue
    if (isAlarmed || needsPlace<T>(value, rankRowStep))
      offerEach<T>(slot, x, step, rows, rank, rankRowStep)
    else offer(slot, f64(value), rank)
  }
}

function search<T>(): void {
  const flip = reversal<T>()
  const lanes = i32(16 / sizeof<T>())
  if (isAcross) {
    for (let n = 0; n < count; n += lanes) {
      across<T>(states + n * slotStep, elements + n * sizeof<T>(), min(count - n, lanes), flip)
    }
  } else {
    for (let row = 0; row < rows; row++) {
      along<T>(states + row * slotStep, elements + row * rowStep, rank + row * rankRowStep, flip)
    }
  }
}

export function extreme(): bool {
  if (type == Type.F64) search<f64>()
  else if (type == Type.F32) search<f32>()
  else if (type == Type.I32) search<i32>()
  else if (type == Type.I16) search<i16>()
  else if (type == Type.U8) search<u8>()
  else return false
  return true
}

function mayHoldNaN<T>(): bool {
  let taint = i32x4.splat(0)
  for (let row = 0; row < rows; row++) {
    let at = elements + row * rowStep
    const end = at + count * sizeof<T>()
    for (; at + 32 <= end; at += 32)
      taint = tainted<T>(taint, tainted<T>(v128.load(at), v128.load(at, 16)))
    for (; at < end; at += sizeof<T>()) if (isNaN(load<T>(at))) return true
  }
  return hasAlarm<T>(taint)
}

/** False if the panel surely has no NaN. */
export function mayHaveNaN(): bool {
  return type == Type.F64 ? mayHoldNaN<f64>() : type == Type.F32 && mayHoldNaN<f32>()
}
