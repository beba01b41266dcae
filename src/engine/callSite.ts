import { MIN_SPECIALISED } from './limits.js'

/** A host's `Error.prepareStackTrace` may give anything, or throw. */
function stackText(): string {
  try {
    const stack: unknown = new Error().stack
    return typeof stack === 'string' ? stack : ''
  } catch {
    return ''
  }
}

/**
 * A further cache key for large runs of a caller's callbacks. Once a loop has seen equal text from
 * two places, V8 inlines neither, so each place gets its own. This is the first line of the stack
 * that is neither ours nor `pipe`; where a bundle hides the difference, the whole stack.
 */
export function callSite(elements: number): string {
  if (elements < MIN_SPECIALISED.site) return ''
  const stack = stackText()
  const ownFolder = /[^\s(@]*[\\/]/.exec(stack)?.[0] ?? ''
  const isCallers = (line: string): boolean =>
    /:\d/.test(line) && !line.includes(ownFolder) && !line.includes('fp-ts')
  return stack.split('\n').find(isCallers) ?? stack
}
