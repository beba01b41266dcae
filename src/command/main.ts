import { readFileSync } from 'node:fs'
import { show } from '../check/show.js'
import { convert } from './convert/convert.js'
import { UsageError, type Command } from './flags.js'
import { run, work } from './jobs.js'
import { summary } from './summary/summary.js'
import { endOnClosedPipe, messageOf, print, warn } from './terminal.js'

const COMMANDS = new Map<string, Command>(Object.entries({ summary, convert, run, work }))

const USAGE = `Usage: ndpipe <command> [options]

  summary INPUT...   the shape, dtype, statistics and histogram of each array
  convert IN OUT     between .npy, .npz, .safetensors, Zarr and CSV
  run INPUT          a job of yours over an array, on threads or on a queue
  work               takes parts of jobs from a queue

  --help             show this, or after a command its options
  --version          show the version`

function version(): string {
  const manifest = readFileSync(new URL('../../package.json', import.meta.url), 'utf8')
  return (JSON.parse(manifest) as { version: string }).version
}

/**
 * Runs a command line, and gives its exit status: 1 for a failure, and 2 for wrong use. A program
 * that wraps a command passes its own `usage`.
 */
export async function main(args: readonly string[], usage?: string): Promise<number> {
  endOnClosedPipe()
  const [name, ...rest] = args
  const command = COMMANDS.get(name)
  const help = (usage ?? command?.usage ?? USAGE).split('\n')
  const flags = args.includes('--') ? args.slice(0, args.indexOf('--')) : args
  try {
    if (flags.includes('--help') || flags.includes('-h') || name === 'help') print(...help)
    else if (flags.includes('--version')) print(version())
    else if (command) return (await command.run(rest)) ?? 0
    else throw new UsageError(name === undefined ? '' : `there is no command ${show(name)}`)
    return 0
  } catch (error) {
    const message = messageOf(error)
    if (error instanceof UsageError) warn(...(message ? [message, ''] : []), ...help)
    else warn(message)
    return error instanceof UsageError ? 2 : 1
  }
}
