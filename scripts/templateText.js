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

const minified = (text) =>
  transformSync(`export default (${text})`, { minify: true }).code.replace(
    /^export default ?|;\n$/g,
    '',
  )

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
