// Loaded by `--import` with the query `?print`, this prints the peak of its process at the end.

import { existsSync, readFileSync, writeSync } from 'node:fs'
import { isMainThread } from 'node:worker_threads'

const STATUS = '/proc/self/status'

/** In MB. On Linux, `maxRSS` starts from the size of the parent process, and `VmHWM` does not. */
export function peakRss() {
  const kibibytes = existsSync(STATUS)
    ? /VmHWM:\s*(\d+)/.exec(readFileSync(STATUS, 'utf8'))[1]
    : process.resourceUsage().maxRSS
  return Math.round((kibibytes * 1024) / 1e6)
}

if (isMainThread && import.meta.url.endsWith('?print')) {
  process.once('exit', () => writeSync(2, `peak ${peakRss()}\n`))
}
