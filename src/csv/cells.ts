// What a trimmed cell looks like, whatever the table around it.

import { parseDate } from './dates.js'

export const NUMBER = /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i
export const INFINITE = /^[+-]?inf(inity)?$/i
export const MISSING = /^([+-]?nan|#?n\/a|na|<na>|null|)$|^NaT$/i
/** Thousands in groups, for each decimal mark. */
export const GROUPED = {
  '.': /^[+-]?[1-9]\d{0,2}([,'’\s]\d{3}){1,6}(\.\d*)?$/,
  ',': /^[+-]?[1-9]\d{0,2}([.'’\s]\d{3}){1,6}(,\d*)?$/,
}
/** What may well stand for a missing value, though only the file's author can say. */
export const PLACEHOLDER =
  /^(none|nil|undefined|missing|unknown|n\.?[ad]\.?|[-–—.?*]+|#[a-z/0]+[!?])$/i

/** A true minus sign, full-width digits, and a space that does not break between thousands. */
export const tidy = (cell: string): string =>
  cell
    .trim()
    .replace(/\u2212|[－．０-９]/g, (each) => (each === '\u2212' ? '-' : each.normalize('NFKC')))
    .replace(/(?<=\d)[\xa0\u202f](?=\d{3}\b)/g, '')

export const isNumber = (cell: string): boolean =>
  [NUMBER, INFINITE, GROUPED['.'], GROUPED[',']].some((form) => form.test(cell))

export type Look = 'number' | 'date' | 'word' | 'nothing'

export function lookOf(cell: string): Look {
  if (isNumber(cell)) return 'number'
  if (MISSING.test(cell) || PLACEHOLDER.test(cell)) return 'nothing'
  return parseDate(cell) === undefined ? 'word' : 'date'
}

export const isValue = (cell: string): boolean => lookOf(cell) !== 'word'
