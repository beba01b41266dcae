// Puts arrays on canvases.

import { array, assign, entries, expandDims, mapValues, max, min, slice } from 'ndpipe'

const SHEET = { width: 896, height: 4096 }

/** Grey pixels, stretched so that the darkest is black and the brightest white. NaN is black. */
function toImageData(image) {
  const [height, width] = image.shape
  const low = min(image, { skipNaN: true })
  const scale = 255 / (max(image, { skipNaN: true }) - low || 1)
  const grey = mapValues(image, (level) => (level - low) * scale || 0, { dtype: 'uint8c' })
  const pixels = new ImageData(width, height)
  const rgba = array(pixels.data.fill(255), { shape: [height, width, 4] })
  assign(slice(rgba, '..., :3'), expandDims(grey, -1))
  return pixels
}

/** Makes a canvas at least this tall, and keeps what it shows. */
function extendTo(canvas, height) {
  if (height <= canvas.height) return
  const context = canvas.getContext('2d')
  const shown = canvas.height > 0 && context.getImageData(0, 0, canvas.width, canvas.height)
  canvas.height = height
  if (shown) context.putImageData(shown, 0, 0)
}

/** Puts image `n` in its place on a contact sheet, unless the sheet is full. */
export function paintOnSheet(canvas, image, n) {
  const [height, width] = image.shape
  const across = Math.max(Math.floor(SHEET.width / width), 1)
  const top = Math.floor(n / across) * height
  if (n === 0) canvas.width = across * width
  if (top >= SHEET.height) return
  extendTo(canvas, top + height)
  canvas.getContext('2d').putImageData(toImageData(image), (n % across) * width, top)
}

export function paintImage(canvas, image) {
  canvas.height = image.shape[0]
  canvas.width = image.shape[1]
  canvas.getContext('2d').putImageData(toImageData(image), 0, 0)
}

export function paintBars(canvas, counts) {
  const context = canvas.getContext('2d')
  const step = canvas.width / counts.length
  const scale = canvas.height / (max(counts) || 1)
  context.clearRect(0, 0, canvas.width, canvas.height)
  context.fillStyle = getComputedStyle(canvas).color
  for (const [[bin], count] of entries(counts)) {
    context.fillRect(bin * step, canvas.height, step - 2, -Math.round(count * scale))
  }
}
