// A second-order recursive filter along each row of an image, from two columns of zeros:
// y[j] = B0 x[j] + B1 x[j - 1] + A1 y[j - 1] + A2 y[j - 2]. An array program does a column at a time.

import { add, array, assign, forEach, multiply, pipe, rows, slice, zeros, zip } from 'ndpipe'
import { noise } from '../inputs.js'

const [B0, B1, A1, A2] = [0.15, 0.1, 1.1, -0.35]

export function recursiveFilter(height = 1000, width = 600) {
  const pixels = noise(height * width)
  const x = array(pixels, { shape: [height, width] })
  const column = (image, j) => slice(image, `:, ${j}`)

  return {
    first() {
      const y = zeros([height, width])
      for (let j = 2; j < width; j++) {
        const forward = add(multiply(column(x, j), B0), multiply(column(x, j - 1), B1))
        const back = add(multiply(column(y, j - 1), A1), multiply(column(y, j - 2), A2))
        assign(column(y, j), add(forward, back))
      }
      return y
    },
    best() {
      const y = zeros([height, width])
      pipe(
        rows(x),
        zip(rows(y, { readonly: false })),
        forEach(([input, output]) => {
          for (let j = 2, last = 0, before = 0; j < width; j++) {
            const next = input.get(j) * B0 + input.get(j - 1) * B1 + (last * A1 + before * A2)
            output.set(j, next)
            before = last
            last = next
          }
        }),
      )
      return y
    },
    loop() {
      const y = new Float64Array(height * width)
      for (let i = 0; i < height; i++) {
        for (let k = i * width + 2, last = 0, before = 0; k < (i + 1) * width; k++) {
          y[k] = pixels[k] * B0 + pixels[k - 1] * B1 + (last * A1 + before * A2)
          before = last
          last = y[k]
        }
      }
      return y
    },
  }
}
