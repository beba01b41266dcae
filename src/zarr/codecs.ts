// Which chains of codecs zarrita decodes rightly. It ignores much of their configuration, and sorts
// them by kind whatever their order, so any other chain would give wrong numbers and no error.

import { codeOf } from '../bytes/format.js'
import { INTEGERS, isObject } from '../check/rules.js'
import { show } from '../check/show.js'
import { DTYPE } from '../dtype/table.js'

export interface Codec {
  /** Without the prefix `numcodecs.` */
  readonly name: string
  /** Its name in zarrita's registry. */
  readonly id: string
  readonly config: Readonly<Record<string, unknown>>
}

/** The array as a codec receives it when a chunk is written. */
interface Input {
  /** As NumPy writes it, such as `'<f4'`, `'|S3'` or `'|O'`. */
  readonly descr: string
  readonly ndims: number
  /** The names of the codecs before it. */
  readonly after: readonly string[]
  readonly version: 2 | 3
}

/** From array to array, from array to bytes, and from bytes to bytes: a chain has them in this order. */
const [ARRAYS, TO_BYTES, BYTES] = [0, 1, 2]

interface Rule {
  readonly stage: number
  /** Why the codec would be misread, if it would. */
  readonly fault?: (config: Codec['config'], input: Input) => string | false
  /** The `descr` of its output, if that may differ. */
  readonly output?: (config: Codec['config']) => unknown
}

/** A dtype of either version as NumPy writes it. Single bytes have no order. */
export function descrOfZarr(dtype: unknown): string {
  if (DTYPE.is(dtype)) return descrOfZarr(`<${codeOf(dtype)}`)
  return String(dtype)
    .replace(/^v2:(?=[SU])/, '<')
    .replace(/^(string|v2:object)$/, '|O')
    .replace(/^[<>](?=[biu]1$|S)/, '|')
}

const itemBytesOf = (descr: string): number => Number(descr.slice(2)) * (descr[1] === 'U' ? 4 : 1)

/** An absent dtype is the one that comes in. */
const differs = (dtype: unknown, descr: string): boolean => descrOfZarr(dtype ?? descr) !== descr

const isPermutation = (order: unknown, ndims: number): boolean =>
  INTEGERS.is(order) &&
  order.length === ndims &&
  order.toSorted((a, b) => a - b).every((dim, i) => dim === i)

const transpose: Rule['fault'] = ({ order = 'C' }, { ndims, after }) => {
  if (after.includes('transpose')) return 'twice'
  if (after.includes('delta')) return "after 'delta'"
  return order !== 'C' && order !== 'F' && !isPermutation(order, ndims) && `of order ${show(order)}`
}

const delta: Rule['fault'] = ({ dtype, astype }, { descr, after, version }) => {
  if (version === 3 && after.includes('transpose')) return "after 'transpose'"
  const changes = differs(dtype, descr) || differs(astype, descr)
  return changes && `from ${show(dtype)} to ${show(astype ?? dtype)} on ${show(descr)}`
}

/** zarrita casts to the dtype before it scales, and takes all bytes to be in the array's order. */
const fixedScaleOffset: Rule['fault'] = ({ dtype, astype = dtype, scale }, { descr }) => {
  const stored = descrOfZarr(astype ?? descr)
  const isSwapped = stored[0] !== '|' && (stored[0] === '>') !== (descr[0] === '>')
  const isLossy = !/f[48]$/.test(descr) && stored !== descr && (scale !== 1 || stored[1] === 'f')
  const isRounded = /[iu]8$/.test(descr) && scale !== 1
  const isWrong = differs(dtype, descr) || isSwapped || isLossy || isRounded
  return isWrong && `from ${show(dtype)} to ${show(astype)} on ${show(descr)}`
}

const bytes: Rule['fault'] = ({ endian = 'little' }, { descr }) =>
  // zarrita would swap booleans and byte strings in fours.
  endian !== 'little' &&
  (endian !== 'big' || /^\|[bS]/.test(descr)) &&
  `with endian ${show(endian)} on ${show(descr)}`

const shuffle: Rule['fault'] = ({ elementsize = 4 }, { descr }) =>
  elementsize !== itemBytesOf(descr) && `with elementsize ${show(elementsize)} on ${show(descr)}`

const objectsOnly: Rule['fault'] = (_, { descr }) => descr !== '|O' && `on ${show(descr)}`

/** zarr-python nests the lists of a chunk, and zarrita takes the outermost for the elements. */
const json: Rule['fault'] = (config, input) =>
  input.version === 2 && input.ndims > 1 ? 'on several dimensions' : objectsOnly(config, input)

const RULES = new Map<string, Rule>([
  ['transpose', { stage: ARRAYS, fault: transpose }],
  ['delta', { stage: ARRAYS, fault: delta }],
  ['fixedscaleoffset', { stage: ARRAYS, fault: fixedScaleOffset, output: (c) => c.astype }],
  ['scale_offset', { stage: ARRAYS }],
  ['cast_value', { stage: ARRAYS, output: (c) => c.data_type }],
  ['bitround', { stage: ARRAYS }],
  ['bytes', { stage: TO_BYTES, fault: bytes }],
  ['vlen-utf8', { stage: TO_BYTES, fault: objectsOnly }],
  ['json2', { stage: TO_BYTES, fault: json }],
  ['shuffle', { stage: BYTES, fault: shuffle }],
  ...['blosc', 'crc32c', 'gzip', 'lz4', 'zlib', 'zstd'].map(
    (name) => [name, { stage: BYTES }] as const,
  ),
])

export const unreadable = (fn: string, what: string): TypeError =>
  new TypeError(`${fn}: cannot read ${what}; store the array again without it`)

/** Throws at the first codec that would be misread. `isRegistered` says if zarrita has one. */
export function checkCodecs(
  fn: string,
  codecs: readonly Codec[],
  array: Omit<Input, 'after'>,
  isRegistered: (id: string) => boolean,
): void {
  let input: Input = { ...array, after: [] }
  let reached = ARRAYS
  for (const { name, id, config } of codecs) {
    const rule = RULES.get(name)
    const refusal = (why: string): TypeError => unreadable(fn, `the codec ${show(name)} ${why}`)
    // zarrita rewrites this filter of version 2, and has no codec for it.
    const isRewritten = name === 'fixedscaleoffset' && input.version === 2
    if (!isRewritten && !isRegistered(id)) throw refusal('here, as zarrita lacks it')
    // Whoever has added a codec to zarrita's registry vouches for it.
    if (!rule) continue
    if (rule.stage < reached) throw refusal(`after ${show(input.after.at(-1))}`)
    const fault = rule.fault?.(config, input)
    if (fault) throw refusal(fault)
    reached = rule.stage === ARRAYS ? ARRAYS : BYTES
    const descr = descrOfZarr(rule.output?.(config) ?? input.descr)
    input = { ...input, descr, after: [...input.after, name] }
  }
}

function codecOf(fn: string, id: unknown, config: unknown, entry: unknown): Codec {
  if (typeof id !== 'string') throw unreadable(fn, `a codec written as ${show(entry)}`)
  return { id, name: id.replace(/^numcodecs\./, ''), config: isObject(config) ? config : {} }
}

/** A list of `{ name, configuration }`, as in version 3. */
export function codecsIn(fn: string, list: unknown): Codec[] {
  if (!Array.isArray(list)) throw unreadable(fn, `codecs written as ${show(list)}`)
  return list.map((entry: Codec['config'] | null) =>
    codecOf(fn, entry?.name, entry?.configuration, entry),
  )
}

/** A filter or a compressor of version 2. */
export const filterOf = (fn: string, entry: Codec['config'] | null): Codec =>
  codecOf(fn, typeof entry?.id === 'string' && `numcodecs.${entry.id}`, entry, entry)
