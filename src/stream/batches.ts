// With no callback of a caller's in a pipeline, nobody can tell when an item is computed. So the steps at
// its start are done on many items at once, as work on one array.

import { blank, operandOf, view } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { stepOf } from '../call/steps.js'
import { isOneRun } from '../engine/fold.js'
import { hasFormula } from '../engine/js/lower.js'
import type { Stage } from '../engine/js/pipeline/stages.js'
import { BATCH_SIZE } from '../engine/limits.js'
import { relaid } from '../engine/operand.js'
import { hasNumericState } from '../engine/reducer.js'
import { forEachBlock } from '../layout/blocks.js'
import { reshapeLayout } from '../layout/reshape.js'
import { allDims, packedLayout, pickDims, sizeOf } from '../layout/shape.js'
import { onlyRegion } from './regions.js'
import type { Source } from './stream.js'
import { isTraceable, lanesOf, reducing, together, traced } from './viewItems.js'

export interface Batches {
  /** The number of stages that are done. */
  readonly done: number
  /** The results are elements, and not arrays. */
  readonly areScalars: boolean
  /** Gives the results along the first dimension of one array after another, until `visit` returns false. */
  forEach(visit: (batch: NdArray) => boolean): boolean
}

const stepIn = (stage: Stage | undefined): ReturnType<typeof stepOf> =>
  stage?.kind === 'map' ? stepOf(stage.callback) : undefined

/** The number of element-wise steps at the start. */
function countElementwise(stages: readonly Stage[]): number {
  const end = stages.findIndex((stage) => !stepIn(stage)?.operands)
  return end < 0 ? stages.length : end
}

/** Whether the stages are element-wise steps, perhaps a reduction, and arithmetic on its results. */
export function areAllOurs(stages: readonly Stage[]): boolean {
  const [last, ...rest] = stages.slice(countElementwise(stages))
  return (
    !last ||
    (stepIn(last)?.reduces !== undefined && rest.every((stage) => stepIn(stage)?.onNumbers))
  )
}

/** For stages that `areAllOurs`. Undefined if a fused loop is faster, or only plain calls will do. */
export function batchesOf(
  fn: string,
  source: Source,
  stages: readonly Stage[],
): Batches | undefined {
  const { arrays, size, views, elements } = source
  const given = views && !elements ? onlyRegion(views) : undefined
  if (!given) return undefined
  const flat = reshapeLayout(given.origins, [size], 'row-major')
  const region = flat ? { ...given, origins: flat } : given
  const outer = region.origins.shape.length
  const done = countElementwise(stages)
  let all: NdArray | undefined = together(arrays[0], region)
  for (const { callback } of stages.slice(0, done)) all &&= traced(all, outer, callback!)
  if (!all || !isTraceable(all)) return undefined
  if (done === stages.length)
    return flat && { done, areScalars: false, forEach: (visit) => visit(all) }

  const how = reducing(all, outer, stages[done].callback!)
  if (!how || !hasNumericState(how.reducer) || how.reducer.foldRows) return undefined
  const { reducer, weights, shape, reduceLanes } = how
  if (shape ? done + 1 < stages.length : hasFormula(lanesOf(fn, all, outer, how))) return undefined
  const reduces = [...region.origins.shape.map(() => false), ...how.reduces]
  if (
    !isOneRun(
      pickDims(
        all,
        allDims(all.ndims).filter((dim) => reduces[dim]),
      ),
    )
  )
    return undefined
  const [x, item] = [operandOf(all), shape ?? []]
  const most = Math.min(Math.ceil(BATCH_SIZE / sizeOf(item)), size)
  const results = blank(fn, reducer.gives ?? x.dtype, [most, ...item], 'row-major')
  const forEach: Batches['forEach'] = (visit) =>
    forEachBlock([x], allDims(outer), most, ([block]) => {
      reduceLanes(
        fn,
        { x: relaid(x, block), weights, areItems: true },
        reduces,
        reducer,
        results.data,
      )
      return visit(
        view(results, packedLayout([sizeOf(block.shape.slice(0, outer)), ...item], 'row-major')),
      )
    })
  return { done: done + 1, areScalars: !shape, forEach }
}
