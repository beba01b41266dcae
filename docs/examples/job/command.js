// What the commands share: their arguments, progress, results and errors.

import { parseArgs } from 'node:util'

/** Runs `main(positionals, options)`. Each option is declared as `String` or as `Number`, a count. */
export async function command(usage, declared, main) {
  const options = Object.fromEntries(Object.keys(declared).map((key) => [key, { type: 'string' }]))
  options.help = { type: 'boolean', short: 'h' }
  // A reader such as `head` may leave early.
  process.stdout.on('error', (error) => {
    if (error.code !== 'EPIPE') throw error
    process.exit()
  })
  try {
    const { values, positionals } = parseArgs({ options, allowPositionals: true })
    if (values.help) return console.log(usage)
    for (const [key, text] of Object.entries(values)) {
      if (declared[key] === Number && !/^[1-9]\d{0,8}$/.test(text)) {
        throw new Error(`--${key} must be a positive integer, got '${text}'`)
      }
      values[key] = declared[key](text)
    }
    await main(positionals, values)
  } catch (error) {
    const isUnknown = error.code === 'ERR_PARSE_ARGS_UNKNOWN_OPTION'
    fail(isUnknown ? `${error.message.split('. ')[0]}\n\n${usage}` : error.message)
  }
}

export function fail(message) {
  showProgress(1)
  console.error(message)
  process.exitCode = 1
}

let shown = ''

/** On a terminal only. The line is wiped at the end. */
export function showProgress(fraction) {
  const line = fraction < 1 ? `reading: ${Math.floor(100 * fraction)}%` : ''
  if (process.stderr.isTTY && line !== shown) process.stderr.write(`\r${line}\x1b[K`)
  shown = line
}

export function printResult(result) {
  for (const [key, value] of Object.entries(result)) {
    console.log(`${key} ${typeof value === 'object' ? JSON.stringify(value) : value}`)
  }
}
