// The time to import each library in a new process.

import { execFileSync } from 'node:child_process'
import { heading, median, report } from './harness.js'

function importTime(name, folder) {
  const code = `const t = performance.now(); await import('${name}'); console.log(performance.now() - t)`
  const options = { cwd: new URL(folder, import.meta.url), encoding: 'utf8' }
  const once = () =>
    Number(execFileSync(process.execPath, ['--input-type=module', '-e', code], options))
  return median(Array.from({ length: 9 }, once))
}

heading('Start-up')
report(
  '`import`',
  {
    ndpipe: importTime('ndpipe', '../../'),
    '`@stdlib/ndarray/iter`': importTime('@stdlib/ndarray/iter/lib/index.js', '../peers/'),
  },
  { '`@stdlib/ndarray/iter`': { speed: 10 } },
)
