// Finds the examples in TSDoc and in Markdown.

import { readdirSync, readFileSync } from 'node:fs'
import ts from 'typescript'
import { inRoot } from '../support/files.js'
import { strictProgram } from '../support/typescript.js'

export const manifest = JSON.parse(readFileSync(inRoot('package.json'), 'utf8'))

export const pages = [
  'README.md',
  ...readdirSync(inRoot('docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
].map((path) => ({ path, text: readFileSync(inRoot(path), 'utf8') }))

export const blocksOf = (text) =>
  Array.from(text.matchAll(/^```(\w*)\n([^]*?)^```$/gm), ([, language, code]) => ({
    language,
    code,
  }))

/** What a link calls each heading, by GitHub's rule. */
export const anchorsOf = (text) =>
  Array.from(text.matchAll(/^#+ (.*)/gm), ([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  )

/** The exports of each entry point, as the published declarations have them. */
export function readEntries() {
  const entries = Object.entries(manifest.exports)
    .filter(([, target]) => target.import)
    .map(([subpath, target]) => ({
      entry: subpath.replace('.', 'ndpipe'),
      file: inRoot(target.import.types),
    }))
  const program = strictProgram(entries.map(({ file }) => file))
  const checker = program.getTypeChecker()
  return entries.map(({ entry, file }) => ({
    entry,
    exports: checker
      .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))
      .map((symbol) => {
        const target =
          symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol
        const declaredIn = target.declarations[0].getSourceFile().fileName
        const tag = target.getJsDocTags(checker).find(({ name }) => name === 'example')
        return { name: symbol.name, declaredIn, example: tag && ts.displayPartsToString(tag.text) }
      }),
  }))
}

/** A TSDoc example leaves out its imports from ndpipe. The first entry that has a name gives it. */
export function withImports(code, entries) {
  const [used, bound] = [new Set(), new Set()]
  const visit = (node) => {
    if (ts.isIdentifier(node)) {
      const { parent } = node
      const declares =
        ts.isVariableDeclaration(parent) ||
        ts.isImportSpecifier(parent) ||
        ts.isBindingElement(parent)
      if (parent.name !== node || ts.isShorthandPropertyAssignment(parent)) used.add(node.text)
      else if (declares) bound.add(node.text)
    }
    ts.forEachChild(node, visit)
  }
  visit(ts.createSourceFile('example.ts', code, ts.ScriptTarget.Latest, true))
  const imports = [...used]
    .filter((name) => !bound.has(name))
    .flatMap((name) => {
      const home = entries.find(({ exports }) => exports.some((each) => each.name === name))
      return home ? [`import { ${name} } from '${home.entry}'`] : []
    })
  return [...imports, code].join('\n')
}

/**
 * JavaScript in which each shown result is checked. A statement may end in `// => value` or in
 * `// throws message`, and `console.log(x)` is followed by comment lines with what it prints.
 */
export function withChecks(code) {
  const source = ts.createSourceFile('example.ts', code, ts.ScriptTarget.Latest, true)
  let checks = 0
  const checked = source.statements.reduceRight((text, statement) => {
    if (!ts.isExpressionStatement(statement)) return text
    const expression = statement.expression.getText()
    const after = code.slice(statement.end)
    const [, kind, shown] = /^\s*\/\/ (=>|throws) (.*)/.exec(after) ?? []
    const printed = expression.startsWith('console.log(') && /^(\n\/\/.*)+/.exec(after)?.[0]
    const call = kind
      ? `${kind === '=>' ? 'gives' : 'fails'}(async () => [${expression}], ${JSON.stringify(shown)})`
      : printed &&
        `prints([${expression.slice('console.log('.length, -1)}], ${JSON.stringify(printed.replace(/\n\/\/ ?/g, '\n').trim())})`
    if (!call) return text
    checks++
    return `${text.slice(0, statement.getStart())};await shown.${call}${text.slice(statement.end)}`
  }, code)
  const markers = code.match(/\/\/ (=>|throws) |^console\.log\(/gm)?.length ?? 0
  const prelude = `import * as shown from '${new URL('shown.js', import.meta.url)}'\n`
  const options = {
    compilerOptions: { target: ts.ScriptTarget.ES2023, module: ts.ModuleKind.ESNext },
  }
  return { javascript: ts.transpileModule(prelude + checked, options).outputText, checks, markers }
}
