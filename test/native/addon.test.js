import { existsSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, isAbsolute, join } from 'node:path'
import fc from 'fast-check'
import * as nd from 'ndpipe'
import { openNpy, saveNpy } from 'ndpipe/fs'
import { addonKernel, headerDir } from 'ndpipe/native'
import { test } from 'uvu'
import { equal, forAll, holds, ok, same, throws } from '../support/assert.js'
import { inRoot, node, run, scratchFolder, succeeds } from '../support/files.js'
import { cases, orders } from '../support/oracle.js'

const folder = scratchFolder()
const nodeDir = dirname(dirname(process.execPath))
const nodeHeaders = join(nodeDir, 'include/node')
const nodeGyp =
  process.env.npm_config_node_gyp ??
  join(nodeDir, 'lib/node_modules/npm/node_modules/node-gyp/bin/node-gyp.js')
const FLAGS = [
  '-Wall',
  '-Wextra',
  '-Wpedantic',
  '-Werror',
  '-I',
  headerDir,
  '-isystem',
  nodeHeaders,
]

const missing = [
  ...['cc', 'c++', 'make', 'python3'].filter((tool) => !succeeds(tool, ['--version'])),
  ...[nodeHeaders, nodeGyp].filter((path) => !existsSync(path)),
]

/** Under CI nothing is skipped, so a missing tool fails. */
function testNeeding(lacking) {
  if (lacking.length === 0 || process.env.CI) return test
  return (name, body) => (
    console.log(`skipped: ${name}; not found: ${lacking.join(', ')}`),
    test.skip(name, body)
  )
}

const sanitizer =
  missing.length === 0 && process.platform === 'linux'
    ? run('cc', ['-print-file-name=libasan.so']).trim()
    : ''

test('headerDir is the same by import and by require', () => {
  same(createRequire(import.meta.url)('ndpipe/native').headerDir, headerDir)
  ok(isAbsolute(headerDir) && existsSync(join(headerDir, 'ndpipe/addon_arguments.h')))
})

test('buffers that C cannot address are refused by name', () => {
  const kernel = addonKernel(() => ok(false))
  saveNpy(join(folder, 'x.npy'), [1])
  throws(
    () => kernel([nd.zeros([1]), nd.full([1], 'a')]),
    TypeError,
    /array 1, which has dtype generic/,
  )
  throws(() => kernel([openNpy(join(folder, 'x.npy'))]), TypeError, /array 0, which is file-backed/)
  throws(
    () => kernel([nd.ndarray('int8', [1], [1], [1], 0, 'row-major')]),
    TypeError,
    /a plain array or an accessor/,
  )
})

testNeeding(missing)('the header is clean as C11 and C++17, used or not', () => {
  const unused = join(folder, 'unused.c')
  writeFileSync(
    unused,
    '#include <ndpipe/addon_arguments.h>\n#include <ndpipe/addon_arguments.h>\n',
  )
  for (const [compiler, ...language] of [
    ['cc', '-std=c11'],
    ['c++', '-std=c++17', '-x', 'c++'],
  ]) {
    for (const source of [unused, inRoot('test/native/probe.c')]) {
      same(
        run(compiler, [...language, ...FLAGS, '-O2', '-c', source, '-o', join(folder, 'out.o')]),
        '',
      )
    }
  }
})

testNeeding(missing)('the example add-on builds, and agrees with abs', async () => {
  node([nodeGyp, 'rebuild', `--nodedir=${nodeDir}`], { cwd: inRoot('docs/examples/addon') })
  const { abs } = await import('../../docs/examples/addon/index.js')
  forAll(
    [
      cases({ among: ['float64', 'float32', 'float64', 'float32', 'int8', 'int64'] }),
      orders,
      fc.boolean(),
    ],
    ({ x }, order, flips) => {
      const blank = nd.zeros(x.shape, { dtype: x.dtype, order })
      const out = flips ? nd.flip(blank) : blank
      same(abs(x, out), out)
      holds(out, nd.toNested(nd.abs(x)))
    },
    500,
  )
  throws(() => abs(nd.zeros([2]), nd.zeros([3])), TypeError, /same shape/)
})

testNeeding([...missing, ...(isAbsolute(sanitizer) ? [] : ['libasan'])])(
  'bad arguments are reported, under AddressSanitizer, and nothing leaks',
  () => {
    const probe = join(folder, 'probe.node')
    run('cc', [
      '-std=c11',
      ...FLAGS,
      '-g',
      '-shared',
      '-fPIC',
      '-fsanitize=address,undefined',
      '-fno-sanitize-recover',
      inRoot('test/native/probe.c'),
      '-o',
      probe,
    ])
    // Node keeps memory until it exits, so the probe counts its own allocations instead.
    const env = { ...process.env, LD_PRELOAD: sanitizer, ASAN_OPTIONS: 'detect_leaks=0' }
    equal(node([inRoot('test/native/probeCases.js'), probe], { env }), 'checked\n')
  },
)

test.run()
