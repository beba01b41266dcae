// Loaded before a worker, this freezes it in mid-part: after its first megabyte of reading, and
// until the file named by `?until=` exists.

import fs from 'node:fs'
import { syncBuiltinESMExports } from 'node:module'

const flag = new URL(import.meta.url).searchParams.get('until')
const { readSync } = fs
let left = 2 ** 20

fs.readSync = (...args) => {
  const count = readSync(...args)
  if (left > 0 && (left -= count) <= 0) {
    fs.writeSync(1, 'paused\n')
    while (!fs.existsSync(flag)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5)
  }
  return count
}
syncBuiltinESMExports()
