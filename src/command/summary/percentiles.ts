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

  constructor(readonly bounds: Bounds) {}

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

/** With no way to read the input `again`, each is the middle of its bin. */
export async function withPercentiles(
  all: readonly Figures[],
  again: Pass | undefined,
): Promise<Result[]> {
  const positions = all.map(({ count }) =>
    count > 0 ? PERCENTILES.map((p) => ((count - 1) * p) / 100) : [],
  )
  const ranks = positions.map((each) => each.flatMap((at) => [Math.floor(at), Math.ceil(at)]))
  let bounds = ranks.map((each, k) => each.map((rank) => firstBounds(all[k], rank)))
  while (again && bounds.flat().some(({ low, high }) => low < high)) {
    const tallies = bounds.map(
      (each) =>
        new Map(
          each
            .filter(({ low, high }) => low < high)
            .map((b) => [`${b.low} ${b.high}`, new Tally(b)]),
        ),
    )
    const most = Math.max(MAX_HELD / tallies.reduce((sum, { size }) => sum + size, 0), 1000)
    for await (const arrays of again()) {
      tallies.forEach((each, k) => {
        const values =
          each.size > 0 && (elementsOf(numbersOf(arrays[k]), 'float64') as Float64Array)
        if (values) for (const tally of each.values()) tally.add(values, most)
      })
    }
    bounds = bounds.map((each, k) =>
      each.map((b, i) => tallies[k].get(`${b.low} ${b.high}`)?.narrowed(ranks[k][i], most) ?? b),
    )
  }
  return all.map((figures, k) => {
    const middles = bounds[k].map(({ low, high }) => (low === high ? low : low / 2 + high / 2))
    const percentiles = positions[k].map((at, i) => {
      const [low, high, share] = [middles[2 * i], middles[2 * i + 1], at % 1]
      if (low === high) return low
      return Number.isFinite(high - low)
        ? linear(low, high, share)
        : low * (1 - share) + high * share
    })
    return {
      ...figures,
      percentiles,
      error: Math.max(0, ...bounds[k].map(({ low, high }) => (high - low) / 2 || 0)),
    }
  })
}
