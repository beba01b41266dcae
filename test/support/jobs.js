import { readdirSync } from 'node:fs'
import { pathToFileURL } from 'node:url'
import { buildSync } from 'esbuild'
import { inRoot } from './files.js'

export const JOB_FILES = readdirSync(inRoot('docs/examples/jobs')).map((name) =>
  inRoot('docs/examples/jobs', name),
)

/**
 * The exports of docs/examples/jobs/`name`.ts, which Node 20 cannot import as it is. The compiler
 * stays out of this process, where its heap would slow every collection in a benchmark.
 */
export function importJob(name) {
  const outfile = inRoot('build/jobs', `${name}.js`)
  buildSync({ entryPoints: [inRoot('docs/examples/jobs', `${name}.ts`)], outfile })
  return import(pathToFileURL(outfile))
}
