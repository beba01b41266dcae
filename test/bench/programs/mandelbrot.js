// For each c on a grid, how many steps of z → z² + c, from 0, start inside the circle of radius 2.

import { abs, add, array, compress, less, linspace, mapValues, multiply } from 'ndpipe'
import { expandDims, nonzero, scatter, toTypedArray, zeros } from 'ndpipe'

export function mandelbrot(side = 160, limit = 50) {
  const [re, im] = [linspace(-2.25, 0.75, side), linspace(-1.25, 1.25, side)]
  const i = array([{ re: 0, im: 1 }])
  const grid = () => add(re, multiply(expandDims(im, 1), i))

  function stepsOf(x, y) {
    let steps = 0
    for (let a = 0, b = 0; steps < limit && a * a + b * b < 4; steps++) {
      const next = a * a - b * b + x
      b = 2 * a * b + y
      a = next
    }
    return steps
  }

  return {
    first() {
      const c = grid()
      const [z, steps] = [zeros(c.shape, { dtype: 'complex128' }), zeros(c.shape)]
      for (let n = 0; n < limit; n++) {
        const isInside = less(abs(z), 2)
        const inside = compress(z, isInside)
        scatter.assign(z, nonzero(isInside), add(multiply(inside, inside), compress(c, isInside)))
        add.assign(steps, isInside, steps)
      }
      return steps
    },
    best: () => mapValues(grid(), (c) => stepsOf(c.re, c.im), { dtype: 'float64' }),
    loop() {
      const [xs, ys] = [toTypedArray(re), toTypedArray(im)]
      const steps = new Float64Array(side * side)
      for (let row = 0, k = 0; row < side; row++) {
        for (let column = 0; column < side; column++) steps[k++] = stepsOf(xs[column], ys[row])
      }
      return steps
    },
  }
}
