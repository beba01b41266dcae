// `npm start` tours the Fashion-MNIST sample. `npm start -- file.npy` summarises a file of yours.

import { resolve } from 'node:path'
import { command, fail, showProgress } from './job/command.js'
import { inThisThread, onThreads } from './job/threads.js'
import { summarise } from './summarise.js'
import { report } from './summary/report.js'

const USAGE = `Usage: npm start                      a tour of 500 images
       npm start -- <input>... [--workers N]

Summarises each input in one pass: shape, dtype, NaN, min, max, sum, mean, std and a histogram.
An input is a .npy, an .npz, either of them gzipped, a Zarr folder, or - for standard input.

  --workers N  compute on N threads
  --help       show this`

await command(USAGE, { workers: Number }, async (inputs, { workers }) => {
  if (inputs.length === 0 && workers) throw new Error(USAGE)
  if (inputs.length === 0) return (await import('./fashion.js')).tour()
  const engineFor = workers ? await onThreads(workers) : inThisThread
  let gap = ''
  for (const input of inputs) {
    // npm runs scripts from the package's folder, and says in INIT_CWD where it was called.
    const path = input === '-' ? input : resolve(process.env.INIT_CWD ?? '.', input)
    const name = input === '-' ? 'standard input' : input
    const entries = []
    try {
      for await (const entry of summarise(path, { engineFor, onProgress: showProgress })) {
        showProgress(1)
        console.log(gap + report(name, entry))
        entries.push(entry)
        gap = '\n'
      }
      if (entries.every(({ result }) => !result))
        fail(`${name}: it holds no array that can be read`)
    } catch (error) {
      fail(`${name}: ${error.code === 'ENOENT' ? 'there is no such file' : error.message}`)
    }
  }
})
