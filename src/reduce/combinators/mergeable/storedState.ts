// The state of a reduction as plain data. It waits in queues and files between releases, so its
// format has a version, and it is checked like any input from outside.

import { isRecord } from '../../../array/record.js'
import type { NdArray } from '../../../array/types.js'
import { stepOf } from '../../../call/steps.js'
import { ANYTHING, isObject, mustBe, TEXT } from '../../../check/rules.js'
import { show } from '../../../check/show.js'
import { familyOf, isComplex } from '../../../dtype/convert.js'
import { checkDType, type DType } from '../../../dtype/table.js'
import type { Reducer } from '../../../engine/reducer.js'
import { checkShape } from '../../../layout/shape.js'
import { valuesOf } from '../../../stream/sources.js'
import { innerOf, likeFor } from '../../machinery/inParts.js'
import { isListOf } from '../../machinery/lists.js'
import { signatureOf } from '../../machinery/reduction.js'
import type { Reduction, Statistic, Tally } from '../../machinery/reduction.js'
import { outlineOf, withState, type Like } from '../../machinery/tally.js'

const FN = 'mergeable'
const VERSION = 1

/** A field of a state. JSON has no bigint, NaN, infinity or -0, so those are text. */
export type Stored =
  number | string | readonly Stored[] | { readonly re: Stored; readonly im: Stored }

const damaged = (cause: string): Error => new TypeError(`${FN}: the state is damaged: ${cause}`)

const isFull = (value: unknown): value is unknown[] => isListOf(value, ANYTHING.is)

function encode(field: unknown): Stored {
  if (typeof field === 'number') {
    return Object.is(field, -0) ? '-0' : Number.isFinite(field) ? field : String(field)
  }
  if (typeof field === 'bigint') return `${field}n`
  if (isComplex(field)) return { re: encode(field.re), im: encode(field.im) }
  const list = field as ArrayLike<unknown>
  const stored: Stored[] = []
  for (let i = 0; i < list.length; i++) stored.push(encode(list[i]))
  return stored
}

/** Our own states nest no deeper than `depth`. */
function decode(field: unknown, depth: number = 3): unknown {
  if (typeof field === 'number') return field
  if (typeof field === 'string' && /^(NaN|-?Infinity|-0)$/.test(field)) return Number(field)
  if (typeof field === 'string' && /^-?\d+n$/.test(field)) return BigInt(field.slice(0, -1))
  if (depth > 0 && isFull(field)) return field.map((item) => decode(item, depth - 1))
  if (depth > 0 && isObject(field)) return { re: decode(field.re, 0), im: decode(field.im, 0) }
  throw damaged(`it holds ${show(field)}`)
}

/** The number of stored fields for each slot. */
const widthOf = ({ toPlain, plainFields = 1, start }: Reducer): number =>
  toPlain ? plainFields : start.length

export function storedFields({ reducer, state, slots }: Tally): Stored[] {
  const { toPlain, plainFields, start } = reducer
  const fields: Stored[] = []
  for (let i = 0, end = slots * start.length; i < end; i += toPlain ? start.length : 1) {
    const stored = encode(toPlain ? toPlain(state, i) : state[i])
    if (plainFields) fields.push(...(stored as Stored[]))
    else fields.push(stored)
  }
  return fields
}

/** Whether `plain` can be field `k` of a slot. The best of some bigints starts as an infinity. */
function fits({ start, reads }: Reducer, k: number, plain: unknown): boolean {
  if (familyOf(plain) === familyOf(start[k])) return true
  const isBest = reads === 'int64' && k === 0 && Math.abs(Number(start[k])) === Infinity
  return isBest && typeof plain === 'bigint'
}

/**
 * What a reduction knows of some parts. It survives `JSON.stringify` and `structuredClone`.
 *
 * @example
 * const state: MergeableState = mergeable(sum).of(array([1, 2]))
 * state.shape // => [2]
 */
export interface MergeableState {
  readonly type: 'reduction'
  readonly version: number
  /** The reductions, with their arguments. */
  readonly of: readonly string[]
  /** That of the parts; null if there have been none. */
  readonly dtype: DType | null
  /** That of the parts together. */
  readonly shape: readonly number[]
  /** False if the parts forbade generated code. */
  readonly codegen: boolean
  readonly states: readonly (readonly Stored[])[]
}

/** The state of one statistic, whose outline has been checked, and whose fields have not. */
export interface Opened {
  /** That of the parts, which a flow may change for its outline. */
  readonly dtype: DType
  readonly outline: Tally
  readonly fields: readonly Stored[]
}

const SIGNATURES = /*#__PURE__*/ new WeakMap<Statistic, string>()

function argumentText(arg: unknown): string {
  if (isRecord(arg)) return `${arg.dtype}${show(arg.shape)} ${digestOf(arg)}`
  return isObject(arg) ? JSON.stringify(arg, Object.keys(arg).sort()) : show(arg)
}

function textOf(statistic: Statistic): string {
  const { weights, flow } = statistic
  if (flow) {
    const calls = flow.before.map((f) => stepOf(f)!.call!)
    const steps = calls.map(([fn, ...args]) => `${fn}(${args.map(argumentText).join(', ')})`)
    return `flow(${steps.join(', ')}, ${textOf(flow.inner)})`
  }
  let signature = SIGNATURES.get(statistic)
  if (!signature) SIGNATURES.set(statistic, (signature = signatureOf(statistic)))
  return weights ? `${signature} with ${digestOf(weights)}` : signature
}

const signaturesOf = ({ statistics }: Reduction): string[] => statistics.map(textOf)

/** FNV-1a of the elements as text. */
function digestOf(x: NdArray): string {
  let hash = 0x811c9dc5
  for (const element of valuesOf(x, 'row-major')) {
    for (const letter of `${String(element)},`)
      hash = Math.imul(hash ^ letter.charCodeAt(0), 0x01000193)
  }
  return (hash >>> 0).toString(16)
}

/** The state of parts that together are `like` this, or else of none. */
export const store = (
  reduction: Reduction,
  like?: Like,
  states: MergeableState['states'] = [],
): MergeableState => ({
  type: 'reduction',
  version: VERSION,
  of: signaturesOf(reduction),
  dtype: like?.dtype ?? null,
  shape: like ? [...like.shape] : [0],
  codegen: like?.codegen ?? true,
  states,
})

function checkHeader(signatures: readonly string[], stored: unknown): Record<string, unknown> {
  if (!isObject(stored) || stored.type !== 'reduction') {
    throw new TypeError(mustBe(FN, 'the state', 'one that of, concat or empty gave', stored))
  }
  const { version, of } = stored
  if (version !== VERSION) {
    throw new RangeError(
      `${FN}: this release reads states of version ${VERSION}, got ${show(version)}`,
    )
  }
  if (!isListOf(of, TEXT.is)) throw damaged(`it is of ${show(of)}`)
  if (of.length === signatures.length && of.every((text, k) => text === signatures[k]))
    return stored
  throw new TypeError(
    `${FN}: the state is of a different reduction: ${show(of)}, not ${show(signatures)}`,
  )
}

/** Undefined for the state of no parts. Nothing is allocated on the word of its shape. */
export function open(reduction: Reduction, given: unknown): Opened[] | undefined {
  const { statistics } = reduction
  const stored = checkHeader(signaturesOf(reduction), given)
  const { states } = stored
  if (!isListOf(states, isFull)) throw damaged(`its states are ${show(states)}`)
  if (stored.dtype === null && states.length === 0) return undefined
  const dtype = checkDType(FN, stored.dtype, 'the dtype of the state')
  const shape = checkShape(FN, stored.shape)
  if (shape.length === 0 || states.length !== statistics.length) throw damaged('it is incomplete')
  const like = { dtype, shape, codegen: stored.codegen !== false }
  return statistics.map((statistic, k) => {
    const outline = outlineOf(innerOf(statistic), likeFor(statistic, like))
    const fields = states[k] as Stored[]
    const needed = outline.slots * widthOf(outline.reducer)
    if (fields.length === needed) return { dtype, outline, fields }
    throw damaged(`shape ${show(shape)} needs ${needed} fields, not ${fields.length}`)
  })
}

export function restore({ outline, fields }: Opened): Tally {
  const tally = withState(outline)
  const { reducer, state } = tally
  const { fromPlain, plainFields, start } = reducer
  for (let i = 0; i < fields.length; i += plainFields ?? 1) {
    const stored = plainFields ? fields.slice(i, i + plainFields) : fields[i]
    const plain = decode(stored)
    const isSound = fromPlain
      ? fromPlain(plain, state, (i / (plainFields ?? 1)) * start.length)
      : fits(reducer, i % start.length, plain)
    if (!isSound) throw damaged(`it holds ${show(stored)}`)
    if (!fromPlain) state[i] = plain
  }
  return tally
}
