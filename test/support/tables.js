import { toNested } from 'ndpipe'
import { readTable } from 'ndpipe/csv'

/** A record of arrays as a record of lists. */
export const listsOf = (table) =>
  Object.fromEntries(Object.entries(table).map(([name, column]) => [name, toNested(column)]))

export const columnsOf = async (text, options) =>
  listsOf(await readTable(Buffer.from(text), options))

/** Chunks of `step` bytes, all in one buffer, as some sources give them. */
export function* cut(bytes, step) {
  const reused = Buffer.alloc(step)
  for (let at = 0; at < bytes.length; at += step)
    yield reused.subarray(0, bytes.copy(reused, 0, at))
}

/** Rows of readings from `stations` sensors, a second apart, with a gap in each hundred. */
export function readings(from, to, stations = 20) {
  const line = (i) => {
    const [temperature, ...others] = [0, 1, 2, 3].map((k) => (100 * Math.sin(4 * i + k)).toFixed(3))
    const time = new Date(1.7e12 + 1000 * i).toISOString().replace('.000', '')
    return `${time},st${i % stations},${i % 101 ? temperature : ''},${others}\n`
  }
  const header = from === 0 ? 'time,station,temperature,pressure,wind,rain\n' : ''
  return header + Array.from({ length: to - from }, (_, i) => line(from + i)).join('')
}

/** Python for the hourly means of the file `given`, as the series `means`. */
export const HOURLY_MEANS = `import pandas as pd
t = pd.read_csv(given)
means = t.groupby(['station', pd.to_datetime(t.time, utc=True).dt.floor('60min')]).temperature.mean()`
