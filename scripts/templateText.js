// The engine compiles copies of some functions from their text. A user's transpiler may rewrite
// those functions so that a copy cannot run, but it leaves a string alone.

import { transformSync } from 'esbuild'
import { parseAst } from 'rollup/parseAst'

const TAKERS = ['template', 'perDType']

function* nodesIn(node) {
  if (typeof node !== 'object' || node === null) return
  if (node.type) yield node
  for (const child of Object.values(node)) yield* nodesIn(child)
}

const minified = (text, define) =>
  transformSync(`export default (${text})`, { minify: true, define }).code.replace(
    /^export default ?|;\n$/g,
    '',
  )

/** Replaces each `specialised(f, ...counts)` by a function that picks one of that many copies of `f`. */
export function withSpecialisations(code) {
  const calls = [...nodesIn(parseAst(code))].filter(
    ({ type, callee }) => type === 'CallExpression' && callee.name === 'specialised',
  )
  return calls.reduceRight((text, { start, end, arguments: [f, ...counts] }) => {
    const [a, b] = f.params.map(({ name }) => name)
    const body = `() => ${code.slice(f.body.start, f.body.end)}`
    const copies = counts.map(({ value: length }, k) =>
      Array.from({ length }, (_, n) => minified(body, { [a]: `${k + 1}`, [b]: `${n}` })).join(
        ',\n',
      ),
    )
    const picker = `(a, b) => [[\n${copies.join('\n], [\n')}\n]][a - 1][b]()`
    return `${text.slice(0, start)}${picker}${text.slice(end)}`
  }, code)
}

/** Gives each call that takes a template the template's text as a second argument. */
export function withTemplateText(code) {
  const program = parseAst(code)
  const declared = new Map(
    program.body
      .flatMap((node) => node.declarations ?? [node])
      .map((node) => [node.id?.name, node.init ?? node]),
  )
  const calls = [...nodesIn(program)].filter(
    ({ type, callee }) => type === 'CallExpression' && TAKERS.includes(callee.name),
  )
  return calls.reduceRight((text, { arguments: [given] }) => {
    const node = given.type === 'Identifier' ? declared.get(given.name) : given
    if (!/Function|Class/.test(node?.type)) {
      throw new Error(`not a template: ${code.slice(given.start, given.end)}`)
    }
    const literal = JSON.stringify(minified(code.slice(node.start, node.end)))
    return `${text.slice(0, given.end)}, ${literal}${text.slice(given.end)}`
  }, code)
}
