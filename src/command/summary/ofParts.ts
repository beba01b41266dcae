// Arrays that every thread can open for itself.

import type { NdArray } from '../../array/types.js'
import { flat, cutFile, type Cut } from '../../parallel/cut.js'
import { builtFile } from '../../parallel/pool.js'
import { runCut } from '../../parallel/runJob.js'
import { batchesIn } from '../../parallel/runTask.js'
import { engineOn } from '../../parallel/threads.js'
import { showProgress } from '../terminal.js'
import type { Context } from './entry.js'
import type { Figures } from './job.js'
import { withPercentiles, type Result } from './percentiles.js'

export async function figuresOfCut(cut: Cut, { pool }: Context): Promise<Result> {
  const options = { job: builtFile('summary.js'), engine: engineOn(pool), onProgress: showProgress }
  const figures = (await runCut(cut, options)) as Figures
  const [result] = await withPercentiles([figures], async function* () {
    for (const part of cut.parts) for await (const batch of batchesIn(part)) yield [batch]
    cut.check?.()
  })
  return result
}

export const figuresOfFile = (x: NdArray, context: Context): Promise<Result> =>
  figuresOfCut(cutFile(flat(x)), context)
