// Runs the uvu suites of the named groups, each file in a process of its own, and adds up uvu's
// counts. A file that ends without its summary, or with an error, counts as a failure.

import { execFile } from 'node:child_process'
import { readdirSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import { basename, relative } from 'node:path'
import { stripVTControlCharacters } from 'node:util'
import { inRoot, ROOT } from './support/files.js'

const NO_CODEGEN = '--disallow-code-generation-from-strings'
const TIMEOUT_MS = 15 * 60_000

const inFolder = (name) => () =>
  readdirSync(inRoot('test', name), { recursive: true })
    .filter((file) => file.endsWith('.test.js'))
    .map((file) => inRoot('test', name, file))

/** These unit suites compare each fast path with the plain one, and take a quarter of the time of all. */
const PATHS = ['generatedCode', 'kernels', 'knownSteps', 'layoutsAndFiles', 'lazy']
const comparesPaths = (path) => PATHS.includes(basename(path, '.test.js'))

const GROUPS = {
  docs: { suites: inFolder('docs') },
  types: { suites: inFolder('types') },
  native: { suites: inFolder('native') },
  tools: { suites: inFolder('tools') },
  unit: { suites: inFolder('unit') },
  quick: { suites: () => inFolder('unit')().filter((path) => !comparesPaths(path)) },
  paths: { suites: () => inFolder('unit')().filter(comparesPaths) },
  'no-codegen': { suites: inFolder('unit'), flags: [NO_CODEGEN] },
  large: { suites: inFolder('large') },
  peers: { suites: inFolder('compare') },
  package: { suites: inFolder('package') },
  cluster: { suites: inFolder('cluster') },
  browser: { suites: inFolder('browser') },
}

const DEFAULT_GROUPS = ['docs', 'types', 'native', 'tools', 'quick']

function jobsOf(name) {
  if (!Object.hasOwn(GROUPS, name)) {
    throw new Error(`no group '${name}'; the groups are ${Object.keys(GROUPS).join(', ')}`)
  }
  const { suites, flags = [] } = GROUPS[name]
  return suites().map((path) => ({
    label: `${name}: ${relative(ROOT, path)}`,
    args: [...flags, path],
  }))
}

const totals = { passed: 0, failed: 0, skipped: 0 }

function record(label, error, output, seconds) {
  const count = (name) =>
    Number(new RegExp(`^\\s*${name}:\\s+(\\d+)`, 'm').exec(output)?.[1] ?? NaN)
  const passed = count('Passed') || 0
  const failed = count('Total') - passed || (error || !(count('Total') >= 0) ? 1 : 0)
  totals.passed += passed
  totals.failed += failed
  totals.skipped += count('Skipped') || 0
  console.log(`${failed ? 'FAIL' : 'ok  '} ${label} (${passed}, ${seconds.toFixed(1)} s)`)
  for (const [notice] of output.matchAll(/^skipped: .*$/gm)) console.log(`     ${notice}`)
  if (failed) console.log(output)
}

const run = ({ label, args }) =>
  new Promise((resolve) => {
    const options = { timeout: TIMEOUT_MS, maxBuffer: 2 ** 28 }
    const start = performance.now()
    execFile(process.execPath, args, options, (error, stdout, stderr) => {
      const seconds = (performance.now() - start) / 1000
      resolve(record(label, error, stripVTControlCharacters(stdout + stderr), seconds))
    })
  })

const names = process.argv.slice(2)
const queue = (names.length > 0 ? names : DEFAULT_GROUPS).flatMap(jobsOf)

async function work() {
  while (queue.length > 0) await run(queue.shift())
}

await Promise.all(Array.from({ length: availableParallelism() }, work))

const { passed, failed, skipped } = totals
console.log(`\n${passed} passed, ${failed} failed${skipped ? `, ${skipped} skipped` : ''}`)
process.exitCode = failed > 0 || passed === 0 ? 1 : 0
