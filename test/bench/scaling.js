// How time and memory answer to size, rank, strides and the number of callbacks.

import * as nd from 'ndpipe'
import { checkAgree, compare, heading, time } from './harness.js'
import { noise, useLibrary } from './inputs.js'

const { filter, map, pipe, reduce, values } = nd

const WORK = {
  pipeline: (x) =>
    pipe(
      x,
      values,
      map((v) => v * 2),
      filter((v) => v > 0.1),
      reduce(0, (total, v) => total + v),
    ),
  '`for…of`'(x) {
    let total = 0
    for (const v of values(x)) total += v
    return total
  },
  '`sum`': (x) => nd.sum(x),
  '`abs.assign`': (x, out) => nd.abs.assign(x, out).data,
}

const on = (work, x) => {
  const out = nd.zeros(x.shape)
  return () => work(x, out)
}

const large = nd.array(noise(1e7))
const views = {
  'stride 2': nd.slice(large, ':2000000:2'),
  'rank 6, no two dimensions adjacent': nd.slice(
    nd.reshape(nd.slice(large, [{ stop: 11 ** 6 }]), Array(6).fill(11)),
    Array(6).fill({ stop: 10 }),
  ),
}

useLibrary()
heading('Scaling')
for (const [name, work] of Object.entries(WORK)) {
  const tenths = Array.from(nd.batches(large, 1e6), (part) => on(work, part))
  const joined = (parts) =>
    typeof parts[0] === 'number'
      ? nd.sum(parts)
      : nd.concatenate(parts.map((part) => nd.array(part))).data
  compare(`${name}, 10^7 elements`, {
    ndpipe: on(work, large),
    'ten runs of 10^6': { run: () => tenths.map((run) => run()), read: joined },
  })
  for (const [layout, x] of Object.entries(views)) {
    compare(`${name}, ${layout}`, { ndpipe: on(work, x), 'its packed copy': on(work, nd.copy(x)) })
  }
}

function heapGrowth(work) {
  const heap = () => (globalThis.gc(), process.memoryUsage().heapUsed)
  const before = heap()
  work()
  return `${Math.round((heap() - before) / 1e3) + 0} kB`
}

const endless = nd.broadcastTo(nd.array([1]), [1e6, 1e6])
const takeThree = () => checkAgree('take', [1, 1, 1], pipe(endless, values, nd.take(3), nd.toArray))
const fullPass = () =>
  checkAgree('rows', nd.sum(large), pipe(large, nd.reshape([-1, 8]), nd.rows, map(nd.sum), nd.sum))
const manyCallbacks = (from) => () => {
  const x = nd.ones([1000])
  for (let i = from; i < from + 10_000; i++) {
    checkAgree(
      'callbacks',
      1000 * (1 + i),
      pipe(x, map(new Function('v', `return v + ${i}`)), nd.sum),
    )
  }
}

console.log('\n### Memory\n\n| work | result |\n| --- | --- |')
console.log(`| \`take(3)\` over 10^12 stride-0 elements | ${time(takeThree).toFixed(2)} ms |`)
console.log(`| heap kept by a pass over 1.25 million rows | ${heapGrowth(fullPass)} |`)
console.log(`| heap kept by 10,000 distinct callbacks | ${heapGrowth(manyCallbacks(0))} |`)
console.log(`| heap kept by 10,000 more | ${heapGrowth(manyCallbacks(10_000))} |`)
