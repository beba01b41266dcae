// One call of an expression, over one panel, in JavaScript.

import { read, write } from '../../dtype/buffer.js'
import { identity, type Convert } from '../../dtype/convert.js'
import { PackedBuffer } from '../../dtype/packed.js'
import { areTiny, generate, keyOf, repeat } from '../codegen.js'
import type { Call, ElementFunction } from '../expression.js'
import type { DirectTrack } from '../panels.js'

/** Track 0 is the output, and the others are the inputs. Any may lie in a `PackedBuffer`. */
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
    read(track.data, track.start + row * track.rowStep + n * track.step)
  for (let row = 0; row < rows; row++) {
    for (let n = 0, k = out.start + row * out.rowStep; n < count; n++, k += out.step) {
      const x = at(a, row, n)
      const value = c ? f(x, at(b, row, n), at(c, row, n)) : b ? f(x, at(b, row, n)) : f(x)
      write(out.data, k, store(value))
    }
  }
}

const UNROLL = 8

/** The same loop for a fixed number of tracks. Where all move as one, they share an index. */
function loopSource(packed: readonly boolean[], stores: boolean, unrolls: boolean): string {
  const tracks = packed.length
  const each = (text: (k: number) => string, separator = ', '): string =>
    repeat(tracks, text, separator)
  const statement = (index: (k: number) => string): string => {
    const element = (k: number): string =>
      packed[k] ? `d${k}.get(${index(k)})` : `d${k}[${index(k)}]`
    const call = `f(${repeat(tracks - 1, (k) => element(k + 1), ', ')})`
    const value = stores ? `store(${call})` : call
    return packed[0] ? `d0.set(${value}, ${index(0)});` : `${element(0)} = ${value};`
  }
  const step = `${statement((k) => `i${k}`)} ${each((k) => `i${k} += s${k}`)};`
  const unroll = unrolls ? UNROLL : 1
  return `(f, store, rows, count, t) => {
    const ${each((k) => `d${k} = t[${k}].data, s${k} = Math.trunc(t[${k}].step)`)};
    for (let row = 0; row < rows; row++) {
      let n = count, ${each((k) => `i${k} = Math.trunc(t[${k}].start + row * t[${k}].rowStep)`)};
      for (; n % ${unroll} > 0; n--) { ${step} }
      if (${each((k) => `s${k} === 1 && i${k} === i0`, ' && ')}) {
        for (n += i0; i0 < n; i0 += ${unroll}) { ${repeat(unroll, (j) => statement(() => `i0 + ${j}`))} }
      } else for (; n > 0; n -= ${unroll}) { ${repeat(unroll, () => step)} }
    }
  }`
}

export type CallLoop = (rows: number, count: number, tracks: readonly DirectTrack[]) => void

/** The loop for `call` on tracks like these, with its own code if their `dtypes` are given. */
export function callLoop(
  { f, store, site }: Call,
  like: readonly DirectTrack[],
  dtypes: readonly string[] | undefined,
): CallLoop {
  const packed = like.map(({ data }) => data instanceof PackedBuffer)
  const loop = dtypes
    ? generate<Loop>([dtypes, packed, keyOf([f, store]), site].join('\n'), () =>
        loopSource(packed, store !== undefined, areTiny([f]) && !packed.includes(true)),
      )
    : plainLoop
  return (rows, count, tracks) => loop(f, store ?? identity, rows, count, tracks)
}
