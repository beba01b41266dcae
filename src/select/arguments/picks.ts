// What picks items: indices along one dimension, or coordinates along several. Those dimensions are
// viewed as one, so that the same loops serve both.

import { isArrayInput } from '../../array/adopt.js'
import { formOf, layoutOf, view } from '../../array/record.js'
import type { NdArray } from '../../array/types.js'
import { show } from '../../check/show.js'
import { perDType } from '../../engine/codegen.js'
import { Walker } from '../../engine/walker.js'
import { axesOf, mergeAxes, unitAxis, type Axis } from '../../layout/axes.js'
import { broadcastLayout, broadcastShapes } from '../../layout/broadcast.js'
import type { Index } from '../../layout/indexing.js'
import { checkShape, extentOf, packedLayout, sizeOf } from '../../layout/shape.js'
import type { Layout, Shape } from '../../layout/shape.js'
import { checkIndices, kindOf, listFor, ownIndices, resolve } from './indices.js'
import type { Indices, Positions } from './indices.js'
import type { Many } from './inputs.js'

/** Indices, or coordinates: a list with an ndarray in it, beside which numbers and lists may stand. */
export type Choice = Many<Index> | readonly (Index | Many<Index>)[]

export interface Picks {
  /** The shape to which the coordinates broadcast. */
  readonly shape: Shape
  /** For each dimension in turn. */
  readonly coordinates: readonly Indices[]
}

const layoutOfIndices = ({ shape }: Indices): Layout => packedLayout(shape, 'row-major')

const checkCoordinate = (fn: string, given: unknown): Indices =>
  typeof given === 'object'
    ? checkIndices(fn, given)
    : { shape: [], values: checkIndices(fn, [given]).values }

/** Those of a step are copied. Any others may lie in the caller's memory. */
export function checkPicks(fn: string, given: unknown, isStep: boolean): Picks {
  const all =
    Array.isArray(given) && given.some(isArrayInput)
      ? Array.from(given, (each) => checkCoordinate(fn, each))
      : [checkIndices(fn, given)]
  const shape =
    all.length === 1 ? all[0].shape : checkShape(fn, broadcastShapes(fn, all.map(layoutOfIndices)))
  return { shape, coordinates: isStep ? all.map(ownIndices) : all }
}

/** The shape of the picked items, where that of the picks takes the place of their dimensions. */
export function pickedShape(fn: string, x: NdArray, dim: number, picks: Picks): Shape {
  const [{ shape }, count] = [formOf(x), picks.coordinates.length]
  if (dim + count <= shape.length) return shape.toSpliced(dim, count, ...picks.shape)
  throw new RangeError(
    `${fn}: ${count} coordinates are too many for shape ${show(shape)}, from dimension ${dim} on`,
  )
}

const addPanelFor = /*#__PURE__*/ perDType(
  (
    sums: Positions,
    k: number,
    positions: Positions,
    stride: number,
    offsets: readonly number[],
    [run, across]: readonly Axis[],
  ): number => {
    const laneStep = run.strides[0]
    const indexStep = run.strides[1]
    for (let row = 0; row < across.size; row++) {
      let lane = offsets[0] + row * across.strides[0]
      let j = offsets[1] + row * across.strides[1]
      for (const end = k + run.size; k < end; k++, lane += laneStep, j += indexStep) {
        sums[k] += lane + positions[j] * stride
      }
    }
    return k
  },
)

/**
 * Adds to `sums`, in row-major order, the offset of each element of `lanes`, and `stride` times the
 * position that `places` has for it. The two layouts have one shape.
 */
export function addOffsets(
  sums: Positions,
  layouts: readonly [lanes: Layout, places: Layout],
  positions: Positions,
  stride: number,
  codegen: boolean,
): void {
  const addPanel = addPanelFor(kindOf(positions, codegen), sums.length)
  const axes = mergeAxes(axesOf(layouts, 'row-major'))
  const panel = [axes.shift() ?? unitAxis(layouts), axes.shift() ?? unitAxis(layouts)]
  for (let walker = new Walker(axes, layouts), k = 0; walker.advance();) {
    k = addPanel(sums, k, positions, stride, walker.offsets, panel)
  }
}

const gcd = (a: number, b: number): number => (b === 0 ? Math.abs(a) : gcd(b, a % b))

/**
 * A view of `x` with `count` dimensions from `dim` on as one, and where the items of those lie along
 * it. It takes in any gaps between them, so every layout has such a view.
 */
export function flattened(x: NdArray, dim: number, count: number): [flat: NdArray, items: Layout] {
  const { shape, strides, offset } = layoutOf(x)
  const sizes = shape.slice(dim, dim + count)
  const steps = sizes.map((size, k) => (size > 1 ? strides[dim + k] : 0))
  const unit = steps.reduce(gcd, 0) || 1
  const items = { shape: sizes, strides: steps.map((step) => step / unit), offset: 0 }
  const [low, high] = extentOf(items)
  const flat = view(x, {
    shape: shape.toSpliced(dim, count, sizeOf(sizes) && high - low + 1),
    strides: strides.toSpliced(dim, count, unit),
    offset: offset + low * unit,
  })
  return [flat, { ...items, offset: 0 - low }]
}

/** A view of `x`, and the positions along its dimension `dim` of the picked items, in row-major order. */
export function locate(fn: string, x: NdArray, dim: number, picks: Picks): [NdArray, Positions] {
  const { shape, coordinates } = picks
  if (coordinates.length === 1) return [x, resolve(fn, coordinates[0], x, dim)]
  const [flat, items] = flattened(x, dim, coordinates.length)
  const sums = new (listFor(flat.shape[dim]))(sizeOf(shape))
  coordinates.forEach((indices, k) => {
    const positions = resolve(fn, indices, x, dim + k)
    const origin = { shape, strides: shape.map(() => 0), offset: k === 0 ? items.offset : 0 }
    const places = broadcastLayout(fn, layoutOfIndices(indices), shape)
    addOffsets(sums, [origin, places], positions, items.strides[k], x.codegen)
  })
  return [flat, sums]
}
