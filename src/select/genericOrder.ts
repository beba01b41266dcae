import { show } from '../check/show.js'

/** Values of one kind compare with `<`. Between kinds, `<` gives no order. */
function kindOf(fn: string, value: unknown): string {
  const type = typeof value
  if (type === 'number' || type === 'bigint' || type === 'boolean') return 'number'
  if (type === 'string') return type
  if (value instanceof Date) return 'date'
  throw new TypeError(`${fn}: can order numbers, strings or dates, got ${show(value)}`)
}

/** The stable order of a lane of a generic array. NaN and invalid dates come last. */
export function genericOrder(fn: string, lane: readonly unknown[], descending: boolean): number[] {
  const kind = kindOf(fn, lane[0])
  const keys = lane.map((value) => {
    if (kindOf(fn, value) === kind) return (value as number).valueOf()
    throw new TypeError(`${fn}: cannot order ${show(lane[0])} and ${show(value)}`)
  })
  const sign = descending ? -1 : 1
  const isLast = (i: number): number => Number(Number.isNaN(keys[i]))
  return Array.from(keys.keys()).sort((i, j) =>
    keys[i] < keys[j] ? -sign : keys[i] > keys[j] ? sign : isLast(i) - isLast(j),
  )
}
