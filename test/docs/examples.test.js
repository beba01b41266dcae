// Every example in TSDoc, the README and the manual compiles under `strict`, runs, and gives what it
// shows.

import { existsSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { test } from 'uvu'
import { equal, ok, same } from '../support/assert.js'
import { inRoot, scratchFolder } from '../support/files.js'
import { buildFolder, errorsIn, strictProgram, writeIn } from '../support/typescript.js'
import {
  anchorsOf,
  blocksOf,
  manifest,
  pages,
  readEntries,
  withChecks,
  withImports,
} from './extract.js'

const entries = readEntries()
const [root] = entries

/** An alias has the example of what it stands for, which runs where that is exported first. */
const isFirst = ({ example }, entry) =>
  entries.find(({ exports }) => exports.some((each) => each.example === example)) === entry

const fromTsDoc = entries.flatMap((entry) =>
  entry.exports
    .filter(
      (each) => each.example && !each.declaredIn.includes('node_modules') && isFirst(each, entry),
    )
    .map(({ name, example }) => ({
      title: `${entry.entry}: ${name}`,
      code: withImports(example, [entry, root, ...entries]),
    })),
)

const fromPages = pages.flatMap(({ path, text }) =>
  blocksOf(text)
    .filter(({ language }) => language === 'ts')
    .map(({ code }, i) => ({ title: `${path}: example ${i + 1}`, code })),
)

const folder = buildFolder('examples')
const examples = [...fromTsDoc, ...fromPages].map((example, i) => ({
  ...example,
  file: writeIn(folder, `${i}.ts`, example.code),
}))
const program = strictProgram(examples.map(({ file }) => file))

// A block of JavaScript is a module, named in its first line, that an example on its page loads.
for (const { path, text } of pages) {
  const blocks = blocksOf(text)
  for (const { code } of blocks.filter(({ language }) => language === 'js')) {
    const [, name] = /^\/\/ (\w+\.m?js)/.exec(code)
    writeIn(folder, name, code)
    test(`${path}: an example loads ${name}`, () => {
      ok(blocks.some((block) => block.language === 'ts' && block.code.includes(`'${name}'`)))
    })
  }
}

process.chdir(scratchFolder())

for (const [i, { title, code, file }] of examples.entries()) {
  test(title, async () => {
    equal(errorsIn(program, file), [])
    const { javascript, checks, markers } = withChecks(code)
    ok(checks > 0, 'the example shows no result')
    same(checks, markers, 'a shown result is not on a top-level statement')
    await import(pathToFileURL(writeIn(folder, `${i}.js`, javascript)))
  })
}

test('every export has an example', () => {
  equal(
    entries.flatMap(({ exports }) =>
      exports.filter(({ example }) => !example).map(({ name }) => name),
    ),
    [],
  )
})

test('the pages have no other code, and their commands and links exist', () => {
  for (const { path, text } of pages) {
    for (const { language } of blocksOf(text))
      ok(['ts', 'js', 'sh', 'text'].includes(language), `${path}: ${language}`)
    for (const [, name] of text.matchAll(/npm run ([\w:-]+)/g))
      ok(name in manifest.scripts, `${path}: ${name}`)
    for (const [link, file, anchor] of text.matchAll(/\]\(([^)#:]*)(?:#([^)]+))?\)/g)) {
      const target = file ? join(dirname(inRoot(path)), file) : inRoot(path)
      ok(existsSync(target), `${path}: ${link}`)
      if (anchor) ok(anchorsOf(readFileSync(target, 'utf8')).includes(anchor), `${path}: ${link}`)
    }
    if (path !== 'README.md')
      ok(pages[0].text.includes(`(${path})`), `the README does not link ${path}`)
  }
})

test.run()
