// The result of a tally.

import { formOf, isRecord } from '../../array/record.js'
import type { NdArray } from '../../array/types.js'
import { isPlainObject } from '../../check/show.js'
import { copyAs } from '../../copy/copy.js'
import { isTypedArray, type Indexed } from '../../dtype/buffer.js'
import { identity, toElement } from '../../dtype/convert.js'
import { infoOf, isIntegral, type DType } from '../../dtype/table.js'
import { writeAt } from '../../engine/access.js'
import { finishInto } from '../../engine/finish.js'
import { withPoolOf } from '../../engine/reducer.js'
import { mapArrays } from '../../math/mapValues.js'
import { maker } from './maker.js'
import { givesScalar, type Maker, type Reduction, type Statistic, type Tally } from './reduction.js'
import { checkWeights, withShape } from './tally.js'
import { MIN_GENERATED } from '../../engine/limits.js'

const converted = (fn: string, x: NdArray, dtype: DType): NdArray =>
  isIntegral(dtype) ? mapArrays(fn, [x], identity, { dtype }) : copyAs(fn, x, dtype)

/** A result in the dtype that the options ask for. Of several arrays, that is for the first. */
export function rounded(statistic: Pick<Statistic, 'fn' | 'options'>, result: unknown): unknown {
  const { fn, options } = statistic
  const { dtype } = options
  if (!dtype) return result
  if (isRecord(result)) return result.dtype === dtype ? result : converted(fn, result, dtype)
  const [name, first] = isPlainObject(result) ? Object.entries(result)[0] : []
  if (!isRecord(first)) return toElement(fn, dtype, result)
  return { ...(result as object), [name!]: rounded(statistic, first) }
}

/** The slots of a state from field `first` on, of which `length` fields are needed. */
function stateFrom(state: Indexed<unknown>, first: number, length: number): Indexed<unknown> {
  if (first === 0) return state
  if (isTypedArray(state)) return withPoolOf(state, state.subarray(first, first + length))
  return (state as unknown[]).slice(first, first + length)
}

/** Gives the result of the slots that start at field `first` of the state, as often as it is asked. */
export type Finisher = (first: number) => unknown

function arrayFinisher(tally: Tally, make: Maker): Finisher {
  const { reducer, state, slots, resultShape } = tally
  const { finish, gives = tally.dtype } = reducer
  const width = reducer.start.length
  return (first) => {
    const out = make(gives, resultShape)
    if (slots >= MIN_GENERATED) finishInto(out, reducer, stateFrom(state, first, slots * width))
    else {
      const { access } = formOf(out)
      for (let n = 0; n < slots; n++)
        writeAt(access, out.data, n, finish(state, first + n * width, 0))
    }
    return out
  }
}

/** Settles all that follows from the shape of a tally, so its state may change afterwards. */
export function finisher(
  tally: Tally,
  make: Maker = maker(tally.statistic.fn, tally.codegen),
): Finisher {
  const { statistic, reducer, state, shape, slots } = tally
  const { fn, options, present } = statistic
  checkWeights(statistic, shape, true)
  if (present) {
    const length = slots * reducer.start.length
    return (first) => {
      const own = first === 0 ? tally : withShape(tally, shape, stateFrom(state, first, length))
      return rounded(statistic, present(own, make))
    }
  }
  const isScalar = givesScalar(statistic, shape.length)
  // An array can say that nothing was left only if it holds floats.
  const givesNaN =
    options.skipNaN && (isScalar || infoOf(reducer.gives ?? tally.dtype).kind === 'float')
  if (tally.count === 0 && reducer.needsElements && !givesNaN) {
    throw new RangeError(`${fn}: there are no elements`)
  }
  const { finish } = reducer
  return isScalar
    ? (first) => rounded(statistic, finish(state, first, 0))
    : arrayFinisher(tally, make)
}

export const finished = (tally: Tally): unknown => finisher(tally)(0)

/** The result of a reduction, from the tally of each of its statistics. */
export const resultOf = (reduction: Reduction, tallies: readonly Tally[]): unknown =>
  reduction.assemble(tallies.map(finished))
