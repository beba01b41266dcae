// The names of the columns, and the options that pick some.

import { show } from '../check/show.js'
import { isNumber } from './cells.js'
import type { Settings } from './options.js'

/** The names in a comment, less its mark, as `np.savetxt` writes them above the data. */
export function namesInComment(
  text: string,
  delimiter: string,
  width: number,
): string[] | undefined {
  const names = text.split(delimiter === ' ' ? / +/ : delimiter).map((name) => name.trim())
  const isProse = text === '' || (width === 1 && /\s/.test(text))
  return names.length === width && !isProse && !names.some(isNumber) ? names : undefined
}

/** A column with no name has its number, and a second `a` is `a.1`, as in pandas. */
export function distinctNames(header: readonly string[] | undefined, width: number): string[] {
  if (!header) return Array.from({ length: width }, (_, k) => String(k + 1))
  const given = new Set(header)
  const uses = new Map<string, number>()
  return header.map((name, k) => {
    const stem = name || String(k + 1)
    let count = name ? (uses.get(name) ?? 0) : Number(given.has(stem))
    while (count > 0 && given.has(`${stem}.${count}`)) count++
    const distinct = count > 0 ? `${stem}.${count}` : stem
    uses.set(name, count + 1)
    given.add(distinct)
    return distinct
  })
}

/** The columns that the options ask for, counted from 0. A name to drop drops all that have it. */
export function chosenColumns(
  names: readonly string[],
  header: readonly string[] = [],
  { fn, columns, drop = [], types = {} }: Settings,
): number[] {
  let byName: Map<string, number> | undefined
  function find(column: number | string): number {
    byName ??= new Map(names.map((name, k) => [name, k]))
    const k =
      typeof column === 'number' ? column - 1 : (byName.get(column) ?? header.indexOf(column))
    if (k >= 0 && k < names.length) return k
    throw new RangeError(`${fn}: there is no column ${show(column)}; they are ${show(names)}`)
  }
  Object.keys(types).forEach(find)
  const dropped = new Set([
    ...drop.map(find),
    ...drop.filter((column) => typeof column === 'string'),
  ])
  const asked = columns ? new Set(columns.map(find)) : names.keys()
  const kept = [...asked].filter((k) => !dropped.has(k) && !dropped.has(header[k]))
  if (kept.length === 0) throw new RangeError(`${fn}: every column is left out`)
  return kept
}
