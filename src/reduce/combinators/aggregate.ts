import { checkOptions, FINITE, mustBe } from '../../check/rules.js'
import { isPlainObject, show } from '../../check/show.js'
import { isOptions } from '../../stream/sources.js'
import { defineWith, RULES } from '../machinery/define.js'
import { reductionOf } from '../machinery/reductionOf.js'
import type { Reduction } from '../machinery/reduction.js'
import type { Aggregating } from '../machinery/signatures.js'

const FN = 'aggregate'

function combined(members: readonly (readonly [key: string, member: Reduction])[]): Reduction {
  const statistics = members.flatMap(([, member]) => member.statistics)
  if (new Set(statistics.map(({ options }) => options.concatenate ?? false)).size > 1) {
    throw new TypeError(`${FN}: the members share one stream, so they must agree on concatenate`)
  }
  // A copy of this has each key as its own, even one named `__proto__`.
  const keyed = Object.fromEntries<unknown>(members.map(([key]) => [key, undefined]))
  return {
    fn: FN,
    statistics,
    assemble(results, first = 0) {
      const assembled = { ...keyed }
      for (const [key, member] of members) {
        assembled[key] = member.assemble(results, first)
        first += member.statistics.length
      }
      return assembled
    },
    withDefaults: (options) =>
      combined(members.map(([key, member]) => [key, member.withDefaults(options)])),
  }
}

function prepare(members: unknown, options: unknown): Reduction {
  if (!isPlainObject(members) || Object.keys(members).length === 0) {
    throw new TypeError(mustBe(FN, 'the members', 'an object of one or more reductions', members))
  }
  const defaults = checkOptions(FN, options, { ...RULES, ddof: FINITE })
  return combined(
    Object.entries(members).map(([key, r]) => [
      key,
      reductionOf(FN, `member ${show(key)}`, r).withDefaults(defaults),
    ]),
  )
}

/**
 * A reduction that does several in one pass, and gives their results under the same keys. The
 * options apply to each member that does not set them itself. On an array, a member may be any function
 * of it: with `dims` that gets each lane, and with `skipNaN` the other elements, in one dimension.
 *
 * @example
 * pipe(array([1, NaN, 5]), aggregate({ count, mean, top: max }, { skipNaN: true })) // => { count: 2, mean: 3, top: 5 }
 */
export const aggregate: Aggregating = defineWith({
  fn: FN,
  arity: 1,
  prepare,
  isPiped: (args) => isOptions(args[0]),
})
