import { divide, floor, mean, multiply, reduceBy } from 'ndpipe'
import { readTable } from 'ndpipe/csv'

const HOUR = 3_600_000

/** A Map from each station to a Map from the start of each hour to its mean temperature. */
export async function hourlyMeans(bytes: AsyncIterable<Uint8Array>) {
  const { time, station, temperature } = await readTable(bytes, {
    types: { time: 'date', station: 'text', temperature: 'float64' },
  })
  const hour = multiply(floor(divide(time, HOUR)), HOUR)
  return reduceBy(temperature, [station, hour], mean({ skipNaN: true }))
}
