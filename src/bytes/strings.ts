// NumPy's fixed-width strings: one code point to a character, padded with zeros.

import { allocate, bytesOf } from '../dtype/buffer.js'
import { numberFormat, onDemand, scalarFormat, type Format } from './format.js'

type Characters = Uint8Array | Uint32Array

/** A call takes this many arguments with room to spare. */
const MAX_ARGUMENTS = 4096
const MAX_CODE_POINT = 0x10ffff

/** The text of some code points, made in one piece: a string that grows keeps all its steps. */
export function textOf(characters: Characters): string {
  if (characters.length <= MAX_ARGUMENTS) {
    const make = characters.BYTES_PER_ELEMENT === 1 ? String.fromCharCode : String.fromCodePoint
    return Reflect.apply(make, undefined, characters) as string
  }
  return Array.from({ length: Math.ceil(characters.length / MAX_ARGUMENTS) }, (_, i) =>
    textOf(characters.subarray(i * MAX_ARGUMENTS, (i + 1) * MAX_ARGUMENTS)),
  ).join('')
}

function stringAt(fn: string, characters: Characters, start: number, width: number): string {
  let end = start + width
  while (end > start && characters[end - 1] === 0) end--
  for (let i = start; i < end; i++) {
    if (characters[i] <= MAX_CODE_POINT) continue
    throw new RangeError(`${fn}: a string holds ${characters[i]}, which is not a code point`)
  }
  return textOf(characters.subarray(start, end))
}

/** Byte strings read as Latin-1, which loses nothing. */
export function stringFormat(fn: string, kind: string, width: number, isForeign: boolean): Format {
  const character = numberFormat(kind === 'U' ? 'uint32' : 'uint8', isForeign)
  return scalarFormat('generic', width * character.itemBytes, (bytes, count) => {
    const characters = character.decode(bytes, count * width) as Characters
    return onDemand(count, (index) => stringAt(fn, characters, index * width, width))
  })
}

/** The most code points in any of the strings, and at least 1. */
export function widthOf(fn: string, strings: readonly string[]): number {
  let width = 1
  strings.forEach((text, item) => {
    if (text.endsWith('\0')) {
      throw new RangeError(
        `${fn}: string ${item} ends in a NUL, which NumPy would take for padding`,
      )
    }
    if (text.length <= width || text === strings[item - 1]) return
    let count = 0
    for (let i = 0; i < text.length; i += text.codePointAt(i)! > 0xffff ? 2 : 1) count++
    width = Math.max(width, count)
  })
  return width
}

/** The strings as code points, padded to `width`, about a megabyte at a time. */
export function* stringBytes(
  fn: string,
  strings: readonly string[],
  width: number,
): Generator<Uint8Array> {
  const step = Math.ceil(2 ** 18 / width)
  for (let start = 0; start < strings.length; start += step) {
    const some = strings.slice(start, start + step)
    const characters = allocate(fn, 'uint32', some.length * width) as Uint32Array
    some.forEach((text, item) => {
      let at = item * width
      for (const character of text) characters[at++] = character.codePointAt(0)!
    })
    yield bytesOf(characters)
  }
}
