import { SIGNAL } from '../async/flow.js'
import { BOOLEAN, check, checkOptions, FUNCTION, POSITIVE } from '../check/rules.js'
import { show } from '../check/show.js'
import { cutOf, type Cut, type Input } from './cut.js'
import { digestOf, loadJob, MODULE, nameOf, urlOf } from './job.js'
import { joined } from './runTask.js'
import { ENGINE, TASK_VERSION, type Engine } from './task.js'
import { threads } from './threads.js'

const FN = 'runJob'

interface Options {
  /** The URL or the path of a module whose default export is a {@link Job}. */
  readonly job: string | URL
  /** By default `threads()`. */
  readonly engine?: Engine
  /** At most one for each row. By default one for every 2^22 elements or, if fewer, each row of Zarr chunks. */
  readonly parts?: number
  /** As for `readZarr`: a packed Zarr array comes as physical values, unless this is `false`. */
  readonly decode?: boolean
  readonly signal?: AbortSignal
  /** Called after each part, with the fraction of them that is done. */
  readonly onProgress?: (fraction: number) => void
}

const RULES = {
  job: MODULE,
  engine: ENGINE,
  parts: POSITIVE,
  decode: BOOLEAN,
  signal: SIGNAL,
  onProgress: FUNCTION,
}

export async function runCut(cut: Cut, options: Options): Promise<unknown> {
  const { engine = threads(), signal, onProgress } = options
  const module = urlOf(options.job)
  const { job, digest } = await loadJob(FN, module)
  const header = { version: TASK_VERSION, job: nameOf(module), digest }
  if (digest !== digestOf(module)) {
    throw new Error(
      `${FN}: job ${show(header.job)} has been edited since this process loaded it; restart the process`,
    )
  }
  const tasks = cut.parts.map((part) => ({ ...header, ...part }))
  signal?.throwIfAborted()
  async function* states(): AsyncGenerator<unknown> {
    let done = 0
    for await (const state of engine.statesOf(tasks, module, signal)) {
      yield state
      onProgress?.(++done / tasks.length)
    }
  }
  const state = await joined(job, states())
  cut.check?.()
  return job.result(state)
}

/**
 * Cuts the input into runs of dimension 0, has an engine take the state of each, and joins those in
 * order. The input is a file-backed array, a Zarr array in a folder, or the path of a `.npy` file or
 * of such a folder. For one number of parts, every engine gives the same bits. A Zarr part holds one
 * row of chunks in memory. The rows of a file in Fortran order are scattered, so pass its
 * `transpose` if the job allows.
 *
 * @example
 * import { writeFileSync } from 'node:fs'
 * writeFileSync('shapes.mjs', 'export default { empty: [], of: (x) => [x.shape], concat: (a, b) => [...a, ...b], result: (all) => all }')
 * saveNpy('table.npy', zeros([5, 3]))
 * await runJob<number[][]>(openNpy('table.npy'), { job: 'shapes.mjs', parts: 2 }) // => [[3, 3], [2, 3]]
 */
export async function runJob<Result = unknown>(input: Input, options: Options): Promise<Result> {
  const checked = checkOptions(FN, options, RULES) as Options
  const job = urlOf(check(FN, 'job', checked.job, MODULE))
  const cut = await cutOf(input, checked.parts, checked.decode)
  return runCut(cut, { ...checked, job }) as Promise<Result>
}
