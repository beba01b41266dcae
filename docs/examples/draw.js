// Draws images in a terminal, side by side.

import { batches, chunksOf, map, max, mean, pipe, toArray } from 'ndpipe'

const SHADES = ' .:-=+*#%@'
const WIDTH = 31

/** A character is about twice as tall as it is wide, so each stands for two rows. */
function linesOf(image) {
  const top = max(image) || 1
  const shade = (level) => SHADES[Math.round((level / top) * (SHADES.length - 1))]
  return pipe(
    image,
    batches(2),
    map(mean({ dims: 0 })),
    map((levels) => Array.from(levels, shade).join('')),
    toArray,
  )
}

/** Takes `[title, image]` pairs. */
export function draw(titled) {
  const across = Math.max(Math.floor((process.stdout.columns || 80) / WIDTH), 1)
  for (const band of pipe(titled, chunksOf(across))) {
    const columns = band.map(([title, image]) => ['', title, ...linesOf(image)])
    for (let line = 0; columns.some((column) => line < column.length); line++) {
      console.log(
        columns
          .map((column) => (column[line] ?? '').padEnd(WIDTH))
          .join('')
          .trimEnd(),
      )
    }
  }
}
