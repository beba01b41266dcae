import { mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import ts from 'typescript'
import { inRoot } from './files.js'

/** An empty folder inside the package, from where `ndpipe` resolves to the build. */
export function buildFolder(name) {
  const folder = inRoot('build', name)
  rmSync(folder, { recursive: true, force: true })
  mkdirSync(folder, { recursive: true })
  return folder
}

export function writeIn(folder, name, text) {
  writeFileSync(join(folder, name), text)
  return join(folder, name)
}

export const strictProgram = (files, options) =>
  ts.createProgram(files, {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.NodeNext,
    types: ['node'],
    typeRoots: [inRoot('node_modules/@types')],
    ...options,
  })

/** The compiler's complaints about one file. */
export const errorsIn = (program, file) =>
  ts
    .getPreEmitDiagnostics(program, program.getSourceFile(file))
    .map(({ file, start, messageText }) => {
      const line = file?.text.split('\n')[file.getLineAndCharacterOfPosition(start).line]
      return `${line?.trim()}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`
    })
