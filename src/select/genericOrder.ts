import { show } from '../check/show.js'
import { infoOf, type DType } from '../dtype/table.js'

/** The kinds of generic elements that have an order. The stored states of `unique` have these numbers. */
export const [NUMBER, BOOLEAN, DATE, BIGINT, TEXT] = [0, 1, 2, 3, 4]

export function kindOf(fn: string, value: unknown): number {
  if (typeof value === 'string') return TEXT
  if (typeof value === 'number') return NUMBER
  if (typeof value === 'bigint') return BIGINT
  if (typeof value === 'boolean') return BOOLEAN
  if (value instanceof Date) return DATE
  throw new TypeError(`${fn}: can order numbers, strings or dates, got ${show(value)}`)
}

/** Values on one scale compare with `<`. Between scales, `<` gives no order. */
const scaleOf = (kind: number): number => (kind === TEXT || kind === DATE ? kind : NUMBER)

/** What `<` can order, for values that must all be on the scale of `first`. */
export function keysOf(fn: string, values: readonly unknown[], first: unknown): number[] {
  return values.map((value) => {
    const isAlike = scaleOf(kindOf(fn, first)) === scaleOf(kindOf(fn, value))
    if (isAlike) return (value as number).valueOf()
    throw new TypeError(`${fn}: cannot order ${show(first)} and ${show(value)}`)
  })
}

export function checkOrdered(fn: string, dtype: DType): void {
  if (infoOf(dtype).kind !== 'complex') return
  throw new TypeError(`${fn}: not defined for dtype ${dtype}, whose elements have no order`)
}

/** The stable order of a lane of a generic array. NaN and invalid dates come last. */
export function genericOrder(fn: string, lane: readonly unknown[], descending: boolean): number[] {
  const keys = keysOf(fn, lane, lane[0])
  const sign = descending ? -1 : 1
  const isLast = (i: number): number => Number(Number.isNaN(keys[i]))
  return Array.from(keys.keys()).sort((i, j) =>
    keys[i] < keys[j] ? -sign : keys[i] > keys[j] ? sign : isLast(i) - isLast(j),
  )
}
