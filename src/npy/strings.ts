// NumPy's fixed-width strings: one code point to a character, padded with zeros.

import { allocate } from '../dtype/buffer.js'

/** Byte strings come through here too, so they read as Latin-1, which loses nothing. */
export function decodeStrings(fn: string, characters: ArrayLike<number>, width: number): string[] {
  return (allocate(fn, 'generic', characters.length / width) as unknown[]).map((_, item) => {
    const start = item * width
    let end = start + width
    while (end > start && characters[end - 1] === 0) end--
    let text = ''
    for (let i = start; i < end; i++) {
      if (characters[i] > 0x10ffff) {
        throw new RangeError(`${fn}: a string holds ${characters[i]}, which is not a code point`)
      }
      text += String.fromCodePoint(characters[i])
    }
    return text
  })
}

export function encodeStrings(
  fn: string,
  strings: readonly string[],
): { width: number; characters: Uint32Array } {
  const width = strings.reduce((most, text) => Math.max(most, [...text].length), 1)
  const characters = new Uint32Array(width * strings.length)
  strings.forEach((text, item) => {
    if (text.endsWith('\0')) {
      throw new RangeError(
        `${fn}: string ${item} ends in a NUL, which NumPy would take for padding`,
      )
    }
    characters.set(
      Array.from(text, (character) => character.codePointAt(0)!),
      item * width,
    )
  })
  return { width, characters }
}
