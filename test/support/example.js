import { spawnSync } from 'node:child_process'
import { inRoot } from './files.js'

/** Runs a program of docs/examples to its end. `preload` is a module's text, which runs first. */
export function example(name, args, { env, preload, ...options } = {}) {
  const flags = preload ? ['--import', `data:text/javascript,${encodeURIComponent(preload)}`] : []
  return spawnSync(process.execPath, [...flags, inRoot('docs/examples', name), ...args], {
    encoding: 'utf8',
    timeout: 120_000,
    // piscina itself generates code, so these programs must be allowed to.
    env: { ...process.env, NODE_OPTIONS: '', ...env },
    ...options,
  })
}
