// The programs in docs/examples/jobs need no help with their types. test/compare runs them.

import { basename } from 'node:path'
import ts from 'typescript'
import { test } from 'uvu'
import { equal, ok } from '../support/assert.js'
import { JOB_FILES } from '../support/jobs.js'
import { buildFolder, errorsIn, strictProgram, writeIn } from '../support/typescript.js'

const cheat = writeIn(
  buildFolder('casts'),
  'cheat.ts',
  'export const a = [1 as number, <number>2, [3].at(0)!]\nexport let b: any',
)
const program = strictProgram([...JOB_FILES, cheat])

const isCast = (node) =>
  ts.isAssertionExpression(node) ||
  ts.isNonNullExpression(node) ||
  node.kind === ts.SyntaxKind.AnyKeyword

function castsIn(file) {
  const source = program.getSourceFile(file)
  const within = (node) =>
    isCast(node) ? [node.getText(source)] : node.getChildren(source).flatMap(within)
  return [...within(source), ...(source.text.match(/@ts-\S+/g) ?? [])]
}

for (const file of JOB_FILES) {
  test(`${basename(file)} compiles under strict, with no cast`, () => {
    equal(errorsIn(program, file), [])
    equal(castsIn(file), [])
  })
}

test('a cast would be found', () => {
  ok(JOB_FILES.length > 0)
  equal(castsIn(cheat), ['1 as number', '<number>2', '[3].at(0)!', 'any'])
})

test.run()
