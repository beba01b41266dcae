// Compares what an example does with what it shows.

import { format, inspect } from 'node:util'
import { ok, rejects, same } from '../support/assert.js'

const squeezed = (text) => text.replace(/\s+/g, ' ').replace(/\[ /g, '[').replace(/ \]/g, ']')

export async function gives(run, shown) {
  const [value] = await run()
  same(
    squeezed(inspect(value, { depth: null, breakLength: Infinity, compact: true })),
    squeezed(shown),
  )
}

export const fails = (run, shown) =>
  rejects(run, ({ message }) => (ok(message.startsWith(shown), `it threw: ${message}`), true))

export const prints = (values, shown) => same(format(...values), shown)
