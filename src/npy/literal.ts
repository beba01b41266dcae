// The subset of Python's literals that .npy headers use. It is parsed, never evaluated.

import { show } from '../check/show.js'

export type Literal = string | number | boolean | null | Literal[] | Map<Literal, Literal>

const MAX_DEPTH = 32
const TOKEN = /\s*([{}()[\]:,]|[uUbB]?(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")|[+-]?\w+|$)/y
const CONSTANTS = new Map<string, Literal>([
  ['True', true],
  ['False', false],
  ['None', null],
])

/** The escapes that Python's `repr` writes. */
const ESCAPE = /\\(x[\da-fA-F]{2}|u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4}|[\\'"nrt])/g
const CONTROLS: Readonly<Record<string, string | undefined>> = { n: '\n', r: '\r', t: '\t' }

const unescaped = (text: string): string =>
  text.replace(ESCAPE, (_, code: string) =>
    code.length > 1 ? String.fromCodePoint(parseInt(code.slice(1), 16)) : (CONTROLS[code] ?? code),
  )

/** Tuples and lists both come back as lists. */
export function parseLiteral(fn: string, text: string): Literal {
  let position = 0
  let token = ''

  function fail(expected: string): never {
    const found = token === '' ? 'its end' : show(token)
    throw new TypeError(`${fn}: the header is malformed: expected ${expected}, found ${found}`)
  }

  function advance(): void {
    TOKEN.lastIndex = position
    const match = TOKEN.exec(text)
    token = match ? match[1] : text.slice(position).trim()
    if (!match) fail('a Python literal')
    position = TOKEN.lastIndex
  }

  function expect(wanted: string): void {
    if (token !== wanted) fail(`'${wanted}'`)
    advance()
  }

  function items<T>(close: string, item: () => T): T[] {
    const list = []
    advance()
    while (token !== close) {
      list.push(item())
      if (token !== close) expect(',')
    }
    advance()
    return list
  }

  function dictionary(depth: number): Literal {
    const pairs = items('}', (): [Literal, Literal] => {
      const key = value(depth)
      expect(':')
      return [key, value(depth)]
    })
    const map = new Map(pairs)
    if (map.size === pairs.length) return map
    throw new TypeError(`${fn}: the header is malformed: it has a key twice`)
  }

  function value(depth: number): Literal {
    if (depth > MAX_DEPTH) fail('less nesting')
    if (token === '{') return dictionary(depth + 1)
    if (token === '(' || token === '[')
      return items(token === '(' ? ')' : ']', () => value(depth + 1))
    let atom = CONSTANTS.get(token)
    // Python 2 wrote an L after some integers.
    if (/^[+-]?\d+[lL]?$/.test(token)) atom = parseInt(token, 10)
    else if (/['"]$/.test(token)) atom = unescaped(token.slice(token.search(/['"]/) + 1, -1))
    if (atom === undefined) fail('a value')
    advance()
    return atom
  }

  advance()
  const literal = value(0)
  if (token !== '') fail('nothing more')
  return literal
}
