// The JSON of a header. `JSON.parse` alone would keep just the last of two tensors of one name, and
// could fill the heap from a header of the size that the format allows.

import { show } from '../check/show.js'

/** A tensor takes about ten, and the largest models have some 100,000 tensors in a file. */
const MAX_VALUES = 2 ** 22
const MAX_DEPTH = 32

/** The position just past the string that opens at `start`. */
function endOfString(text: string, start: number): number {
  let at = start + 1
  while (at < text.length && text[at] !== '"') at += text[at] === '\\' ? 2 : 1
  return at + 1
}

/** Throws at a key that its object has already, and at more than we would parse. */
function scan(text: string): void {
  /** The keys so far of each object or list that is open. */
  const open: Set<string>[] = []
  let lastString = ''
  for (let at = 0, values = 0; at < text.length; at++) {
    const character = text[at]
    if (character === '"') {
      lastString = text.slice(at, endOfString(text, at))
      at += lastString.length - 1
    } else if (character === ':') {
      const key = JSON.parse(lastString) as string
      // Or stray colons would each parse a long string again.
      lastString = ''
      if (open.at(-1)?.has(key)) throw new Error(`it has the name ${show(key)} twice`)
      open.at(-1)?.add(key)
    } else if (character === '}' || character === ']') open.pop()
    else if (character === '{' || character === '[' || character === ',') {
      if (character !== ',') open.push(new Set())
      if (open.length > MAX_DEPTH) throw new Error(`it nests more than ${MAX_DEPTH} deep`)
      if (++values > MAX_VALUES) throw new Error(`it has more than ${MAX_VALUES} values`)
    }
  }
}

/** The message of any error says what is wrong with the text. */
export function parseJson(text: string): unknown {
  scan(text)
  return JSON.parse(text)
}
