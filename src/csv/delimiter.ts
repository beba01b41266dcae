import { isValue } from './cells.js'
import type { Settings } from './options.js'

const NAMED: Readonly<Record<string, string>> = { tab: '\t', space: ' ' }
/** A tie goes to the earlier one, since a comma may be decimal and a space may be padding. */
const CANDIDATES = [';', '\t', '|', ',', ' ']
/** So many cells of a line show the delimiter as well as all of them. */
const MAX_CELLS = 64
/** A number with a decimal comma, or a line with no candidate in it. */
const ONE_CELL = /^ *([+-]?[\d.]*,\d+(e[+-]?\d+)?|[^,;|\s]+) *$/i
const QUOTED = '(?<![^\\s,;|"])"([^"]*)(?:"|$)'

/** The delimiter that a line declares, in Excel's way. */
export const declaredIn = (line: string = ''): string | undefined =>
  /^"?sep=(.)"?$/i.exec(line)?.[1]

/**
 * The best score of any one width: a point for each line of it, and one for each of their values.
 * A delimiter on which every line agrees, the header too, beats any other.
 */
function scoreOf(delimiter: string, lines: readonly string[]): number {
  const scores = new Map<number, number>()
  const rows = lines.map((line) =>
    delimiter === ' ' ? line.trim().split(/ +/, MAX_CELLS) : line.split(delimiter, MAX_CELLS),
  )
  let hasValues = false
  for (const cells of rows) {
    const values = cells.map((cell) => cell.trim()).filter((cell) => cell && isValue(cell)).length
    // The comma also stands for one column of values.
    if (cells.length === 1 && (delimiter !== ',' || values === 0)) continue
    scores.set(cells.length, (scores.get(cells.length) ?? 0) + 1 + values)
    hasValues ||= values > 0
  }
  // Any text has spaces.
  if (delimiter === ' ' && !hasValues) return 0
  const isUnanimous = rows.every(({ length }) => length > 1 && length === rows[0].length)
  return Math.max(0, ...scores.values()) * (isUnanimous ? MAX_CELLS * lines.length : 1)
}

/** The delimiter of a table that starts with `lines`, unless the settings have one. `comment` is a pattern. */
export function delimiterOf(
  lines: readonly string[],
  comment: string,
  { delimiter: given = declaredIn(lines[0]), decimal }: Settings,
): string {
  if (given !== undefined) return NAMED[given] ?? given
  const text = lines.map((line) => line.slice(0, 2 ** 16)).join('\n')
  const standIn = (_: string, cell?: string): string =>
    cell === undefined ? '' : isValue(cell) ? '0' : 'x'
  const bare = text
    .replace(new RegExp(`${comment}|${QUOTED}`, 'g'), standIn)
    .split('\n')
    .filter((line) => line.trim())
  // In one column of numbers, a comma that is the decimal mark separates nothing.
  if (decimal === ',' && !/",|,"/.test(text) && bare.every((line) => ONE_CELL.test(line)))
    return ';'
  const scores = CANDIDATES.map((each) => scoreOf(each, bare))
  const best = Math.max(...scores)
  return best > 0 ? CANDIDATES[scores.indexOf(best)] : ','
}
