// Reductions written out for a known, small number of elements. Each gives the bits of its reducer.

import { GROUPS, roundoff, tree, type Operate } from '../summation.js'

/** Code that sets `v` to the reduction of `items`, which `areWhole` if they are integers. */
type Formula = (items: readonly string[], areWhole: boolean) => string

const operate: Operate<string> = (operator, a, b) => `(${a} ${operator === 'add' ? '+' : '-'} ${b})`

const sum: Formula = (items, areWhole) => {
  if (areWhole) return `v = ${items.join(' + ')};`
  let [code, done] = ['', 0]
  for (const size of GROUPS) {
    for (; items.length - done >= size; done += size) {
      const group = tree(items.slice(done, done + size), operate)
      code +=
        done === 0
          ? `let sum = 0 + ${group}, lost = 0;`
          : `{ const b = ${group}, c = sum + b; lost += ${roundoff('sum', 'b', 'c', operate)}; sum = c; }`
    }
  }
  // Past an infinity, what was lost is NaN.
  return `${code} v = lost === lost ? sum + lost : sum;`
}

/** The squared deviations from the mean, in the order of the fold in variance.ts. */
const squares: Formula = (items) => {
  function total(terms: readonly string[]): string {
    const whole = terms.length - (terms.length % 8)
    const lanes = ['0', '0']
    for (let n = 0; n < whole; n += 8) {
      for (const lane of [0, 1])
        lanes[lane] += ` + ${tree(
          [0, 2, 4, 6].map((k) => terms[n + k + lane]),
          operate,
        )}`
    }
    return [`(${lanes[0]}) + (${lanes[1]})`, ...terms.slice(whole)].join(' + ')
  }
  const distances = items.map((item) => `(${item} - ${items[0]})`)
  // Of finite elements, NaN can come only from distances that overflow.
  return `const mean = (${total(distances)}) / ${items.length};
    const ${distances.map((distance, n) => `e${n} = ${distance} - mean`).join()};
    v = ${total(items.map((_, n) => `e${n} * e${n}`))};
    if (v !== v && ${items.map((item) => `${item} * 0`).join(' + ')} === 0) v = Infinity;`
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
    const inTurn = `let best = ${first}, rank = 0; ${steps.join(' ')} v = ${report};`
    if (areWhole || report === 'rank') return inTurn
    // `Math` differs only in which of two zeros it gives.
    return `v = Math.${best}(${[first, ...rest].join()}); if (v === 0) { ${inTurn} }`
  }

/** Without a branch, which a noisy mask would defeat. */
const logical =
  (operator: '|' | '&'): Formula =>
  (items) =>
    `v = (${+(operator === '&')}${items.map((item) => ` ${operator} +(${item} !== 0)`).join('')}) === 1;`

export const FORMULAS = {
  sum,
  mean: (items, areWhole) => `${sum(items, areWhole)} v /= ${items.length};`,
  product: (items) => `v = ${items.join(' * ')};`,
  squares,
  min: extreme('min', 'best'),
  max: extreme('max', 'best'),
  argmin: extreme('min', 'rank'),
  argmax: extreme('max', 'rank'),
  any: logical('|'),
  all: logical('&'),
} satisfies Record<string, Formula>
