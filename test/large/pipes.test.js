// A pipe of math over a file that is much larger than the memory that it may take.

import { closeSync, openSync, statSync, truncateSync, writeFileSync, writeSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'uvu'
import { equal, ok } from '../support/assert.js'
import { inSmallHeap, scratchFolder } from '../support/files.js'

test('a pipe over 2 GB, with no lazy, stays under 150 MB', () => {
  const [path, count] = [join(scratchFolder(), 'large.raw'), 2 ** 29]
  // The zeros are a hole, which takes no room on disk.
  writeFileSync(path, Float32Array.of(5))
  truncateSync(path, 4 * count)
  const fd = openSync(path, 'r+')
  writeSync(fd, Float32Array.of(-1), 0, 4, statSync(path).size - 4)
  closeSync(fd)
  const code = `
    import { pipe, square, subtract, sum } from 'ndpipe'
    import { openRaw } from 'ndpipe/fs'
    import { peakRss } from './test/bench/peak.js'
    const x = openRaw(process.argv[1], { dtype: 'float32', shape: [-1, 1024] })
    console.log(JSON.stringify([pipe(x, subtract(2), square, sum), peakRss()]))`
  const [total, peak] = JSON.parse(inSmallHeap(code, path))
  equal(total, 4 * (count - 2) + 9 + 9)
  ok(peak < 150, `${peak} MB`)
})

test.run()
