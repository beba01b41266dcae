// The reduction that a value stands for: one of ours, a flow around one, or any function of an array.

import { isRecord, packed, view } from '../../array/record.js'
import type { NdArray } from '../../array/types.js'
import { stepOf } from '../../call/steps.js'
import { mustBe } from '../../check/rules.js'
import { copyAs } from '../../copy/copy.js'
import { allocate, isTypedArray } from '../../dtype/buffer.js'
import { infoOf } from '../../dtype/table.js'
import { allDims, packedLayout, pickDims } from '../../layout/shape.js'
import { isNaN, not } from '../../math/logic.js'
import { compress } from '../../select/compress.js'
import { mapViews } from '../../traverse/mapViews.js'
import { asReadonly } from '../../view/asReadonly.js'
import { reshape } from '../../view/shapes.js'
import { max } from '../statistics/extremes.js'
import { definedBy } from './define.js'
import { isSmall } from './ofRun.js'
import { isPlain, reducedIn, type Reduction, type Statistic, type Unary } from './reduction.js'
import { rounded } from './result.js'

type Options = Statistic['options']

/** It is called for each window, and most have no NaN, which a maximum tells at the least cost. */
function withoutNaN(x: NdArray): NdArray {
  const { kind } = infoOf(x.dtype)
  const mayHaveNaN =
    kind === 'complex' || (kind === 'float' && x.length > 0 && Number.isNaN(max(x)))
  if (!mayHaveNaN) return x
  const flat = x.ndims === 1 ? x : reshape(x, [-1])
  const { dtype, data, offset, length, strides, codegen } = flat
  if (isSmall(flat) && isTypedArray(data)) {
    const kept = allocate('skipNaN', dtype, length) as typeof data
    let count = 0
    for (let n = 0, i = offset; n < length; n++, i += strides[0]) {
      if (data[i] === data[i]) kept[count++] = data[i]
    }
    return packed(dtype, kept, [count], 'row-major', { codegen, readonly: true })
  }
  return asReadonly(compress(flat, not(isNaN(flat))))
}

/** `f` of `x`, or of each part of it that the options would have a reduction reduce. */
export function applied(fn: string, given: Unary, options: Options, x: NdArray): unknown {
  const f = options.skipNaN ? (part: NdArray) => given(withoutNaN(part)) : given
  if (options.dims === undefined && !options.keepdims)
    return rounded({ fn, options }, f(asReadonly(x)))
  const reduces = reducedIn({ fn, options }, x.shape)
  const dims = allDims(x.ndims).sort((a, b) => +reduces[a] - +reduces[b])
  const kept = reduces.filter((is) => !is).length
  const results = mapViews(fn, view(x, pickDims(x, dims)), kept, f)
  const outer = x.shape.map((size, dim) => (reduces[dim] ? 1 : size))
  const layout = packedLayout([...outer, ...results.shape.slice(kept)], 'row-major')
  return rounded({ fn, options }, options.keepdims ? view(results, layout) : results)
}

function ofFunction(fn: string, f: Unary, options: Options = {}): Reduction {
  const whole = (x: NdArray): unknown => applied(fn, f, options, x)
  return {
    fn,
    statistics: [{ fn, options, reducers: {}, callback: { f, whole } }],
    assemble: (results, first = 0) => results[first],
    withDefaults: (defaults) => ofFunction(fn, f, { ...defaults, ...options }),
  }
}

/** Element-wise steps, a reduction, and more such steps. */
function ofFlow(
  before: Unary[],
  own: Reduction,
  after: Unary[],
  defaults: Options = {},
): Reduction {
  const { dtype, ...shared } = defaults
  const inner = own.withDefaults(shared)
  const [{ options }] = own.statistics
  const givesNumbers = options.dims === undefined && !options.keepdims
  return {
    fn: inner.fn,
    statistics: inner.statistics.map((each) =>
      before.length > 0
        ? { fn: each.fn, options: each.options, reducers: {}, flow: { before, inner: each } }
        : each,
    ),
    assemble(results, first) {
      let result = inner.assemble(results, first)
      // An array of results stands for numbers, on which the later steps would not wrap.
      if (
        givesNumbers &&
        isRecord(result) &&
        result.dtype !== 'float64' &&
        infoOf(result.dtype).family === 'number'
      ) {
        result = copyAs(inner.fn, result, 'float64')
      }
      return rounded(
        { fn: inner.fn, options: { dtype } },
        after.reduce((value, f) => f(value), result),
      )
    },
    withDefaults: (more) => ofFlow(before, own, after, { ...more, ...defaults }),
  }
}

/**
 * The reduction that the argument `name` of `fn` stands for. Along lanes, an array among the operands
 * of a flow has to meet one window, so there such a flow is a function like any other.
 */
export function reductionOf(
  fn: string,
  name: string,
  r: unknown,
  isAlongLanes: boolean = false,
): Reduction {
  const own = definedBy(fn, name, r)
  if (own) return own
  if (typeof r !== 'function') {
    throw new TypeError(mustBe(fn, name, 'a reduction, such as mean, or a function of an array', r))
  }
  // Given one array, `add` or `maximum` would only give a step.
  if ('assign' in r && !stepOf(r)) {
    throw new TypeError(`${fn}: ${name} combines two arrays; use a reduction, such as sum or max`)
  }
  const isElementwise = (f: Unary): unknown =>
    stepOf(f)?.operands?.every(({ ndims }) => !isAlongLanes || ndims === 0)
  const steps = stepOf(r)?.steps ?? []
  const [core, ...others] = steps.filter((f) => !isElementwise(f))
  const inner = others.length === 0 && definedBy(fn, name, core)
  if (!inner || !isPlain(inner)) return ofFunction(fn, r as Unary)
  const at = steps.indexOf(core)
  return ofFlow(steps.slice(0, at), inner, steps.slice(at + 1))
}
