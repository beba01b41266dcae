// A terminal that keeps its items in a buffer lends the free part, a sink, to the loop, which writes there.

import type { TypedArray } from '../../../dtype/packed.js'
import { infoOf, type DType } from '../../../dtype/table.js'
import { sameList, sizeOf, type Shape } from '../../../layout/shape.js'
import { repeat } from '../../codegen.js'
import type { Elements } from '../lower.js'
import { MAX_UNROLLED_LIST } from '../../limits.js'

/** When a buffer holds a scalar as the terminal would. */
const FITS = {
  always: () => 'true',
  exactly: (stored: string, value: string) => `${stored} === ${value}`,
  finitely: (stored: string) => `Math.abs(${stored}) !== Infinity`,
}

/** Items of one shape: nested lists of scalars, or typed arrays or arrays of one dtype. */
export interface ItemKind {
  readonly type: 'list' | 'typed' | 'array'
  readonly dtype: DType
  readonly shape: Shape
  /** Set for small arrays in typed arrays: the number of their form, and where it has each element. */
  readonly form?: { readonly id: number; readonly places: readonly number[] }
}

/** Whether a loop can store such items, or else scalars, in a buffer of dtype `to` by assignment. */
export function storesAsIs(to: DType, kind: ItemKind | undefined): boolean {
  const from = kind?.dtype ?? to
  const { family } = infoOf(to)
  if (family !== infoOf(from).family || to === 'float16') return false
  // These dtypes are not those of the typed arrays that hold them.
  if (kind?.type === 'typed' && (from === 'float16' || from === 'binary')) return false
  return family !== 'unknown'
}

/** The part of a terminal's buffer from element `held` on. */
export interface Sink {
  /** A complex element takes two of its places. */
  readonly buffer: TypedArray
  readonly dtype: DType
  readonly held: number
  readonly fits: keyof typeof FITS
  /** What it is for, if not for scalars. */
  readonly kind?: ItemKind
  /** No item is started from here on. Without it, there is space for as many as were asked for. */
  readonly limit?: number
}

/** The part of the buffer that is free. */
export const freeIn = ({ buffer, dtype, held }: Sink): TypedArray =>
  buffer.subarray(infoOf(dtype).family === 'complex' ? 2 * held : held)

export interface Store {
  /** If there is none, the loop hands over an item and asks again. */
  sinkFor(count: number): Sink | undefined
  /** The loop has filled the sink up to `held`. */
  filled(held: number): void
}

/** The item that reaches the terminal. */
export interface LastItem {
  readonly made: string
  /** Set on an array that is not made. It has `elements` if they may be stored as they are. */
  readonly array?: { readonly dtype: DType; readonly shape: Shape; readonly elements?: Elements }
}

/** Code that stores a scalar as element `at`. One that may not suit the sink does `break store`. */
function storingScalar({ dtype, fits }: Sink, value: string, at: string, isSure: boolean): string {
  const { family } = infoOf(dtype)
  function put(part: string, place: string, type: string): string {
    // A buffer takes a number sooner than a boolean.
    const store = `${place} = ${type === 'boolean' ? '+' : ''}e`
    const checked = `if (typeof e !== '${type}' || !(${store}, ${FITS[fits](place, 'e')})) break store`
    return `{ const e = ${part}; ${isSure ? store : checked}; }`
  }
  if (family !== 'complex') return put(value, `out[${at}]`, family)
  return `{ const z = ${value}; if (typeof z !== 'object' || z === null) break store;
    ${put('z.re', `out[2 * ${at}]`, 'number')} ${put('z.im', `out[2 * ${at} + 1]`, 'number')} }`
}

/** Code that stores the item and moves `total` past it, or else does `break store`. */
function storing(sink: Sink, item: LastItem): string | undefined {
  const { kind } = sink
  if (item.array) {
    const { array } = item
    const suits =
      kind?.type === 'array' && kind.dtype === array.dtype && sameList(kind.shape, array.shape)
    if (!suits || !array.elements) return undefined
    const { code, values } = array.elements
    const stores = values.map((value, n) => storingScalar(sink, value, `(total + ${n} | 0)`, true))
    return `${code} ${stores.join(' ')} total = total + ${values.length} | 0;`
  }
  if (kind?.type === 'array') {
    if (!kind.form) return undefined
    const { id, places } = kind.form
    const stores = places.map((place, n) => `out[total + ${n} | 0] = data[at + ${place}];`)
    return `if (v?.['~form']?.id !== ${id}) break store; const data = v['~data'], at = v['~offset'];
      if (data[at + ${Math.max(...places)}] === undefined) break store;
      ${stores.join(' ')} total = total + ${places.length} | 0;`
  }

  const isTyped = kind?.type === 'typed'
  function put(value: string, at: string, [length, ...inner]: Shape, depth: number): string {
    if (length === undefined) return storingScalar(sink, value, at, isTyped)
    const [list, n] = [`list${depth}`, `n${depth}`]
    const isList = isTyped
      ? `ArrayBuffer.isView(${list}) && ${list}.constructor === ${infoOf(kind.dtype).tag}`
      : `Array.isArray(${list})`
    const size = sizeOf(inner)
    const part = (index: number | string): string =>
      put(
        `${list}[${index}]`,
        `(${at} + ${typeof index === 'number' ? index * size : `${index} * ${size}`} | 0)`,
        inner,
        depth + 1,
      )
    const parts =
      length * size <= MAX_UNROLLED_LIST
        ? repeat(length, part)
        : `for (let ${n} = 0; ${n} < ${length}; ${n}++) ${part(n)}`
    return `{ const ${list} = ${value};
      if (!(${isList} && ${list}.length === ${length})) break store; ${parts} }`
  }
  const shape = kind?.shape ?? []
  return `${put('v', 'total', shape, 0)} total = total + ${sizeOf(shape)} | 0;`
}

/** Code that puts the item in the sink, or else leaves it to the terminal. None if it never suits. */
export function sinkSource(sink: Sink, item: LastItem): string | undefined {
  const code = storing(sink, item)
  if (code === undefined) return undefined
  const [making, whole] = item.array ? ['', item.made] : [`v = ${item.made};`, 'v']
  const isFull = sink.limit === undefined ? '' : 'if (total >= limit) paused = true;'
  return `/* ${sink.dtype} */ ${making} stored: { store: { ${code} ${isFull} break stored; }
    state.push(${whole}); paused = true; }`
}
