import { parseJson } from '../bytes/json.js'
import { show } from '../check/show.js'

/**
 * What JSON spells in another way: a string; a number or a constant, with the colon that makes it a
 * key; a comma that ends a list; and a parenthesis. A string that is not closed matches too, so that
 * the search does not start again inside it.
 */
const TOKEN = /[uUbB]?(['"])((?:(?!\1)[^\\]|\\.?)*)(\1?)|([+-]?[\w.]+)(\s*:)?|,(?=\s*[)\]}])|[()]/g
const IN_JSON = new Map(
  Object.entries({ True: 'true', False: 'false', None: 'null', '(': '[', ')': ']', ',': '' }),
)

/** The escapes that Python's `repr` writes. */
const ESCAPE = /\\(x[\da-fA-F]{2}|u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4}|[\\'"nrt])/g
const CONTROLS: Readonly<Record<string, string | undefined>> = { n: '\n', r: '\r', t: '\t' }

const unescaped = (text: string): string =>
  text.replace(ESCAPE, (_, code: string) =>
    code.length > 1 ? String.fromCodePoint(parseInt(code.slice(1), 16)) : (CONTROLS[code] ?? code),
  )

function respelt(token: string, ...[, text, closingQuote, word, colon]: string[]): string {
  if (closingQuote) return JSON.stringify(unescaped(text))
  const atom = word ?? token
  // Python 2 wrote an L after some integers.
  const json = /^[+-]?\d+[lL]?$/.test(atom) ? String(parseInt(atom, 10)) : IN_JSON.get(atom)
  if (json === undefined) throw new SyntaxError()
  return colon ? `"${json}":` : json
}

/**
 * The subset of Python's literals that headers use. It is respelt as JSON, and never evaluated, so
 * tuples come back as lists and dictionaries as objects.
 */
export function parseLiteral(fn: string, text: string): unknown {
  try {
    return parseJson(text.replace(TOKEN, respelt))
  } catch (error) {
    const isSyntax = error instanceof SyntaxError
    const why = isSyntax ? `${show(text.trim())} is no Python literal` : (error as Error).message
    // eslint-disable-next-line preserve-caught-error -- as a cause, its text would be printed raw
    throw new TypeError(`${fn}: the header is malformed: ${why}`)
  }
}
