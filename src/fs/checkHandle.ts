// A handle has waited in a queue, or comes from another release, so all of it is checked.

import { isAbsolute } from 'node:path'
import { TRAIT_RULES } from '../array/fields.js'
import { SHORT_FLOAT } from '../bytes/shortFloats.js'
import { BYTE_ORDER } from '../bytes/storedType.js'
import { BOOLEAN, check, COUNT, FINITE, INTEGERS, mustBe, oneOf, TEXT } from '../check/rules.js'
import type { Rule, Rules } from '../check/rules.js'
import { isPlainObject, show } from '../check/show.js'
import { DTYPE, type DType } from '../dtype/table.js'
import type { IndexMode } from '../layout/indexing.js'
import { ORDER, SHAPE, type Order, type Shape } from '../layout/shape.js'
import { FIELD } from '../npy/options.js'
import { TIME_UNIT } from '../npy/times.js'
import type { Fingerprint } from './fingerprint.js'
import type { Contents } from './pagedArray.js'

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

export const HANDLE_TYPE = 'ndpipe/handle'
export const HANDLE_VERSION = 1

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

export function checkHandle(fn: string, handle: unknown): asserts handle is Handle {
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
