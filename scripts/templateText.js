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

/** Replaces each `specialised(f, m, n)` by a function that picks one of `m` × `n` copies of `f`. */
export function withSpecialisations(code) {
  const calls = [...nodesIn(parseAst(code))].filter(
    ({ type, callee }) => type === 'CallExpression' && callee.name === 'specialised',
  )
  return calls.reduceRight((text, { start, end, arguments: [f, m, n] }) => {
    const [a, b] = f.params.map(({ name }) => name)
    const copies = Array.from({ length: m.value * n.value }, (_, k) =>
      minified(`() => ${code.slice(f.body.start, f.body.end)}`, {
        [a]: `${1 + Math.floor(k / n.value)}`,
        [b]: `${k % n.value}`,
      }),
    )
    const picker = `(a, b) => [\n${copies.join(',\n')}\n][(a - 1) * ${n.value} + b]()`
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
