// `npm start` tours the Fashion-MNIST sample. `npm start -- file.npy` summarises a file of yours.

import { resolve } from 'node:path'
import { tour } from './fashion.js'
import { summarise } from './summarise.js'

const [path] = process.argv.slice(2)

try {
  // npm runs scripts from the package's folder, and says in INIT_CWD where it was called.
  if (path) summarise(resolve(process.env.INIT_CWD ?? '.', path))
  else tour()
} catch (error) {
  console.error(error.message)
  process.exitCode = 1
}
