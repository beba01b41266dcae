// The columns of a .npy: the array itself, or each field of its records. Times are read as float64
// milliseconds, which is faster than making dates, and never fails for a finer unit.

import type { NdArray } from '../../array/types.js'
import { readArray, type Header } from '../../bytes/readArray.js'
import { partsOf } from '../../bytes/source.js'
import { multiply } from '../../math/binaryFunctions.js'
import { describeNpy } from '../../npy/describeNpy.js'
import { statedHeader } from '../../npy/header.js'
import { chooseFormat } from '../../npy/options.js'
import { kindOfDType, type Described, type Failure, type Path } from './entry.js'
import { stateOf, type State } from './job.js'

/** A month has its mean length, as when NumPy converts a duration. */
const MONTH_MS = (365.2425 * 86_400_000) / 12

interface Reading {
  readonly header: Header
  readonly isInMonths: boolean
}

/** Gives the function from the path of a field to the way to read it. */
function readingsOf(name: string, bytes: Uint8Array): (field: Path) => Reading {
  const [inMs, inMonths] = (['ms', 'M'] as const).map((time) =>
    statedHeader(name, bytes, { time, decode: true }),
  )
  const reading = (header: Header, field: Path): Reading => ({
    header: { ...header, format: chooseFormat(name, header.format, { field }) },
    isInMonths: header === inMonths,
  })
  return (field) => {
    try {
      return reading(inMs, field)
    } catch {
      // Only a duration in months or years fares better in this unit.
      return reading(inMonths, field)
    }
  }
}

function orFailure<T>(path: Path, work: () => T): T | Failure {
  try {
    return work()
  } catch (error) {
    return { path, error: (error as Error).message }
  }
}

/** A field that cannot be read spoils no other. */
export function columnsOf(name: string, bytes: Uint8Array): (Described | Failure)[] {
  const readingOf = readingsOf(name, bytes)
  function describe(path: Path): Described {
    const { shape, format } = readingOf(path).header
    const { time, dtype, inner } = format
    return {
      path,
      kind: time ?? kindOfDType(dtype),
      dtype: time ? `${time}64` : dtype,
      shape: [...shape, ...inner],
    }
  }
  const { fields } = describeNpy(bytes)
  return fields.length === 0
    ? [describe([])]
    : fields.map((path) => orFailure(path, () => describe(path)))
}

/** Consecutive items of a .npy. A summary needs no order, so they are read as one dimension. */
export interface Run {
  readonly name: string
  readonly header: Uint8Array
  readonly items: Uint8Array
  readonly count: number
  readonly fields: readonly Path[]
}

/** Gives the function from the path of a field to its values in a run. */
export function fieldsOf({ name, header, items, count }: Run): (field: Path) => NdArray {
  const readingOf = readingsOf(name, header)
  return (field) => {
    const { header, isInMonths } = readingOf(field)
    const x = readArray(name, partsOf(items), { ...header, shape: [count], dataStart: 0 })
    return isInMonths ? multiply(x as NdArray<'float64'>, MONTH_MS) : x
  }
}

/** The task of a thread: the state of each field. */
export function statesOfRun(run: Run): Promise<(State | Failure)[]> {
  const valuesOf = fieldsOf(run)
  return Promise.resolve(run.fields.map((path) => orFailure(path, () => stateOf(valuesOf(path)))))
}
