// The time to import each library in a new process.

import { execFileSync } from 'node:child_process'
import { heading, median, report } from './harness.js'

function loadTime(statement, folder) {
  const code = `
    import { createRequire } from 'node:module'
    const require = createRequire(import.meta.url)
    const start = performance.now()
    ${statement}
    console.log(performance.now() - start)`
  const options = { cwd: new URL(folder, import.meta.url), encoding: 'utf8' }
  return Number(execFileSync(process.execPath, ['--input-type=module', '-e', code], options))
}

const RIVAL = '`@stdlib/ndarray/iter`'

heading('Start-up')
for (const [name, load] of [
  ['import', 'await import'],
  ['require', 'require'],
]) {
  const rounds = Array.from({ length: 15 }, () => [
    loadTime(`${load}('ndpipe')`, '../../'),
    loadTime(`${load}('@stdlib/ndarray/iter/lib/index.js')`, '../peers/'),
  ])
  const [ndpipe, rival] = [0, 1].map((side) => median(rounds.map((round) => round[side])))
  report(`\`${name}\``, { ndpipe, [RIVAL]: rival }, { [RIVAL]: { speed: 10 } })
}
