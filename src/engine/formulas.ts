// Folds written out for a known, small number of elements. Each gives the bits of its loop.

import type { FoldKernel, Reducer } from './reducer.js'

/** Code that leaves in `state` what the fold of `items` would. `areWhole` if they are integers. */
type Formula = (
  items: readonly string[],
  state: string,
  reducer: Reducer,
  areWhole: boolean,
) => string

const tree = (items: readonly string[]): string =>
  items.length === 1
    ? items[0]
    : `(${tree(items.slice(0, items.length / 2))} + ${tree(items.slice(items.length / 2))})`

/** Adds each of `parts` to the variable `sum`, and what rounding takes to `lost`. */
const addAll = (sum: string, lost: string, parts: readonly string[]): string =>
  `let ${sum} = 0${parts.length > 0 ? ` + ${parts[0]}` : ''}, ${lost} = 0;` +
  parts
    .slice(1)
    .map(
      (part) =>
        `{ const b = ${part}, c = ${sum} + b; ${lost} += ${roundoff(sum, 'b', 'c')}; ${sum} = c; }`,
    )
    .join('')

const roundoff = (a: string, b: string, sum: string): string =>
  `${a} - (${sum} - (${sum} - ${a})) + (${b} - (${sum} - ${a}))`

const sum: Formula = (items, state, _, areWhole) => {
  const store = (total: string, lost: string): string =>
    `${state}[0] = ${total}; ${state}[1] = ${lost}; ${state}[2] = ${items.length};`
  if (areWhole) return store(items.join(' + '), '0')
  const [singles, head] = [items.length % 8, items.length % 16]
  const even = items.slice(0, singles)
  const odd: string[] = []
  if (head > singles) even.push(tree(items.slice(singles, head)))
  for (let i = head; i < items.length; i += 16) {
    const lane = (parity: number): string =>
      tree(items.slice(i, i + 16).filter((_, n) => n % 2 === parity))
    even.push(lane(0))
    odd.push(lane(1))
  }
  if (odd.length === 0) return addAll('sum', 'lost', even) + store('sum', 'lost')
  return `${addAll('sum', 'lost', even)} ${addAll('odd', 'oddLost', odd)} const all = sum + odd;
    ${store('all', `lost + (oddLost + (${roundoff('sum', 'odd', 'all')}))`)}`
}

const extreme: Formula = ([first, ...rest], state, { start, needsRanks }, areWhole) => {
  const isLeast = start[2] === 1
  const take = (item: string, n: number): string =>
    areWhole && !needsRanks
      ? `best = Math.${isLeast ? 'min' : 'max'}(best, ${item});`
      : `if (!(${item} ${isLeast ? '>=' : '<='} best) && best === best) { best = ${item}; ${needsRanks ? `rank = ${n + 1};` : ''} }`
  return `let best = ${first}, rank = 0; ${rest.map(take).join(' ')} ${state}[0] = best; ${state}[1] = rank;`
}

export const FORMULAS: Partial<Record<FoldKernel, Formula>> = { sum, dot: sum, extreme }
