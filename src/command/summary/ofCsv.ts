import type { Rereadable } from '../../bytes/replay.js'
import { MAX_OWN_BUFFERS, withColumns } from '../../csv/columns.js'
import { dtypeOf } from '../../csv/values.js'
import { checkIsTable } from '../csvFlags.js'
import { kindOfDType, type Context } from './entry.js'
import { stateOf, summaryJob } from './job.js'
import { withPercentiles, type Pass } from './percentiles.js'

export const summariseCsv = (bytes: Rereadable, { name, csv, emit }: Context): Promise<void> =>
  withColumns(bytes, csv, async (open) => {
    const first = await open()
    const isWide = first.names.length > MAX_OWN_BUFFERS
    const parts = first.blocks.map(({ reading, columns }, k) =>
      isWide
        ? { reading, path: [], inner: [columns.length] }
        : { reading, path: [first.names[k]], inner: [] },
    )
    let states = parts.map(() => summaryJob.empty)
    let rows = 0
    for await (const arrays of first.batches) {
      rows += arrays[0].shape[0]
      states = states.map((state, k) => summaryJob.concat(state, stateOf(arrays[k])))
    }
    // Any prose is one column of text.
    checkIsTable(name, first.readings.join() === 'text' ? 0 : rows)
    const again: Pass = async function* () {
      yield* (await open()).batches
    }
    const results = await withPercentiles(
      states.map(summaryJob.result),
      bytes.isWhole ? again : undefined,
    )
    parts.forEach(({ path, reading, inner }, k) => {
      const [kind, dtype] =
        reading === 'date'
          ? (['datetime', 'datetime64'] as const)
          : [kindOfDType(dtypeOf(reading)), dtypeOf(reading)]
      emit({ path, kind, dtype, shape: [rows, ...inner], result: results[k] })
    })
    if (isWide)
      emit({
        path: [],
        note: `over ${MAX_OWN_BUFFERS} columns are summarised together, by type; --columns picks some`,
      })
  })
