// Element-wise functions and reductions over 10^6 float64 elements.

import * as nd from 'ndpipe'
import { importPeer, requirePeer, stdlib } from '../peers/load.js'
import { checkAgree, compare, heading, race, report } from './harness.js'
import { noise, useLibrary } from './inputs.js'

const scijs = requirePeer('ndarray')
const ops = requirePeer('ndarray-ops')
const np = await importPeer('numpy-ts')

const shape = [1000, 1000]
const buffers = [1, 2, 3].map((seed) => noise(1e6, Float64Array, seed).map((v) => v - 0.5))
const [a, b, out] = buffers.map((data) => nd.array(data, { shape }))
const [sa, sb, sout] = buffers.map((data) => scijs(data.slice(), shape))
const [na, nb] = buffers.map((data) => np.array(Array.from(data)).reshape(...shape))

const elements = (run) => ({ run, read: (x) => x.data.slice() })

/** numpy-ts allocates each result in WebAssembly memory, and has to be told to free it. */
function fromNumpyTs(work) {
  let last
  return elements(() => {
    last?.dispose()
    return (last = work())
  })
}

const targets = { 'ndarray-ops': { speed: 1.3 }, 'numpy-ts': { time: 2 } }

useLibrary()
heading('Math')
compare(
  '`abs.assign`',
  {
    ndpipe: elements(() => nd.abs.assign(a, out)),
    'ndarray-ops': elements(() => ops.abs(sout, sa)),
    'numpy-ts': fromNumpyTs(() => np.abs(na)),
  },
  targets,
)
compare(
  '`add.assign`',
  {
    ndpipe: elements(() => nd.add.assign(a, b, out)),
    'ndarray-ops': elements(() => ops.add(sout, sa, sb)),
    'numpy-ts': fromNumpyTs(() => np.add(na, nb)),
  },
  targets,
)
compare(
  '`sum`',
  { ndpipe: () => nd.sum(a), 'ndarray-ops': () => ops.sum(sa), 'numpy-ts': () => np.sum(na) },
  targets,
)
compare(
  'transposed `assign`',
  {
    ndpipe: elements(() => nd.assign(out, nd.transpose(a))),
    'ndarray-ops': elements(() => ops.assign(sout, sa.transpose(1, 0))),
    'numpy-ts': fromNumpyTs(() => np.ascontiguousarray(na.T)),
  },
  { 'ndarray-ops': targets['ndarray-ops'] },
)
for (const dim of [0, 1]) {
  compare(`\`sum\` along dimension ${dim}`, {
    ndpipe: elements(() => nd.sum(a, { dims: [dim] })),
    'numpy-ts': fromNumpyTs(() => np.sum(na, dim)),
  })
}

const byColumns = nd.copy(a, { order: 'column-major' })
const along = (x, dim) => () => nd.sum(x, { dims: [dim] }).data
for (const dim of [0, 1]) checkAgree('sums', along(a, dim)(), along(byColumns, dim)())
const ways = [along(a, 0), along(a, 1), along(byColumns, 0), along(byColumns, 1)]
const sums = Object.values(race('sums', { ...ways }, { sameResult: false }))
report(
  'slowest `sum` of two dimensions by two layouts',
  { ndpipe: Math.max(...sums), 'the fastest': Math.min(...sums) },
  { 'the fastest': { time: 2 } },
)

const theirs = stdlib('array')(a.data, { shape })
const theirMap = stdlib('map')
compare(
  '`mapValues`',
  {
    ndpipe: elements(() => nd.mapValues(a, (v) => v * 2 + 1)),
    stdlib: elements(() => theirMap(theirs, (v) => v * 2 + 1)),
  },
  { stdlib: { speed: 20 } },
)

const tall = nd.reshape(a, [-1, 8])
compare(
  '`rows` of 8, `map(sum)`',
  {
    ndpipe() {
      let total = 0
      for (const rowSum of nd.pipe(tall, nd.rows, nd.map(nd.sum))) total += rowSum
      return total
    },
    '`rows` alone': {
      run() {
        let count = 0
        for (const row of nd.rows(tall)) count += row.shape[0]
        return count
      },
      read: () => ops.sum(sa),
    },
  },
  { '`rows` alone': { time: 4 } },
)
