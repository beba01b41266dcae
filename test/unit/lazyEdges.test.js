// Lazy arrays through the entry points other than the core.

import { join } from 'node:path'
import * as nd from 'ndpipe'
import { loadNpy, loadNpz, saveNpy, saveNpz, writeNpy } from 'ndpipe/fs'
import { addonKernel } from 'ndpipe/native'
import { decodeNpy, encodeNpy } from 'ndpipe/npy'
import * as std from 'ndpipe/stdlib'
import { test } from 'uvu'
import { holds, ok, throws } from '../support/assert.js'
import { scratchFolder } from '../support/files.js'

const path = join(scratchFolder(), 'x')

test('every writer stores what the eager chain gives', async () => {
  const grid = nd.reshape(nd.arange(500 * 300), [500, 300])
  const chain = (x) => nd.pipe(x, nd.cast('float32'), nd.divide(7))
  for (const x of [grid, nd.transpose(grid), nd.copy(grid, { order: 'column-major' })]) {
    const [computed, isRight] = [chain(nd.lazy(x)), nd.arrayEqual(chain(x))]
    ok(isRight(decodeNpy(encodeNpy(computed))))
    saveNpy(path, computed)
    ok(isRight(loadNpy(path)))
    await writeNpy(path, computed)
    ok(isRight(loadNpy(path)))
    saveNpz(path, { computed })
    ok(isRight(loadNpz(path).computed))
  }
})

test('stdlib reads a lazy array, and what needs its memory says that it has none', () => {
  const x = nd.add(nd.lazy(nd.array([1, 2])), 1)
  holds(
    std.map(x, (value, [i]) => value * i),
    [0, 3],
  )
  throws(() => std.fill(x, 0), TypeError, /read-only/)
  throws(() => addonKernel(() => {})([x]), TypeError, /lazy; copy\(\)/)
})

test.run()
