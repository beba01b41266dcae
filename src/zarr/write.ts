import { adopt } from '../array/adopt.js'
import { copyAs } from '../copy/copy.js'
import type { ArrayInput } from '../array/types.js'
import { abortable, SIGNAL } from '../async/flow.js'
import { toAsyncStream, type AsyncSource } from '../async/sources.js'
import { checkOptions, mustBe } from '../check/rules.js'
import { show } from '../check/show.js'
import { CASTING, checkCast, type Casting } from '../dtype/casting.js'
import { PackedBuffer } from '../dtype/packed.js'
import { packedLayout, sameList } from '../layout/shape.js'
import { parseSlice, resolveSlice, type Selection, type SliceSpec } from '../layout/slice.js'
import { checkZarr, dtypeOfZarr, type ZarrArray } from './store.js'

const FN = 'writeZarr'

/** Loaded on first use: it is an optional peer, and `require` cannot load it on Node 20. */
async function loadZarrita(): Promise<typeof import('zarrita')> {
  try {
    return await import('zarrita')
  } catch (cause) {
    throw new Error(`${FN}: needs the zarrita package; run npm install zarrita`, { cause })
  }
}

function selectionsFor(z: ZarrArray, spec: unknown, shape: readonly number[]): Selection[] {
  const selections = resolveSlice(z.shape, parseSlice(spec))
  if (!selections.every((each): each is Selection => each !== 'new' && each.step > 0)) {
    throw new RangeError(mustBe(FN, 'a spec', 'free of None and negative steps', spec))
  }
  const selected = selections.filter(({ dropped }) => !dropped).map(({ count }) => count)
  if (sameList(selected, shape)) return selections
  throw new RangeError(
    `${FN}: ${show(spec)} selects shape ${show(selected)} of ${show(z.shape)}, but the tile has ${show(shape)}`,
  )
}

/**
 * Writes `[slice spec, array]` pairs, such as those of `zarrTiles` or `tileEntries`, one after
 * another. Each is checked before any of it is written; `casting` defaults to `'mostly-safe'`.
 *
 * @example
 * import * as zarr from 'zarrita'
 * const z = await zarr.create(new Map(), { shape: [3], chunkShape: [2], dtype: 'float64' })
 * await writeZarr(z, tileEntries(array([1, 2, 3]), z.chunks))
 * toNested(asArray(await zarr.get(z))) // => [1, 2, 3]
 */
export async function writeZarr(
  z: ZarrArray,
  tiles: AsyncSource<readonly [spec: SliceSpec, tile: ArrayInput]>,
  options?: { readonly casting?: Casting; readonly signal?: AbortSignal },
): Promise<void> {
  checkZarr(FN, z)
  const { casting = 'mostly-safe', signal } = checkOptions(FN, options, {
    casting: CASTING,
    signal: SIGNAL,
  })
  const dtype = dtypeOfZarr(z)
  if (dtype === 'generic') throw new TypeError(`${FN}: cannot write Zarr dtype ${z.dtype}`)
  const source = toAsyncStream(FN, tiles)
  const { set } = await loadZarrita()

  for await (const pair of abortable(source, signal)) {
    if (!Array.isArray(pair))
      throw new TypeError(mustBe(FN, 'each item', '[slice spec, array]', pair))
    const tile = adopt(FN, pair[1], 'each tile')
    const selections = selectionsFor(z, pair[0], tile.shape)
    checkCast(FN, tile.dtype, dtype, casting)
    if (tile.length === 0) continue
    const packed = copyAs(FN, tile, dtype, 'row-major')
    const data = packed.data instanceof PackedBuffer ? packed.data.storage : packed.data
    const shape = selections.map(({ count }) => count)
    const chunk = { data, shape, stride: packedLayout(shape, 'row-major').strides }
    const slices = selections.map(({ start, step, count }) => ({
      start,
      stop: start + (count - 1) * step + 1,
      step,
    }))
    await set(z as never, slices, (shape.length === 0 ? packed.get() : chunk) as never)
  }
}
