import * as nd from 'ndpipe'

/** Seeded values: from 0 to 1 in a float array, and any byte in a `Uint8Array`. */
export function noise(length, Buffer = Float64Array, seed = 1) {
  const data = new Buffer(length)
  for (let i = 0, state = seed; i < length; i++) {
    state = (state * 48271) % 2147483647
    data[i] = (state / 2147483647) * (Buffer === Uint8Array ? 256 : 1)
  }
  return data
}

// prettier-ignore
const CALLBACKS = [
  (v) => v + 1, (v) => v - 2, (v) => v * 3, (v) => v / 4, (v) => v % 5, (v) => v ** 2,
  (v) => -v, (v) => v | 1, (v) => v & 6, (v) => v ^ 7, (v) => v >> 1, (v) => v << 1,
  (v) => v * v, (v) => v + v, (v) => 1 - v, (v) => 9 / (v + 1), (v) => (v > 3 ? 1 : 0), (v) => ~v,
  (v) => Math.min(v, 4), (v) => Math.max(v, 4), (v) => Math.sin(v), (v) => Math.cos(v),
  (v) => Math.sqrt(v), (v) => Math.floor(v / 3), (v) => Math.hypot(v, 1), (v) => Math.log1p(v),
  (v) => String(v).length, (v) => [v, v].length, (v) => ({ v }).v, (v) => Number(v > 5),
]

/** Puts eight other dtypes and thirty other callbacks through the library, as a real program would. */
export function useLibrary() {
  const others = ['float32', 'int32', 'int16', 'int8', 'uint32', 'uint16', 'uint8c', 'generic']
  for (const dtype of others) {
    for (const shape of [
      [4, 4],
      [600, 8],
    ]) {
      const x = nd.fromFunction(shape, (i, j) => (i + j) % 100, { dtype })
      for (const f of CALLBACKS) {
        const kept = nd.pipe(x, nd.values, nd.map(f), nd.filter(f))
        nd.pipe(
          kept,
          nd.reduce(0, (total, v) => total + f(v)),
        )
        nd.mapValues(x, f)
        Array.from(kept)
      }
      for (const traverse of [nd.values, nd.entries, nd.rows, nd.columns, nd.cells]) {
        Array.from(traverse(x))
      }
      Array.from(nd.toArrayEach(nd.rows(x)))
      nd.pipe(x, nd.rows, nd.map(nd.sum), nd.toArray)
      for (const f of [nd.abs, nd.add(x), nd.sum, nd.sum({ dims: [0] }), nd.copy])
        f(nd.transpose(nd.transpose(x)))
    }
  }
}
