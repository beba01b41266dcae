// From cells to numbers. `Number` alone would read an empty cell as 0, and any other text as NaN.

const NUMBER = /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i
const INTEGER = /^([+-]?\d+)(\.0*)?$/
const MISSING = /^([+-]?nan|#?n\/a|na|<na>|null|)$/i
const INFINITE = /^[+-]?inf(inity)?$/i
/** One and a bit in some countries, and more than a thousand in others. */
const TWO_WAYS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/
const GROUPED = {
  '.': /^[+-]?[1-9]\d{0,2}([,'\s]\d{3})+(\.\d*)?$/,
  ',': /^[+-]?[1-9]\d{0,2}([.'\s]\d{3})+(,\d*)?$/,
}

export const isNumber = (cell) => [NUMBER, MISSING, INFINITE].some((form) => form.test(cell))

const markIn = (cell) => /[.,]/.exec(cell)?.[0]

/** The decimal mark, if these cells show it. Semicolons come from countries where a point groups. */
export function decimalMarkOf(cells, delimiter) {
  const telling = cells.find((cell) => NUMBER.test(cell) && markIn(cell) && !TWO_WAYS.test(cell))
  return telling ? markIn(telling) : delimiter === ';' ? undefined : '.'
}

function toFloat(text, refuse, mayRound) {
  const value = Number(text)
  if (!Number.isFinite(value)) refuse('is too large for float64')
  const digits = !mayRound && Math.abs(value) >= 2 ** 53 && INTEGER.exec(text)?.[1]
  if (digits && BigInt(digits) !== BigInt(value)) {
    refuse('would be rounded; pass --dtype int64 to keep it, or --dtype float64 to round it')
  }
  return value
}

function toInteger(text, refuse) {
  const value = BigInt(INTEGER.exec(text)?.[1] ?? refuse('is not an integer'))
  return BigInt.asIntN(64, value) === value ? value : refuse('is too large for int64')
}

/** Gives the function from a row to its numbers. `seenMark` serves where no option gives one. */
export function numberReader(seenMark, { decimal, dtype, drop }) {
  let mark = decimal ?? seenMark
  const dropped = [...new Set(drop)].sort((a, b) => a - b)
  const columnAt = (position) => dropped.reduce((n, gone) => n + Number(gone <= n), position + 1)

  /** The cell as JavaScript spells numbers. */
  function spelt(cell, position, refuse) {
    if (decimal && GROUPED[decimal].test(cell)) {
      return cell.replaceAll(/[.,'\s]/g, (each) => (each === decimal ? '.' : ''))
    }
    const own = markIn(cell)
    const isPlain = NUMBER.test(cell)
    if (isPlain && !TWO_WAYS.test(cell)) mark ??= own
    if (isPlain && (!own || own === mark)) return cell.replace(',', '.')
    if (decimal) refuse(`is not a number with the decimal mark '${decimal}'`)
    if (isPlain || Object.values(GROUPED).some((form) => form.test(cell))) {
      refuse('depends on the decimal mark; pass --decimal . or --decimal ,')
    }
    return refuse(`is not a number; --drop ${columnAt(position)} leaves out its column`)
  }

  return ({ line, cells }) =>
    cells.map((cell, position) => {
      const refuse = (why) => {
        throw new Error(`line ${line}: '${cell}' ${why}`)
      }
      if (dtype === 'int64') return toInteger(cell && spelt(cell, position, refuse), refuse)
      if (MISSING.test(cell)) return NaN
      if (INFINITE.test(cell)) return cell.startsWith('-') ? -Infinity : Infinity
      return toFloat(spelt(cell, position, refuse), refuse, dtype === 'float64')
    })
}
