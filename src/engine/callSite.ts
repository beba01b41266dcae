/**
 * Where the caller's code called the library: the first line of the stack that is neither ours nor
 * `pipe`. Where a bundle hides the difference, the whole stack. It is only ever a cache key.
 */
export function callSite(): string {
  const stack = new Error().stack ?? ''
  const ownFolder = /[^\s(@]*[\\/]/.exec(stack)?.[0] ?? ''
  const isCallers = (line: string): boolean =>
    /:\d/.test(line) && !line.includes(ownFolder) && !line.includes('fp-ts')
  return stack.split('\n').find(isCallers) ?? stack
}
