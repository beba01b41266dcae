import type { NdArray } from '../../array/types.js'
import type { Format } from '../../bytes/format.js'
import type { Settings } from '../../csv/options.js'
import type { DType } from '../../dtype/table.js'
import type { Shape } from '../../layout/shape.js'
import { cutFile, flat, type Cut } from '../../parallel/cut.js'
import { runCut } from '../../parallel/runJob.js'
import { batchesIn, batchesOf } from '../../parallel/runTask.js'
import type { Engine } from '../../parallel/task.js'
import { builtFile } from '../../parallel/threads.js'
import { showProgress } from '../terminal.js'
import { summaryJob, type Figures } from './job.js'
import { withPercentiles, type Pass, type Result } from './percentiles.js'

// What a summary says of an array, and the two ways to its figures: as a job, if any thread can open
// the array, or else from its batches.

export type Kind = 'number' | 'complex' | 'text' | 'datetime' | 'timedelta'

/** The names that lead from the input to an array: a member, and then any fields. */
export type Path = readonly string[]

interface Described {
  readonly path: Path
  readonly kind: Kind
  readonly dtype: string
  readonly shape: Shape
  /** How the values were made from those that are stored, if they differ. */
  readonly decoded?: string
}

export type Summary = Described & { readonly result: Result }
type Failure = { readonly path: Path; readonly error: string }
export type Entry = Summary | Failure | { readonly path: Path; readonly note: string }

export interface Context {
  /** That of the input, for messages. */
  readonly name: string
  /** It computes the figures of arrays that a thread can open for itself. */
  readonly engine: Engine
  readonly csv: Settings
  /** Whether packed Zarr keeps its stored values. */
  readonly raw: boolean
  readonly emit: (entry: Entry) => void
}

/** `time` says that the numbers stand for times. */
export function typeOf(dtype: DType, time?: Format['time']): Pick<Described, 'kind' | 'dtype'> {
  if (time) return { kind: time, dtype: `${time}64` }
  return {
    kind: dtype === 'generic' ? 'text' : /^complex/.test(dtype) ? 'complex' : 'number',
    dtype,
  }
}

export async function resultOfCut(cut: Cut, { engine }: Context): Promise<Result> {
  const options = { job: builtFile('summary.js'), engine, onProgress: showProgress }
  const figures = (await runCut(cut, options)) as Figures
  const [result] = await withPercentiles([figures], async function* () {
    for (const part of cut.parts) for await (const batch of batchesIn(part)) yield [batch]
    cut.check?.()
  })
  return result
}

export const resultOfFile = (x: NdArray, context: Context): Promise<Result> =>
  resultOfCut(cutFile(flat(x)), context)

/** Those of `count` columns. Whether `source` can give them `again` shows only after the `first` pass. */
export async function resultsOfColumns(
  count: number,
  first: ReturnType<Pass>,
  again: Pass,
  source: { readonly isWhole: boolean },
): Promise<Result[]> {
  const states = Array.from({ length: count }, () => summaryJob.empty)
  for await (const columns of first) {
    columns.forEach((x, k) => {
      for (const batch of batchesOf(flat(x)))
        states[k] = summaryJob.concat(states[k], summaryJob.of(batch))
    })
  }
  return withPercentiles(states.map(summaryJob.result), source.isWhole ? again : undefined)
}
