// What `{ decode: true }` makes of numbers: the nearest float64.

import { onDemand, type Format } from '../bytes/format.js'
import { read } from '../dtype/buffer.js'
import { infoOf } from '../dtype/table.js'

/** Floats in the memory of the integers from which they are made. */
export function floatsInPlace(counts: BigInt64Array, f: (count: bigint) => number): Float64Array {
  const floats = new Float64Array(counts.buffer, counts.byteOffset, counts.length)
  for (let i = 0; i < floats.length; i++) floats[i] = f(counts[i])
  return floats
}

/** Any divisor of ours leaves a quotient far more than 53 bits after this shift. */
const SPARE_BITS = 160

/** `n / divisor`, rounded once. A remainder sets the last bit, so that it breaks a false tie. */
export function nearestQuotient(n: bigint, divisor: bigint): number {
  if (n < 0n) return -nearestQuotient(-n, divisor)
  const scaled = n << BigInt(SPARE_BITS)
  return Number((scaled / divisor) | (scaled % divisor === 0n ? 0n : 1n)) / 2 ** SPARE_BITS
}

/** `n` as a float, if one holds it exactly. */
function exactFloat(n: bigint): number | undefined {
  const float = Number(n)
  return Number.isSafeInteger(float) || BigInt(float) === n ? float : undefined
}

/** `count * from / to`, for the counts on which one operation of floats gives the nearest result. */
export function quickScaling(from: bigint, to: bigint): (count: bigint) => number | undefined {
  if (from === to) return Number
  const factor = from % to === 0n ? exactFloat(from / to) : 1
  const divisor = to % from === 0n ? exactFloat(to / from) : from % to === 0n ? 1 : undefined
  if (factor === undefined || divisor === undefined) return () => undefined
  return (count) => {
    const float = exactFloat(count)
    return float === undefined ? undefined : (float * factor) / divisor
  }
}

/** The same items as float64. Narrower numbers are widened only as they are read. */
export function floatFormat(fn: string, format: Format): Format {
  const { family } = infoOf(format.dtype)
  if (family === 'complex' || family === 'unknown') {
    const [kind, remedy] = format.fields ? ['records', '; name a { field }'] : [format.dtype, '']
    throw new TypeError(`${fn}: { decode: true } takes real numbers or times, not ${kind}${remedy}`)
  }
  const decode: Format['decode'] = (bytes, count) => {
    const data = format.decode(bytes, count)
    if (family === 'bigint') return floatsInPlace(data as BigInt64Array, Number)
    return family === 'boolean' ? onDemand(data.length, (i) => Number(read(data, i))) : data
  }
  return { ...format, dtype: 'float64', decode, isWidened: infoOf(format.dtype).bytes < 8 }
}
