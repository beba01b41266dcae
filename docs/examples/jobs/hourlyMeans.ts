import { compress, divide, floor, mapValues, mean, multiply, reduceBy } from 'ndpipe'
import { readTable } from 'ndpipe/csv'

const HOUR = 3_600_000

/** A Map from each station to a Map from the start of each hour to its mean temperature. */
export async function hourlyMeans(bytes: AsyncIterable<Uint8Array>) {
  const { time, station, temperature } = await readTable(bytes, {
    types: { time: 'date', temperature: 'float64' },
  })
  const hour = multiply(floor(divide(time, HOUR)), HOUR)
  const meansAt = (name: unknown) => {
    const here = mapValues(station, (each) => each === name, { dtype: 'bool' })
    return reduceBy(compress(temperature, here), compress(hour, here), mean({ skipNaN: true }))
  }
  return new Map(Array.from(new Set(station), (name) => [name, meansAt(name)]))
}
