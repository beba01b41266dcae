import type { NdArray } from '../array/types.js'
import { checkOptions, FINITE, oneOf, type Rule } from '../check/rules.js'
import { show } from '../check/show.js'
import { fit } from '../dtype/convert.js'
import type { OfKind } from '../dtype/table.js'
import type { Shape } from '../layout/shape.js'
import { drawn } from './drawn.js'
import { logOfFraction } from './logarithm.js'
import { SEED_RULES, twisterFor, type Twister } from './twister.js'

type Float = OfKind<'float'>

interface Options<D> {
  /** An integer from 0 to 2^53 - 1. Without it, the values are random. */
  readonly seed?: number
  /** Default `'float64'`. A narrower one gets the same values, rounded. */
  readonly dtype?: D
}

const RULES = { ...SEED_RULES, dtype: oneOf<Float>(['float64', 'float32', 'float16']) }

const UNIFORM_RULES = { ...RULES, low: FINITE, high: FINITE }

/** A narrow dtype would turn what it cannot hold into infinities. */
function checkFit(fn: string, dtype: Float, options: Record<string, number>): void {
  for (const [name, value] of Object.entries(options)) {
    if (fit(dtype, value) !== undefined) continue
    throw new RangeError(`${fn}: ${name} ${show(value)} does not fit ${dtype}`)
  }
}

function fillUniform(out: Float64Array, twister: Twister, low: number, width: number): void {
  for (let i = 0; i < out.length; i++) out[i] = low + width * twister.fraction()
}

/**
 * Numbers spread evenly from `low` (default 0) up to `high` (default 1). One `seed` gives the same
 * on every host and in every release: those of NumPy's `RandomState(seed).uniform`. A narrower `dtype`
 * rounds them, possibly up to `high`.
 *
 * @example
 * toNested(randomUniform([2], { seed: 42 })) // => [0.3745401188473625, 0.9507143064099162]
 */
export function randomUniform<D extends Float = 'float64'>(
  shape: Shape,
  options?: Options<D> & { readonly low?: number; readonly high?: number },
): NdArray<NoInfer<D>> {
  const fn = 'randomUniform'
  const { seed, dtype = 'float64', low = 0, high = 1 } = checkOptions(fn, options, UNIFORM_RULES)
  if (low > high) throw new RangeError(`${fn}: low ${show(low)} is above high ${show(high)}`)
  checkFit(fn, dtype, { low, high })
  const width = high - low
  if (width === Infinity) {
    throw new RangeError(`${fn}: from low ${low} to high ${high} is too far for float64`)
  }
  const twister = twisterFor(seed)
  return drawn(fn, shape, dtype, (out) => fillUniform(out, twister, low, width)) as NdArray<D>
}

const SPREAD: Rule<number> = {
  ...FINITE,
  expected: 'a finite number of 0 or more',
  within: (std) => std >= 0 && std < Infinity,
}

const NORMAL_RULES = { ...RULES, mean: FINITE, std: SPREAD }

/** Marsaglia's polar method: a point in the unit disc gives two values. */
function fillNormal(out: Float64Array, twister: Twister, mean: number, std: number): void {
  for (let i = 0; i < out.length;) {
    const x = 2 * twister.fraction() - 1
    const y = 2 * twister.fraction() - 1
    const square = x * x + y * y
    if (square >= 1 || square === 0) continue
    const scale = Math.sqrt((-2 * logOfFraction(square)) / square)
    out[i++] = mean + std * (scale * y)
    if (i < out.length) out[i++] = mean + std * (scale * x)
  }
}

/**
 * Numbers from the normal (Gaussian) distribution with `mean` (default 0) and `std` (default 1). One
 * `seed` gives the same on every host and in every release: those of NumPy's
 * `RandomState(seed).normal`, but now and then for the last bits, in which NumPy's own builds differ.
 *
 * @example
 * toNested(randomNormal([2], { seed: 42 })) // => [0.4967141530112327, -0.13826430117118466]
 */
export function randomNormal<D extends Float = 'float64'>(
  shape: Shape,
  options?: Options<D> & { readonly mean?: number; readonly std?: number },
): NdArray<NoInfer<D>> {
  const fn = 'randomNormal'
  const { seed, dtype = 'float64', mean = 0, std = 1 } = checkOptions(fn, options, NORMAL_RULES)
  checkFit(fn, dtype, { mean, std })
  const twister = twisterFor(seed)
  return drawn(fn, shape, dtype, (out) => fillNormal(out, twister, mean, std)) as NdArray<D>
}
