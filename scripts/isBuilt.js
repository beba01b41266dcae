// Succeeds if dist/ is a whole build that was started after the last change to what it is made from.

import { existsSync, readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'

const INPUTS = [
  ...['package.json', 'package-lock.json', 'tsconfig.json', 'rollup.config.mjs'],
  'scripts/templateText.js',
  // A folder changes when a file leaves it.
  'src',
  ...readdirSync('src', { recursive: true }).map((path) => join('src', path)),
]

const isWhole = ['esm', 'cjs'].every((format) => existsSync(`dist/${format}/index.d.ts`))
// A build starts by making this folder anew.
const started = isWhole ? statSync('dist/include').mtimeMs : -Infinity

process.exitCode = INPUTS.every((path) => statSync(path).ctimeMs < started) ? 0 : 1
