// Reductions written out for a known, small number of elements. Each gives the bits of its reducer.

/** Code that sets `v` to the reduction of `items`, which `areWhole` if they are integers. */
type Formula = (items: readonly string[], areWhole: boolean) => string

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

const sum: Formula = (items, areWhole) => {
  if (areWhole) return `v = ${items.join(' + ')};`
  const finish = (total: string, lost: string): string =>
    `v = Number.isFinite(${total}) ? ${total} + ${lost} : ${total};`
  const parts = items.slice(0, items.length % 8)
  const others: string[] = []
  for (let i = parts.length, n = 0; i < items.length; i += 8, n++) {
    const lane = n % 2 === 0 ? parts : others
    lane.push(tree(items.slice(i, i + 8)))
  }
  // The sum that took the last tree comes second.
  const [even, odd] =
    items.length % 16 >= 8 && others.length > 0 ? [others, parts] : [parts, others]
  if (odd.length === 0) return addAll('sum', 'lost', even) + finish('sum', 'lost')
  return `${addAll('sum', 'lost', even)} ${addAll('odd', 'oddLost', odd)} const all = sum + odd;
    ${finish('all', `(lost + (oddLost + (${roundoff('sum', 'odd', 'all')})))`)}`
}

const extreme =
  (best: 'min' | 'max', report: 'best' | 'rank'): Formula =>
  ([first, ...rest], areWhole) => {
    const [beats, sign] = best === 'min' ? ['<', '-'] : ['>', '+']
    // Which element wins is hard to guess, and integers need no branch for it.
    const takeWhole = (item: string, n: number): string =>
      (report === 'rank' ? `rank ^= (rank ^ ${n + 1}) & -(${item} ${beats} best | 0); ` : '') +
      `best = (best + ${item} ${sign} Math.abs(best - ${item})) / 2;`
    const take = (item: string, n: number): string =>
      `if (!(best ${beats}= ${item}) && best === best) { best = ${item}; rank = ${n + 1}; }`
    const steps = rest.map(areWhole ? takeWhole : take)
    return `let best = ${first}, rank = 0; ${steps.join(' ')} v = ${report};`
  }

/** Without a branch, which a noisy mask would defeat. */
const logical =
  (operator: '|' | '&'): Formula =>
  (items) =>
    `v = (${+(operator === '&')}${items.map((item) => ` ${operator} +(${item} !== 0)`).join('')}) === 1;`

export const FORMULAS = {
  sum,
  mean: (items, areWhole) => `${sum(items, areWhole)} v /= ${items.length};`,
  min: extreme('min', 'best'),
  max: extreme('max', 'best'),
  argmin: extreme('min', 'rank'),
  argmax: extreme('max', 'rank'),
  any: logical('|'),
  all: logical('&'),
} satisfies Record<string, Formula>
