// Traversals and pipelines over 10^6 elements. The argument names the kind of array.

import * as fpArray from 'fp-ts/lib/Array.js'
import * as nd from 'ndpipe'
import { requirePeer, stdlib } from '../peers/load.js'
import { compare, heading } from './harness.js'
import { noise, useLibrary } from './inputs.js'

const { entries, filter, map, pipe, reduce, rows, toArrayEach, values } = nd
const iter = stdlib('iter')
const ops = requirePeer('iter-ops')
const ix = requirePeer('ix/iterable')
const ixOps = requirePeer('ix/iterable/operators')

const kind = process.argv[2]
const data = noise(1e6, kind === 'uint8' ? Uint8Array : Float64Array)

/** Our array and stdlib's, over the same buffer. */
function both(shape) {
  const strides = kind === 'transposed' ? [1, shape[0]] : [shape[1], 1]
  const fields = [kind === 'uint8' ? kind : 'float64', data, shape, strides, 0, 'row-major']
  return [nd.ndarray(...fields), stdlib('ctor')(...fields)]
}

const [square, theirSquare] = both([1000, 1000])
const [tall, theirTall] = both([125_000, 8])
const [small, theirSmall] = both([4, 4])
const target = (goal) => (kind === 'float64' ? goal : {})

function* mapped(source, f) {
  for (const v of source) yield f(v)
}

function* filtered(source, keep) {
  for (const v of source) if (keep(v)) yield v
}

function withGenerators(source) {
  let total = 0
  for (const v of filtered(
    mapped(source, (v) => v * 2),
    (v) => v > 0.1,
  ))
    total += v
  return total
}

const pipeline = (x) =>
  pipe(
    x,
    values,
    map((v) => v * 2),
    filter((v) => v > 0.1),
    reduce(0, (total, v) => total + v),
  )

function handWritten(buffer, [height, width], [down, across]) {
  let total = 0
  for (let i = 0; i < height; i++) {
    for (let j = 0, at = i * down; j < width; j++, at += across) {
      const v = buffer[at] * 2
      if (v > 0.1) total += v
    }
  }
  return total
}

const repeated = (times, work) => () => {
  let total = 0
  for (let i = 0; i < times; i++) total += work()
  return total
}

function traversals() {
  compare(
    '`for…of` over `values`',
    {
      ndpipe() {
        let total = 0
        for (const v of values(square)) total += v
        return total
      },
      stdlib() {
        let total = 0
        for (const v of iter.nditerValues(theirSquare)) total += v
        return total
      },
    },
    target({ stdlib: { speed: 15 } }),
  )

  compare(
    '`entries`',
    {
      ndpipe() {
        let total = 0
        for (const entry of entries(square)) total += entry[0][1] * entry[1]
        return total
      },
      stdlib() {
        let total = 0
        for (const entry of iter.nditerEntries(theirSquare)) total += entry[0][1] * entry[1]
        return total
      },
    },
    target({ stdlib: { speed: 3 } }),
  )

  compare(
    '`rows` of 8',
    {
      ndpipe() {
        let total = 0
        for (const row of rows(tall)) total += row.offset
        return total
      },
      stdlib() {
        let total = 0
        for (const row of iter.nditerRows(theirTall)) total += row.offset
        return total
      },
    },
    target({ stdlib: { speed: 20 } }),
  )

  compare(
    '`rows`, `toArrayEach`',
    {
      ndpipe() {
        let total = 0
        for (const row of toArrayEach(rows(tall))) total += row[7]
        return total
      },
      stdlib() {
        let total = 0
        for (const row of iter.nditer2arrayEach(iter.nditerRows(theirTall))) total += row[7]
        return total
      },
    },
    target({ stdlib: { speed: 12 } }),
  )
}

function pipelines() {
  // The libraries that know no strides get the elements ready in a flat buffer or list.
  const flat = nd.copy(square).data
  const list = Array.from(flat)
  compare(
    '`values`, `map`, `filter`, `reduce`',
    {
      ndpipe: () => pipeline(square),
      'hand-written loop': () => handWritten(data, square.shape, square.strides),
      'iter-ops': () =>
        ops.pipeSync(
          flat,
          ops.map((v) => v * 2),
          ops.filter((v) => v > 0.1),
          ops.reduce((a, v) => a + v, 0),
        ).first,
      IxJS: () =>
        ix.reduce(
          ix.from(flat).pipe(
            ixOps.map((v) => v * 2),
            ixOps.filter((v) => v > 0.1),
          ),
          { callback: (a, v) => a + v, seed: 0 },
        ),
      'fp-ts arrays': () =>
        pipe(
          list,
          fpArray.map((v) => v * 2),
          fpArray.filter((v) => v > 0.1),
          fpArray.reduce(0, (a, v) => a + v),
        ),
      'plain generators': () => withGenerators(flat),
    },
    target({ 'hand-written loop': { time: 1.5 }, 'iter-ops': { speed: 5 } }),
  )
}

function capturing(least) {
  compare('that pipeline, its filter reading an outer variable', {
    ndpipe: () =>
      pipe(
        square,
        values,
        map((v) => v * 2),
        filter((v) => v > least),
        reduce(0, (total, v) => total + v),
      ),
    'hand-written loop': () => handWritten(data, square.shape, square.strides),
  })
}

const againstGenerators = (name, times, ours, theirs) =>
  compare(
    name,
    {
      ndpipe: repeated(times, () => pipeline(ours)),
      'stdlib and generators': repeated(times, () => withGenerators(iter.nditerValues(theirs))),
    },
    { 'stdlib and generators': { speed: 1 } },
  )

useLibrary()
if (kind === 'forbidden') {
  againstGenerators('that pipeline, code generation forbidden', 1, square, theirSquare)
} else {
  heading(`Traversals: ${kind}`)
  traversals()
  pipelines()
  if (kind === 'float64') {
    capturing(0.1)
    againstGenerators('that pipeline on 16 elements, 10^4 times', 1e4, small, theirSmall)
  }
}
