// Pipelines over 500 real images: statistics by class, an edge map, and the images most like one.

import { aggregate, argmax, cast, count, filter, map, mapWindows, matrices } from 'ndpipe'
import { mean, pipe, reduceBy, slice, spread, square, std, subtract, sum, take } from 'ndpipe'
import { toArray, topK, values } from 'ndpipe'
import { loadNpy } from 'ndpipe/fs'
import { draw } from './draw.js'

// prettier-ignore
const NAMES = [
  'T-shirt/top', 'Trouser', 'Pullover', 'Dress', 'Coat',
  'Sandal', 'Shirt', 'Sneaker', 'Bag', 'Ankle boot',
]

const CHOSEN = 0

const images = loadNpy(new URL('data/fashion-images.npy', import.meta.url))
const labels = loadNpy(new URL('data/fashion-labels.npy', import.meta.url))

/** Every statistic of every class, from one pass over the pixels. */
export const classes = pipe(
  images,
  reduceBy(labels, aggregate({ pixels: count, mean, std, image: mean({ dims: 0 }) })),
  map(([label, statistics]) => ({ name: NAMES[label], ...statistics })),
  toArray,
)

export const brightest = pipe(images, matrices, map(sum), argmax)

/** Sobel's estimate of the gradient, from the nine pixels of a window, row by row. */
function gradient(a, b, c, d, centre, f, g, h, i) {
  const across = c + 2 * f + i - (a + 2 * d + g)
  const down = g + 2 * h + i - (a + 2 * b + c)
  return Math.hypot(across, down)
}

export const edgesOf = (image) => mapWindows(image, [3, 3], spread(gradient))

/** The five other images whose pixels differ least. */
export function mostLike(chosen) {
  const { indices } = pipe(
    images,
    cast('float32'),
    subtract(slice(images, [chosen])),
    square,
    sum({ dims: [1, 2] }),
    topK(6, { smallest: true }),
  )
  return pipe(
    values(indices),
    filter((n) => n !== chosen),
    take(5),
    toArray,
  )
}

const titled = (n, prefix) => [`${prefix}image ${n}, ${NAMES[labels.get(n)]}`, slice(images, [n])]

export function tour() {
  console.log(`Fashion-MNIST, by Zalando Research: ${images.shape.join(' × ')} pixels\n`)
  console.log('class        images  mean pixel  deviation')
  for (const { name, pixels, mean, std, image } of classes) {
    const figures = [mean.toFixed(4).padStart(11), std.toFixed(4).padStart(10)]
    console.log(name.padEnd(12), `${pixels / image.length}`.padStart(6), ...figures)
  }
  draw(classes.map(({ name, image }) => [`Mean ${name}`, image]))
  const image = slice(images, [brightest])
  draw([
    [`The brightest: image ${brightest}`, image],
    ['Its edges', edgesOf(image)],
  ])
  console.log(`\nThe five images most like image ${CHOSEN}`)
  draw([titled(CHOSEN, 'Chosen: '), ...mostLike(CHOSEN).map((n, k) => titled(n, `${k + 1}: `))])
}
