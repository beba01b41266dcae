// Runs the uvu suites of the named groups, each file in a process of its own, and adds up uvu's
// counts. A file that ends without its summary, or with an error, counts as a failure.

import { execFile } from 'node:child_process'
import { readdirSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { stripVTControlCharacters } from 'node:util'

const NO_CODEGEN = '--disallow-code-generation-from-strings'
const TIMEOUT_MS = 15 * 60_000

const GROUPS = {
  docs: { folder: 'docs' },
  types: { folder: 'types' },
  native: { folder: 'native' },
  unit: { folder: 'unit' },
  'no-codegen': { folder: 'unit', flags: [NO_CODEGEN] },
  peers: { folder: 'compare' },
  package: { folder: 'package' },
  cluster: { folder: 'cluster' },
  released: { folder: 'released' },
  browser: { folder: 'browser' },
}

const DEFAULT_GROUPS = ['docs', 'types', 'native', 'unit', 'no-codegen']

function jobsOf(name) {
  if (!Object.hasOwn(GROUPS, name)) {
    throw new Error(`no group '${name}'; the groups are ${Object.keys(GROUPS).join(', ')}`)
  }
  const { folder, flags = [] } = GROUPS[name]
  const path = fileURLToPath(new URL(folder, import.meta.url))
  return readdirSync(path)
    .filter((file) => file.endsWith('.test.js'))
    .map((file) => ({ label: `${name}: ${file}`, args: [...flags, join(path, file)] }))
}

const totals = { passed: 0, failed: 0, skipped: 0 }

function record(label, error, output) {
  const count = (name) =>
    Number(new RegExp(`^\\s*${name}:\\s+(\\d+)`, 'm').exec(output)?.[1] ?? NaN)
  const passed = count('Passed') || 0
  const failed = count('Total') - passed || (error || !(count('Total') >= 0) ? 1 : 0)
  totals.passed += passed
  totals.failed += failed
  totals.skipped += count('Skipped') || 0
  console.log(`${failed ? 'FAIL' : 'ok  '} ${label} (${passed})`)
  for (const [notice] of output.matchAll(/^skipped: .*$/gm)) console.log(`     ${notice}`)
  if (failed) console.log(output)
}

const run = ({ label, args }) =>
  new Promise((resolve) => {
    const options = { timeout: TIMEOUT_MS, maxBuffer: 2 ** 28 }
    execFile(process.execPath, args, options, (error, stdout, stderr) => {
      resolve(record(label, error, stripVTControlCharacters(stdout + stderr)))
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
