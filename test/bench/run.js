// Each group runs in its own process, so that it starts from the same state as any other.

import { machine, spawn } from './harness.js'

console.log(machine())
spawn('traversals.js', ['float64'])
spawn('traversals.js', ['forbidden'], { flags: ['--disallow-code-generation-from-strings'] })
spawn('traversals.js', ['transposed'])
spawn('traversals.js', ['uint8'])
for (const input of ['float64', 'float32', 'uint8', 'strided', 'small']) {
  spawn('pipelines.js', [input])
}
for (const script of ['vectors.js', 'chains.js', 'matrices.js'])
  spawn(script, [], { flags: ['--expose-gc'] })
spawn('reductions.js')
for (const part of ['numpy', 'growth']) spawn('order.js', [part])
for (const part of ['numpy', 'median', 'small', 'audio', 'growth']) spawn('running.js', [part])
spawn('selection.js')
spawn('math.js')
spawn('arrays.js')
spawn('scaling.js', [], { flags: ['--expose-gc', '--no-compilation-cache'] })
spawn('startup.js')
