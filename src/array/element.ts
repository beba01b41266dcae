// One element of an array, with every check. The classes of records have faster ways for the usual case.

import { show, showArray } from '../check/show.js'
import type { DataBuffer } from '../dtype/buffer.js'
import { isComplex, toElement } from '../dtype/convert.js'
import { infoOf } from '../dtype/table.js'
import { takesNumbers, writeAt } from '../engine/access.js'
import { offsetAt, offsetOfNth, resolveIndex } from '../layout/indexing.js'
import type { Form } from './form.js'

export const lostBuffer = (fn: string, form: Form): TypeError =>
  new TypeError(
    `${fn}: the buffer of ${showArray(form)} has been detached or emptied, or has shrunk`,
  )

export const notWritable = (fn: string, form: Form): TypeError =>
  new TypeError(
    `${fn}: ${showArray(form)} is read-only; write to a copy(), or get views with { readonly: false }`,
  )

/** Gives `offset` back, unless the buffer has lost part of the array there. */
export function startIn(fn: string, form: Form, data: DataBuffer, offset: number): number {
  if (form.length > 0 && offset + form.high >= data.length) throw lostBuffer(fn, form)
  return offset
}

/** The buffer index at some subscripts. */
export function indexAt(
  fn: string,
  form: Form,
  data: DataBuffer,
  offset: number,
  subs: readonly unknown[],
): number {
  return startIn(fn, form, data, offset) + offsetAt(fn, form, subs, form.traits.submode)
}

/** How far the element with number `index` lies from the offset. */
export function placeOfNth(fn: string, form: Form, index: unknown): number {
  const isPlain = typeof index === 'number' && index >>> 0 === index && index < form.length
  const position = isPlain ? index : resolveIndex(fn, index, form.length, form.traits.mode)
  return form.step === undefined ? offsetOfNth(form, position, form.order) : position * form.step
}

/** Writes one element at a buffer index. An integer dtype refuses what is out of its range. */
export function storeAt(
  fn: string,
  form: Form,
  data: DataBuffer,
  index: number,
  value: unknown,
): void {
  const { dtype, access, head } = form
  const fits = typeof value === 'number' && value >= head.least && value <= head.most
  if (fits && takesNumbers(access)) return writeAt(access, data, index, value)
  if (form.traits.readonly) throw notWritable(fn, form)
  if (isComplex(value) && dtype !== 'generic' && infoOf(dtype).kind !== 'complex') {
    throw new TypeError(`${fn}: cannot store ${show(value)} as ${dtype}`)
  }
  writeAt(access, data, index, toElement(fn, dtype, value))
}
