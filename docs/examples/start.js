// `npm start` tours the Fashion-MNIST sample. `npm start -- file.npy` is `ndpipe summary file.npy`.

import { main } from '../../dist/esm/command.js'

const USAGE = `Usage: npm start                      a tour of 500 images
       npm start -- <input>... [--workers N]

Summarises each input, as ndpipe summary does, and takes its options.`

const args = process.argv.slice(2)
if (args.length === 0) await (await import('./fashion.js')).tour()
else {
  // npm runs scripts from the package's folder, and says in INIT_CWD where it was called.
  process.chdir(process.env.INIT_CWD ?? '.')
  process.exitCode = Math.min(await main(['summary', ...args], USAGE), 1)
}
