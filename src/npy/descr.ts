// Reads NumPy's description of a dtype, the `descr` of a header.

import {
  codeOf,
  NATIVE_ORDER,
  numberFormat,
  refusedFormat,
  repeated,
  type Format,
} from '../bytes/format.js'
import { stringFormat } from '../bytes/strings.js'
import { INTEGERS } from '../check/rules.js'
import { isPlainObject, show } from '../check/show.js'
import { dtypes } from '../dtype/table.js'
import { checkShape } from '../layout/shape.js'
import { recordFormat, type Slot } from './records.js'
import { TIME_UNIT, timeFormat, type TimeReading } from './times.js'

/** Fields of no bytes could turn a tiny file into any number of values. */
const MAX_WEIGHT_PER_BYTE = 64

const SIZED = /^([SUaV])(\d{1,10})$/
const TIME = /^([Mm])8(?:\[([1-9]\d{0,9})?(\w+)\])?$/
const LONG_DOUBLE = /^(?:f(12|16)|c(24|32))$/

const lacking = (descr: unknown): string =>
  `dtype ${show(descr)} is not a dtype of ours; in NumPy, save x.astype('float64')`

function parseCode(fn: string, descr: string, reading: TimeReading): Format {
  const [, byteOrder, code] = /^([<>|=]?)(.*)$/s.exec(descr)!
  const isForeign = (byteOrder === '<' || byteOrder === '>') && byteOrder !== NATIVE_ORDER
  const wanted = code === '?' ? 'b1' : code
  const dtype = dtypes().find((each) => each !== 'generic' && codeOf(each) === wanted)
  if (dtype) return numberFormat(dtype, isForeign)

  const [, kind, size] = SIZED.exec(code) ?? []
  if (kind === 'V') return repeated(numberFormat('uint8', false), [Number(size)])
  if (kind) return stringFormat(fn, kind, Number(size), isForeign)

  const [, letter, multiple = 1, unit] = TIME.exec(code) ?? []
  if (letter && (unit === undefined || TIME_UNIT.is(unit))) {
    const type = { descr, isDate: letter === 'M', unit, multiple: BigInt(multiple), isForeign }
    return { ...timeFormat(fn, type, reading), time: type.isDate ? 'datetime' : 'timedelta' }
  }
  if (LONG_DOUBLE.test(code)) return refusedFormat(Number(code.slice(1)), lacking(descr))
  if (!code.startsWith('O')) throw new TypeError(`${fn}: ${lacking(descr)}`)
  // One such field is enough for NumPy to pickle the whole array.
  throw new TypeError(
    `${fn}: dtype ${show(descr)} is an object dtype, stored as a pickle, which is never read; ` +
      'in NumPy, save x.astype(float) or x.astype(str)',
  )
}

/** A field is `(name, descr)` or `(name, descr, shape)`, and a name may be `(title, name)`. */
function parseSlot(fn: string, slot: unknown, reading: TimeReading): Slot {
  const [label, descr, shape = [], ...extra] = Array.isArray(slot) ? (slot as unknown[]) : []
  const [title, name] = Array.isArray(label) ? (label as unknown[]) : [undefined, label]
  if (typeof name !== 'string' || descr === undefined || extra.length > 0) {
    throw new TypeError(`${fn}: the header is malformed: ${show(slot)} is not a field`)
  }
  const where = `${fn}: field ${show(name)}`
  const format = repeated(parse(where, descr, reading), checkShape(where, shape))
  const isPadding = name === '' && typeof descr === 'string' && descr.includes('V')
  return { name: isPadding ? undefined : name, title, format }
}

function parse(fn: string, descr: unknown, reading: TimeReading): Format {
  if (typeof descr === 'string') return parseCode(fn, descr, reading)
  if (!Array.isArray(descr)) throw new TypeError(`${fn}: ${lacking(descr)}`)
  // A pair gives a dtype its metadata or a shape. Any other list is of fields.
  const [base, detail] = descr.length === 2 ? (descr as unknown[]) : []
  if (isPlainObject(detail)) return parse(fn, base, reading)
  if (INTEGERS.is(detail)) return repeated(parse(fn, base, reading), checkShape(fn, detail))
  return recordFormat(
    fn,
    descr.map((slot) => parseSlot(fn, slot, reading)),
  )
}

export function parseDescr(fn: string, descr: unknown, reading: TimeReading): Format {
  const format = parse(fn, descr, reading)
  if (!Number.isSafeInteger(format.itemBytes)) {
    throw new RangeError(`${fn}: an item of dtype ${show(descr)} has more than 2^53 - 1 bytes`)
  }
  if (format.weight <= MAX_WEIGHT_PER_BYTE * format.itemBytes) return format
  throw new TypeError(
    `${fn}: dtype ${show(descr)} describes more than ${MAX_WEIGHT_PER_BYTE} values for each byte stored`,
  )
}
