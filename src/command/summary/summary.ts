import { THIS_THREAD, threads } from '../../parallel/threads.js'
import { CSV_FLAGS, CSV_USAGE, csvSettings, types } from '../csvFlags.js'
import { choice, helpOn, parse, positive, toggle, UsageError, type Command } from '../flags.js'
import { nameOfInput } from '../source.js'
import { jsonOf, messageAbout, print, warn } from '../terminal.js'
import { summariseInput } from './ofFormats.js'
import { dataOf, linesOf } from './report.js'
import type { Entry } from './results.js'

const FLAGS = {
  workers: positive('N', 'compute on N threads, for a plain .npy, a .safetensors or Zarr'),
  raw: toggle('the stored values of packed Zarr, and not the physical ones'),
  json: toggle('print one JSON list, with an object for each array'),
}

const TABLE_FLAGS = {
  types: types('id=text,n=int32', 'the types of some columns: text, date or a dtype'),
  dtype: choice('NAME', ['float64', 'int64', 'uint64'], 'the dtype of every column of numbers'),
}

const USAGE = `Usage: ndpipe summary INPUT... [options]

Summarises each array or column: shape, dtype, NaN, min, max, sum, mean, std, percentiles and a
histogram. An input is a .npy, an .npz, a .safetensors, a CSV, any of them gzipped, a Zarr folder,
or - for standard input.

${helpOn(FLAGS)}

${CSV_USAGE}
${helpOn(TABLE_FLAGS)}`

export const summary: Command = {
  usage: USAGE,
  async run(args) {
    const [paths, flags] = parse(args, { ...FLAGS, ...CSV_FLAGS, ...TABLE_FLAGS })
    const { workers, json, raw = false, ...csv } = flags
    if (paths.length === 0) throw new UsageError('')
    const engine = workers ? threads({ workers }) : THIS_THREAD
    const data: object[] = []
    let [gap, status]: [string[], number] = [[], 0]
    for (const path of paths) {
      const name = nameOfInput(path)
      let hasResult = false
      const emit = (entry: Entry): void => {
        hasResult ||= 'result' in entry
        if (json) data.push(dataOf(name, entry))
        else print(...gap, ...linesOf(name, entry))
        gap = ['']
      }
      try {
        await summariseInput(path, { name, engine, csv: csvSettings(name, csv), raw, emit })
        if (!hasResult) throw new Error('it holds no array that can be read')
      } catch (error) {
        const message = messageAbout(name, error)
        warn(message)
        data.push({ input: name, path: [], error: message })
        status = 1
      }
    }
    if (json) print(jsonOf(data))
    return status
  },
}
