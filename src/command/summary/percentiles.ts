// The bins tell in which narrow range each percentile lies. Where the input can be read again, a
// further pass counts the values of that range, or if they are too many, bins them more finely.

import type { NdArray } from '../../array/types.js'
import { linear } from '../../reduce/statistics/quantile/ranks.js'
import { binsOf, joinBins, totalOf, type Bins } from './bins.js'
import { elementsOf, numbersOf, type Figures } from './job.js'

export const PERCENTILES = [1, 25, 50, 75, 99]
/** The distinct values that one pass holds, in all. A range may always hold a thousand. */
const MAX_HELD = 2 ** 20

/** Reads the input again: for each batch, an array for each of the figures. */
export type Pass = () => AsyncIterable<NdArray[]> | Iterable<NdArray[]>

export interface Result extends Figures {
  readonly percentiles: readonly number[]
  /** The most by which they can be off. */
  readonly error: number
}

/** The element of some rank lies from `low` to `high`, and is known if those are equal. */
interface Bounds {
  readonly low: number
  readonly high: number
}

const exactly = (value: number): Bounds => ({ low: value, high: value })

function boundsIn({ exponent, first, counts }: Bins, rank: number): Bounds {
  const bin = first + counts.findIndex((count) => (rank -= count) < 0)
  const edge = (i: number): number =>
    Math.max(Math.min(i * 2 ** exponent, Number.MAX_VALUE), -Number.MAX_VALUE)
  return { low: edge(bin), high: edge(bin + 1) }
}

function firstBounds({ bins, isWhole, lowest, min, max }: Figures, rank: number): Bounds {
  if (rank < lowest) return exactly(-Infinity)
  if (!bins || rank >= lowest + totalOf(bins)) return exactly(Infinity)
  const { low, high } = boundsIn(bins, rank - lowest)
  if (isWhole && bins.exponent === 0) return exactly(low)
  return { low: Math.max(low, Number(min)), high: Math.min(high, Number(max)) }
}

/** What one pass learns of the values within some bounds. */
class Tally {
  private below = 0
  private bins: Bins | null = null
  private readonly counts = new Map<number, number>()

  constructor(private readonly bounds: Bounds) {}

  add(values: Float64Array, most: number): void {
    const { counts } = this
    const { low, high } = this.bounds
    const inside: number[] = []
    let [below, min, max] = [0, high, low]
    for (let i = 0; i < values.length; i++) {
      const value = values[i]
      below += +(value < low)
      // Unlike `&&`, this is one branch that is nearly never taken.
      if (+(value >= low) & +(value <= high)) inside.push(value)
    }
    for (const value of inside) {
      if (counts.size <= most) counts.set(value, (counts.get(value) ?? 0) + 1)
      ;[min, max] = [Math.min(min, value), Math.max(max, value)]
    }
    this.below += below
    if (inside.length > 0) this.bins = joinBins(this.bins, binsOf(inside, min, max, false))
  }

  narrowed(rank: number, most: number): Bounds {
    let left = rank - this.below
    if (left < 0 || left >= totalOf(this.bins)) throw new Error('it changed while it was read')
    if (this.counts.size > most) return boundsIn(this.bins!, left)
    const sorted = Float64Array.from(this.counts.keys()).sort()
    return exactly(sorted.find((value) => (left -= this.counts.get(value)!) < 0)!)
  }
}

/** The search for the element of one rank. */
interface Search extends Bounds {
  readonly rank: number
}

const isOpen = ({ low, high }: Bounds): boolean => low < high
const keyOf = ({ low, high }: Bounds): string => `${low} ${high}`
const middleOf = ({ low, high }: Bounds): number => (low === high ? low : low / 2 + high / 2)

/** The searches of each array after one more pass. Those with the same bounds share a tally. */
async function afterPass(all: readonly Search[][], pass: Pass): Promise<Search[][]> {
  const tallies = all.map(
    (searches) => new Map(searches.filter(isOpen).map((each) => [keyOf(each), new Tally(each)])),
  )
  const most = Math.max(MAX_HELD / tallies.reduce((sum, { size }) => sum + size, 0), 1000)
  for await (const arrays of pass()) {
    for (const [k, x] of arrays.entries()) {
      if (tallies[k].size === 0) continue
      const values = elementsOf(numbersOf(x), 'float64') as Float64Array
      for (const tally of tallies[k].values()) tally.add(values, most)
    }
  }
  return all.map((searches, k) =>
    searches.map((each) => ({
      ...each,
      ...tallies[k].get(keyOf(each))?.narrowed(each.rank, most),
    })),
  )
}

function between(low: number, high: number, share: number): number {
  if (low === high) return low
  return Number.isFinite(high - low) ? linear(low, high, share) : low * (1 - share) + high * share
}

const positionsIn = ({ count }: Figures): number[] =>
  count > 0 ? PERCENTILES.map((percent) => ((count - 1) * percent) / 100) : []

/** With no way to read the input `again`, each is the middle of its bin. */
export async function withPercentiles(all: readonly Figures[], again?: Pass): Promise<Result[]> {
  let searches = all.map((figures) =>
    positionsIn(figures)
      .flatMap((at) => [Math.floor(at), Math.ceil(at)])
      .map((rank) => ({ rank, ...firstBounds(figures, rank) })),
  )
  while (again && searches.flat().some(isOpen)) searches = await afterPass(searches, again)
  return all.map((figures, k) => {
    const middles = searches[k].map(middleOf)
    return {
      ...figures,
      percentiles: positionsIn(figures).map((at, i) =>
        between(middles[2 * i], middles[2 * i + 1], at % 1),
      ),
      error: Math.max(0, ...searches[k].map(({ low, high }) => (high - low) / 2 || 0)),
    }
  })
}
