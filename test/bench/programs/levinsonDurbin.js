// The coefficients of an autoregressive model from its autocorrelations r[1], r[2], … with r[0] = 1.
// Each order finds a reflection coefficient, and adds that times the reversed coefficients to them.

import { add, array, assign, dot, flip, multiply, slice, zeros } from 'ndpipe'

export function levinsonDurbin(n = 2000) {
  const correlations = Float64Array.from({ length: n }, (_, lag) => 1 / (lag + 2))
  const r = array(correlations)

  return {
    first() {
      const a = zeros([n])
      for (let k = 0, error = 1; k < n; k++) {
        const known = slice(a, `:${k}`)
        const reflection = -(r.get(k) + dot(flip(slice(r, `:${k}`)), known)) / error
        assign(known, add(known, multiply(flip(known), reflection)))
        a.set(k, reflection)
        error *= 1 - reflection * reflection
      }
      return a
    },
    // The work of an order is too short to repay the set-up of calls on a new length.
    best() {
      const a = zeros([n])
      for (let k = 0, error = 1; k < n; k++) {
        let total = 0
        for (let i = 0; i < k; i++) total += r.get(k - 1 - i) * a.get(i)
        const reflection = -(r.get(k) + total) / error
        for (let i = 0, j = k - 1; i <= j; i++, j--) {
          const low = a.get(i)
          const high = a.get(j)
          a.set(i, low + high * reflection)
          a.set(j, high + low * reflection)
        }
        a.set(k, reflection)
        error *= 1 - reflection * reflection
      }
      return a
    },
    loop() {
      const a = new Float64Array(n)
      for (let k = 0, error = 1; k < n; k++) {
        let total = 0
        for (let i = 0; i < k; i++) total += correlations[k - 1 - i] * a[i]
        const reflection = -(correlations[k] + total) / error
        for (let i = 0, j = k - 1; i <= j; i++, j--) {
          const low = a[i]
          const high = a[j]
          a[i] = low + high * reflection
          a[j] = high + low * reflection
        }
        a[k] = reflection
        error *= 1 - reflection * reflection
      }
      return a
    },
  }
}
