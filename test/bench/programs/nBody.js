// Bodies under softened gravity, by the semi-implicit Euler method. Body j pulls body i with an
// acceleration of m[j] d / (|d|² + ε)^1.5, where d goes from i to j.

import { add, array, copy, divide, expandDims, lazy, matmul, multiply, pow } from 'ndpipe'
import { slice, sqrt, square, subtract, sum, zeros } from 'ndpipe'
import { noise } from '../inputs.js'

const SOFTENING = 0.01
const DT = 0.001

export function nBody(n = 300, steps = 8) {
  const [start, masses] = [noise(3 * n), noise(n, Float64Array, 2)]
  const mass = array(masses)

  function run(accelerationsAt) {
    let [position, velocity] = [array(start, { shape: [n, 3] }), zeros([n, 3])]
    for (let step = 0; step < steps; step++) {
      velocity = add(velocity, multiply(accelerationsAt(position), DT))
      position = add(position, multiply(velocity, DT))
    }
    return velocity
  }

  function byBroadcasting(position) {
    const d = subtract(expandDims(position, 0), expandDims(position, 1))
    const weight = multiply(mass, pow(add(sum(square(d), { dims: 2 }), SOFTENING), -1.5))
    return sum(multiply(d, expandDims(weight, 2)), { dims: 1 })
  }

  /** The sum of w[i, j] (p[j] - p[i]) over j is a matrix product, less p[i] times a row's sum. */
  function byProduct(position) {
    const [dx, dy, dz] = [0, 1, 2].map((k) => {
      const along = lazy(copy(slice(position, `:, ${k}`)))
      return square(subtract(along, expandDims(along, 1)))
    })
    const r2 = add(add(add(dx, dy), dz), SOFTENING)
    const weight = copy(divide(mass, multiply(r2, sqrt(r2))))
    const totals = sum(weight, { dims: 1, keepdims: true })
    return subtract(matmul(weight, position), multiply(totals, position))
  }

  function loop() {
    const [p, v] = [start.slice(), new Float64Array(3 * n)]
    for (let step = 0; step < steps; step++) {
      for (let i = 0; i < 3 * n; i += 3) {
        let ax = 0
        let ay = 0
        let az = 0
        for (let j = 0; j < n; j++) {
          const dx = p[3 * j] - p[i]
          const dy = p[3 * j + 1] - p[i + 1]
          const dz = p[3 * j + 2] - p[i + 2]
          const r2 = dx * dx + dy * dy + dz * dz + SOFTENING
          const weight = masses[j] / (r2 * Math.sqrt(r2))
          ax += dx * weight
          ay += dy * weight
          az += dz * weight
        }
        v[i] += ax * DT
        v[i + 1] += ay * DT
        v[i + 2] += az * DT
      }
      for (let k = 0; k < 3 * n; k++) p[k] += v[k] * DT
    }
    return v
  }

  return { first: () => run(byBroadcasting), best: () => run(byProduct), loop }
}
