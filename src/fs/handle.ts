import { isAbsolute } from 'node:path'
import { adopt } from '../array/adopt.js'
import { checkedRecord } from '../array/arrayRecord.js'
import { TRAIT_RULES } from '../array/fields.js'
import type { ArrayInput, NdArray } from '../array/types.js'
import { checkStoredDType, unlessIndex } from '../bytes/options.js'
import { BYTE_ORDER, RAW_DTYPE, SHORT_FLOAT } from '../bytes/storedType.js'
import { BOOLEAN, check, checkOptions, COUNT, FINITE, INTEGERS, mustBe } from '../check/rules.js'
import { oneOf, TEXT, type Rule, type Rules } from '../check/rules.js'
import { isPlainObject, show, showArray } from '../check/show.js'
import { DTYPE, type DType } from '../dtype/table.js'
import type { IndexMode } from '../layout/indexing.js'
import { ORDER, SHAPE, type Order, type Shape } from '../layout/shape.js'
import { membersOf } from '../npy/members.js'
import { FIELD } from '../npy/options.js'
import { TIME_UNIT } from '../npy/times.js'
import { WatchedFile } from './file.js'
import { checkFingerprint, fingerprintOf, type Fingerprint } from './fingerprint.js'
import { PageCache } from './pageCache.js'
import { CACHE_RULES, choicesOf, memberIn, npyIn, originOf, rawIn } from './pagedArray.js'
import { storedTypeOf, type CacheOptions, type Contents } from './pagedArray.js'

/**
 * A view of a file as plain JSON. Where a machine mounts the file elsewhere, replace `path`.
 *
 * @example
 * saveNpy('grid.npy', zeros([4, 2]))
 * const handle: Handle = toHandle(openNpy('grid.npy'))
 * handle.shape // => [4, 2]
 */
export interface Handle<D extends DType = DType> {
  readonly type: 'ndpipe/handle'
  readonly version: number
  /** Absolute. */
  readonly path: string
  readonly file: Fingerprint
  readonly contents: Contents
  readonly dtype: D
  readonly shape: Shape
  readonly strides: readonly number[]
  readonly offset: number
  readonly order: Order
  readonly mode: IndexMode
  readonly submode: readonly IndexMode[]
  readonly codegen: boolean
}

const HANDLE_TYPE = 'ndpipe/handle'
const HANDLE_VERSION = 1

const OBJECT = { expected: 'an object', is: isPlainObject }
const PATH: Rule<string> = {
  expected: 'an absolute path',
  is: (value): value is string => TEXT.is(value) && isAbsolute(value) && !value.includes('\0'),
}

const optional = <T>(rule: Rule<T>): Rule<T | undefined> => ({
  expected: rule.expected,
  is: (value): value is T | undefined => value === undefined || rule.is(value),
})

const HANDLE = {
  type: TEXT,
  version: COUNT,
  path: PATH,
  file: OBJECT,
  contents: OBJECT,
  dtype: DTYPE,
  shape: SHAPE,
  strides: INTEGERS,
  offset: COUNT,
  order: ORDER,
  mode: TRAIT_RULES.mode,
  submode: TRAIT_RULES.submode,
  codegen: TRAIT_RULES.codegen,
}
const FILE = { size: COUNT, modified: FINITE, digest: TEXT }
const FORMAT = oneOf(['npy', 'npz', 'raw'])
const NPY = {
  format: FORMAT,
  field: optional(FIELD),
  time: optional(TIME_UNIT),
  decode: optional(BOOLEAN),
}
const CONTENTS = {
  npy: NPY,
  npz: { ...NPY, member: TEXT },
  raw: {
    format: FORMAT,
    byteOffset: COUNT,
    byteOrder: BYTE_ORDER,
    stored: optional(SHORT_FLOAT),
    length: COUNT,
  },
}

type Fields = Readonly<Record<string, unknown>>

function checkFields(fn: string, name: string, fields: Fields, rules: Rules): void {
  const unknown = Object.keys(fields).find((key) => !Object.hasOwn(rules, key))
  if (unknown !== undefined) throw new TypeError(`${fn}: ${name} has no field ${show(unknown)}`)
  for (const [key, rule] of Object.entries(rules)) check(fn, `${name}.${key}`, fields[key], rule)
}

/** A handle has waited in a queue, or comes from another release, so all of it is checked. */
function checkHandle(fn: string, handle: unknown): asserts handle is Handle {
  if (!isPlainObject(handle) || handle.type !== HANDLE_TYPE) {
    throw new TypeError(mustBe(fn, 'handle', 'an object from toHandle', handle))
  }
  if (handle.version !== HANDLE_VERSION) {
    throw new RangeError(
      `${fn}: the handle has format version ${show(handle.version)}, and this release reads ${HANDLE_VERSION}`,
    )
  }
  checkFields(fn, 'handle', handle, HANDLE)
  checkFields(fn, 'handle.file', handle.file as Fields, FILE)
  const contents = handle.contents as Fields
  const format = check(fn, 'handle.contents.format', contents.format, FORMAT)
  checkFields(fn, 'handle.contents', contents, CONTENTS[format])
}

function notInFile(x: NdArray): TypeError {
  const why =
    'lazy' in x && x.lazy === true
      ? 'is a lazy array, whose elements are computed; send a handle of its source, and compute from that'
      : 'is not backed by a file; handles are for views of openNpy, openRaw and the stored members of openNpz, and for those of openSafetensors'
  return new TypeError(`toHandle: ${showArray(x)} ${why}`)
}

/**
 * A small JSON description of any view of a file-backed array, for {@link fromHandle} in another
 * thread, process or machine.
 *
 * @example
 * saveNpy('grid.npy', array([[1, 2], [3, 4]]))
 * const text = JSON.stringify(toHandle(slice(openNpy('grid.npy'), ':, 1')))
 * toNested(fromHandle(JSON.parse(text))) // => [2, 4]
 */
export function toHandle<D extends DType>(x: ArrayInput & { readonly dtype: D }): Handle<D>
export function toHandle(x: ArrayInput): Handle
export function toHandle(input: ArrayInput): Handle {
  const x = adopt('toHandle', input)
  const origin = originOf(x.data)
  if (!origin) throw notInFile(x)
  if (origin.dtype !== x.dtype) {
    throw new TypeError(`toHandle: ${showArray(x)} is over a file of dtype ${origin.dtype}`)
  }
  const { file, contents } = origin
  const { dtype, shape, strides, offset, order, mode, submode, codegen } = x
  const source = { path: file.path, file: fingerprintOf(file), contents }
  const view = { dtype, shape, strides, offset, order, mode, submode, codegen }
  // A copy, without the options that are absent.
  const text = JSON.stringify({ type: HANDLE_TYPE, version: HANDLE_VERSION, ...source, ...view })
  return JSON.parse(text) as Handle
}

/** The whole array of which a handle is a view. */
function reopen(file: WatchedFile, { contents, dtype }: Handle, cacheBytes?: number): NdArray {
  const { where } = file
  if (contents.format === 'raw') {
    const named = check(where, 'handle.dtype', dtype, RAW_DTYPE)
    const type = storedTypeOf(where, named, contents.stored)
    return rawIn(file, type, { ...contents, shape: [contents.length] }, new PageCache(cacheBytes))
  }
  const options = { ...choicesOf(contents), dtype, cacheBytes }
  if (contents.format === 'npy') return npyIn(file, options)
  const member = membersOf(where, file).get(contents.member)
  // openNpz saw to its checksum. To check that again would cost each task a pass over the member.
  if (member?.isStored) return memberIn(file, member, contents.member, options)
  throw new TypeError(`${where}: the archive has no stored member ${show(contents.member)}`)
}

/**
 * The view that {@link toHandle} described, read-only and paged. It throws if the file has changed
 * since then, and so does any read after a later change. `dtype` checks and narrows, as in `openNpy`.
 *
 * It compares the size, the modification time and a digest of 16 samples of 8 KiB, so only a change
 * that keeps all three goes unseen. Times match within 1 ms, or within a second on a mount that
 * reports no less, so a copy by `cp -p` is the same file. A handle can name any file that the process
 * may read: check its `path` if the sender is not trusted.
 *
 * @example
 * saveNpy('grid.npy', array([1, 2]))
 * const handle = toHandle(openNpy('grid.npy'))
 * sum(fromHandle(handle, { dtype: 'float64' })) // => 3
 */
export function fromHandle<D extends DType>(
  handle: Handle,
  options: CacheOptions & { readonly dtype: D },
): NdArray<D>
export function fromHandle<D extends DType>(
  handle: Handle<D>,
  options: CacheOptions | undefined,
): NdArray<D>
export function fromHandle<D extends DType>(handle: Handle<D>): NdArray<D>
export function fromHandle(handle: Handle, options?: CacheOptions): NdArray {
  const fn = 'fromHandle'
  const rules = { ...CACHE_RULES, dtype: DTYPE }
  const { cacheBytes, dtype } = checkOptions(fn, unlessIndex(options), rules)
  checkHandle(fn, handle)
  checkStoredDType(fn, handle.dtype, dtype)
  const file = new WatchedFile(fn, handle.path)
  checkFingerprint(file, handle.file)
  const { data } = reopen(file, handle, cacheBytes)
  const { mode, submode, codegen } = handle
  return checkedRecord(fn, { ...handle, data }, { readonly: true, mode, submode, codegen })
}
