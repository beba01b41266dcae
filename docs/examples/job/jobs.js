// The jobs that workers know. A task names one, so no code travels. Add your own here: it is a
// `mergeable`, or anything else that has `of`, `empty`, `concat` and `result`.

import { aggregate, count, max, mean, mergeable, min, std, sum } from 'ndpipe'
import { cast, cos, exp, flow, lazy, multiply, sin, tanh } from 'ndpipe'
import { summary } from '../summary/state.js'

const statistics = mergeable(aggregate({ count, min, max, sum, mean, std }, { skipNaN: true }))

/** Stands for real work, which takes far longer to compute than to read. */
const wave = flow(lazy, cast('float64'), (x) => multiply(exp(sin(x)), tanh(cos(x))))

const JOBS = {
  statistics,
  waves: { ...statistics, of: flow(wave, statistics.of) },
  summary,
}

export function jobNamed(name) {
  if (Object.hasOwn(JOBS, name)) return JOBS[name]
  throw new Error(`there is no job '${name}'; the jobs are ${Object.keys(JOBS).join(', ')}`)
}
