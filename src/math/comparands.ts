// The two sides of a comparison. JavaScript's operators would hide a mistake such as text beside numbers.

import { fromNested } from '../array/fromNested.js'
import { isRecord } from '../array/record.js'
import { show, showArray } from '../check/show.js'
import { isScalar } from '../dtype/convert.js'
import { isGeneric, type Argument, type Operation } from './operation.js'

type Scale = 'text' | 'date' | 'number' | 'null' | 'other'

function scaleOf(value: unknown): Scale {
  if (typeof value === 'string') return 'text'
  if (value instanceof Date) return 'date'
  return isScalar(value) ? 'number' : value === null ? 'null' : 'other'
}

/** The scales of an argument's elements, each with an example. A lazy array is not read to find out. */
function scalesIn(arg: Argument): Map<Scale, string> {
  if (!isGeneric(arg)) return new Map([['number', isRecord(arg) ? showArray(arg) : show(arg)]])
  const scales = new Map<Scale, string>()
  for (const element of arg.lazy ? [] : arg) {
    const scale = scaleOf(element)
    if (element !== undefined && !scales.has(scale)) scales.set(scale, show(element))
  }
  return scales
}

/** `<` takes null for 0, and converts text. It does order a date and a number of milliseconds. */
const isOrdered = (a: Scale, b: Scale): boolean =>
  a !== 'null' && b !== 'null' && (a === 'text') === (b === 'text')

const mayBeEqual = (a: Scale, b: Scale): boolean =>
  a === b || [a, b].some((scale) => scale === 'null' || scale === 'other')

/** Those that are given, where a string or a date is a generic array with no dimensions. */
export function comparands(
  fn: string,
  compares: Operation['compares'],
  operands: readonly unknown[],
  argumentOf: (value: unknown) => Argument,
): Argument[] {
  const args = operands.map((value) =>
    typeof value === 'string' || value instanceof Date
      ? fromNested(fn, value, { dtype: 'generic' })
      : argumentOf(value),
  )
  if (args.length < 2 || !args.some(isGeneric)) return args
  const [left, right] = args.map((arg) => [...scalesIn(arg)])
  const pairs = left.flatMap((a) => right.map((b) => [a, b]))
  const suits = compares === 'order' ? isOrdered : mayBeEqual
  const misfits = pairs.filter(([[a], [b]]) => !suits(a, b))
  // An array of mixed elements may be searched for one of them.
  if (misfits.length === 0 || (compares === 'equality' && misfits.length < pairs.length))
    return args
  const [[, a], [, b]] = misfits[0]
  throw new TypeError(
    `${fn}: cannot compare ${a} with ${b}; convert one side, as with mapValues, Number or Date.parse`,
  )
}
