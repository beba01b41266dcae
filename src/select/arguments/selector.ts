// The two calling forms, for functions whose other arguments may be arrays too. There the subject
// cannot be told by its type, so it is told by the number of arguments.

import { adopt, isArrayInput } from '../../array/adopt.js'
import { isRecord } from '../../array/record.js'
import type { ArrayOrList, AsNdArray, NdArray } from '../../array/types.js'
import { isMapCall, type Plans } from '../../call/dual.js'
import type { Explained, Explaining } from '../../call/explaining.js'
import { snapshot } from '../../call/keys.js'
import { MOVE } from '../../call/layoutPlans.js'
import { checkOptions, INTEGER } from '../../check/rules.js'
import { isPlainObject, show } from '../../check/show.js'
import { isScalar } from '../../dtype/convert.js'
import { checkDim } from '../../layout/shape.js'

/**
 * Checks the arguments that follow the subject, and gives the rest of the work. What `isStep` must
 * not see later writes to them.
 */
type Prepare = (args: readonly unknown[], isStep: boolean) => (subject: unknown) => unknown

const isOptions = (value: unknown): boolean =>
  value === undefined || (isPlainObject(value) && !isArrayInput(value) && !isScalar(value))

/** Builds both forms of a function with `arity` arguments between its subject and its options. */
export function dualByCount<F>(fn: string, arity: 1 | 2, prepare: Prepare, plans?: Plans): F {
  const call = (subject: unknown, ...rest: unknown[]): unknown => prepare(rest, false)(subject)
  const planned = plans?.(call)

  function piped(args: readonly unknown[]): unknown {
    const run = prepare(args, true)
    const [b, c, d] = args.map((arg) => snapshot(arg))
    // A plan reads arrays as they are at its own call.
    if (!planned || args.some(isArrayInput)) return run
    return (subject: unknown) => planned(subject, b, c, d) ?? run(subject)
  }

  return ((...args: unknown[]): unknown => {
    // `list.reduce(f)` passes an index and the list as well.
    if (args.length === 4 && arity === 1 && isMapCall(args.slice(1))) args.length = 2
    const isPiped = isOptions(args[arity])
    const most = arity + (isPiped ? 1 : 2)
    if (args.length > most && args.slice(most).some((extra) => extra !== undefined)) {
      throw new TypeError(`${fn}: too many arguments, got ${args.map((a) => show(a)).join(', ')}`)
    }
    if (isPiped) return piped(args)
    const [subject, b, c, d] = args
    // No plan serves an array of indices, and each of a new length would leave a key behind.
    return (isRecord(b) ? undefined : planned?.(subject, b, c, d)) ?? call(subject, b, c, d)
  }) as F
}

export interface DimOptions {
  readonly dim?: number
}

export const DIM_RULES = { dim: INTEGER }

export type Selector<Choice> = Explaining<[choice: Choice], DimOptions> & {
  <X extends ArrayOrList>(x: X, choice: Choice, options?: DimOptions): AsNdArray<X>
  (choice: Choice, options?: DimOptions): <X extends ArrayOrList>(x: X) => AsNdArray<X>
} & Explained<ArrayOrList, Choice, DimOptions>

/** A function of an array, a choice along one of its dimensions, and `{ dim }`. It only moves elements. */
export const selector = <F>(
  fn: string,
  defaultDim: number,
  prepare: (choice: unknown, isStep: boolean) => (x: NdArray, dim: number) => NdArray,
): F =>
  dualByCount(
    fn,
    1,
    ([choice, options], isStep) => {
      const { dim = defaultDim } = checkOptions(fn, options, DIM_RULES)
      const select = prepare(choice, isStep)
      return (subject) => {
        const x = adopt(fn, subject)
        return select(x, checkDim(fn, dim, x.shape))
      }
    },
    MOVE,
  )
