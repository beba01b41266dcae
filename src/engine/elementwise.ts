import { isBulk } from '../dtype/buffer.js'
import { converter, identity, type Convert } from '../dtype/convert.js'
import { BoolBuffer } from '../dtype/packed.js'
import type { DType } from '../dtype/table.js'
import { axesOf, distance, inMemoryOrder, mergeAxes } from '../layout/axes.js'
import { sizeOf, type Order } from '../layout/shape.js'
import { areTiny, generate, keyOf, repeat, shouldGenerate } from './codegen.js'
import type { Operand } from './operand.js'
import { forEachPanel, leadWith, type Cut } from './panels.js'
import { Scratch, type DirectTrack } from './scratch.js'

/** A function of one, two or three elements. */
export type ElementFunction = (...elements: never[]) => unknown

/** `out = store(f(...inputs))` at every position. All the arrays have one shape. */
export interface Mapping {
  readonly fn: string
  readonly f: ElementFunction
  readonly inputs: readonly Operand[]
  /** The dtype in whose family `f` wants each input. By default, the input's own. */
  readonly as?: readonly DType[]
  /** Turns a result into a value of the output's family. */
  readonly store?: Convert
  /** The order of the calls. Without it, whichever is fastest. */
  readonly order?: Order
  /** The `callSite`, if `f` is a caller's. */
  readonly site?: string
}

/** Track 0 is the output, and the others are the inputs. */
type Loop = (
  f: ElementFunction,
  store: Convert,
  rows: number,
  count: number,
  tracks: readonly DirectTrack[],
) => void

const plainLoop: Loop = (elementFunction, store, rows, count, [out, a, b, c]) => {
  const f = elementFunction as (...elements: unknown[]) => unknown
  const at = (track: DirectTrack, row: number, n: number): unknown =>
    track.data[track.start + row * track.rowStep + n * track.step]
  for (let row = 0; row < rows; row++) {
    for (let n = 0, k = out.start + row * out.rowStep; n < count; n++, k += out.step) {
      const x = at(a, row, n)
      out.data[k] = store(c ? f(x, at(b, row, n), at(c, row, n)) : b ? f(x, at(b, row, n)) : f(x))
    }
  }
}

const UNROLL = 8
/** Long runs suit memory. In a file each element of a run may be on another page, so they are short. */
const TILE = { memory: 512, file: 32 }

/** The same loop for a fixed number of tracks. Where all move as one, they share an index. */
function loopSource(tracks: number, stores: boolean, unrolls: boolean): string {
  const each = (text: (k: number) => string, separator = ', '): string =>
    repeat(tracks, text, separator)
  const statement = (index: (k: number) => string): string => {
    const call = `f(${repeat(tracks - 1, (k) => `d${k + 1}[${index(k + 1)}]`, ', ')})`
    return `d0[${index(0)}] = ${stores ? `store(${call})` : call};`
  }
  const step = `${statement((k) => `i${k}`)} ${each((k) => `i${k} += s${k}`)};`
  const unroll = unrolls ? UNROLL : 1
  return `(f, store, rows, count, t) => {
    const ${each((k) => `d${k} = t[${k}].data, s${k} = t[${k}].step`)};
    for (let row = 0; row < rows; row++) {
      let n = count, ${each((k) => `i${k} = t[${k}].start + row * t[${k}].rowStep`)};
      for (; n % ${unroll} > 0; n--) { ${step} }
      if (${each((k) => `s${k} === 1 && i${k} === i0`, ' && ')}) {
        for (n += i0; i0 < n; i0 += ${unroll}) { ${repeat(unroll, (j) => statement(() => `i0 + ${j}`))} }
      } else for (; n > 0; n -= ${unroll}) { ${repeat(unroll, () => step)} }
    }
  }`
}

function loopFor(operands: readonly Operand[], { f, as, store, site }: Mapping): Loop {
  if (!shouldGenerate(sizeOf(operands[0].shape), operands)) return plainLoop
  const key = [operands.map((x) => x.dtype), as, keyOf([f, store]), site].join('\n')
  return generate(key, () => loopSource(operands.length, store !== undefined, areTiny([f])))
}

/** Follows the output's memory, in tiles if an input's memory lies another way. */
function cutFor(operands: readonly Operand[], order: Order | undefined): Cut {
  const logical = axesOf(operands, order ?? 'row-major')
  if (order !== undefined) return { axes: mergeAxes(logical) }
  const axes = mergeAxes(inMemoryOrder(logical, 0))
  for (let k = 1; k < operands.length && axes.length > 1; k++) {
    const [fastest] = inMemoryOrder(axes, k)
    if (axes[0].strides[k] !== 0 && distance(fastest, k) < distance(axes[0], k)) {
      return {
        axes: leadWith(axes, axes[0], fastest),
        tile: isBulk(operands[k].data) ? TILE.file : TILE.memory,
      }
    }
  }
  return { axes }
}

/** Runs a mapping. The caller has dealt with any overlap of `out` and the inputs. */
export function mapInto(out: Operand, mapping: Mapping): void {
  const { fn, f, inputs, as, store = identity, order } = mapping
  // A byte array turns booleans into 1 and 0 by itself, which spares comparisons the scratch.
  const operands = [
    out.data instanceof BoolBuffer ? { ...out, codegen: out.codegen, data: out.data.storage } : out,
    ...inputs,
  ]
  const loop = loopFor(operands, mapping)
  const scratches = operands.map((x, k) =>
    k === 0 ? Scratch.forOutput(fn, x) : Scratch.forInput(fn, x, as?.[k - 1] ?? x.dtype),
  )
  forEachPanel(operands, cutFor(operands, order), (rows, count, tracks) => {
    const direct = tracks.map(
      (track, k) =>
        (k === 0 ? scratches[0]?.blank(count) : scratches[k]?.load(rows, count, track)) ?? track,
    )
    loop(f, store, rows, count, direct as DirectTrack[])
    scratches[0]?.store(rows, count, tracks[0])
    return true
  })
  for (const scratch of scratches) scratch?.release()
}

/** Copies `source` to `out`, which has its shape, converting as typed arrays do. */
export const copyInto = (fn: string, out: Operand, source: Operand): void =>
  mapInto(out, { fn, f: converter(fn, source.dtype, out.dtype), inputs: [source] })
