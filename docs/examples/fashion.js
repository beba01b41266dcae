// Pipelines over 500 real images: statistics by class, mean images, and an edge map.

import { argmax, array, collect, count, filter, map, matrices, mean } from 'ndpipe'
import { multiply, pipe, slice, sum, transpose, windows, zip } from 'ndpipe'
import { loadNpy } from 'ndpipe/fs'
import { draw } from './draw.js'

// prettier-ignore
const NAMES = [
  'T-shirt/top', 'Trouser', 'Pullover', 'Dress', 'Coat',
  'Sandal', 'Shirt', 'Sneaker', 'Bag', 'Ankle boot',
]

const images = loadNpy(new URL('data/fashion-images.npy', import.meta.url))
const labels = loadNpy(new URL('data/fashion-labels.npy', import.meta.url))

/** A lazy stream of views: nothing is copied, and it can be run again and again. */
const imagesOf = (wanted) =>
  pipe(
    images,
    matrices,
    zip(labels),
    filter(([, label]) => label === wanted),
    map(([image]) => image),
  )

export const classes = NAMES.map((name, label) => ({
  name,
  images: count(imagesOf(label)),
  pixelSum: pipe(imagesOf(label), map(sum), sum),
  brightness: pipe(imagesOf(label), map(mean), mean),
  meanImage: pipe(imagesOf(label), collect, mean({ dims: [0] })),
}))

export const brightest = pipe(images, matrices, map(sum), argmax)

const SOBEL = array([
  [-1, 0, 1],
  [-2, 0, 2],
  [-1, 0, 1],
])

/** The strength of the gradient in each 3 × 3 window. */
export const edgesOf = (image) =>
  pipe(
    image,
    windows([3, 3]),
    map((patch) => Math.hypot(sum(multiply(patch, SOBEL)), sum(multiply(patch, transpose(SOBEL))))),
    collect({ shape: image.shape.map((size) => size - 2) }),
  )

export function tour() {
  console.log(`Fashion-MNIST, by Zalando Research: ${images.shape.join(' × ')} pixels\n`)
  console.log('class        images  mean brightness')
  for (const { name, images, brightness } of classes) {
    console.log(name.padEnd(12), `${images}`.padStart(6), brightness.toFixed(4).padStart(16))
  }
  const image = slice(images, [brightest])
  draw([
    [`The brightest: image ${brightest}`, image],
    ['Its edges', edgesOf(image)],
  ])
  draw(classes.map(({ name, meanImage }) => [`Mean ${name}`, meanImage]))
}
