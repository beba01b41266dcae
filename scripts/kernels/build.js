// Compiles the vector kernels into the binaries in src/engine/vector. With --check it writes nothing,
// and fails unless those files are what the source gives.

import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import asc from 'assemblyscript/asc'
import binaryen from 'assemblyscript/binaryen'

const inVector = (name) =>
  fileURLToPath(new URL(`../../src/engine/vector/${name}`, import.meta.url))

/** Each has a memory of its own, of so many pages of 64 KiB. */
const MODULES = [{ source: 'kernels/index.ts', target: 'binary.ts', pages: '32' }]

/**
 * V8 does not inline WebAssembly, so the compiler must. Written in the source, the decorator would
 * stop TypeScript's tools from reading it.
 */
const INLINED = [
  // What gives a vector, or tells something of one.
  /\w+(<.*>)?\([^()]*\): v128/,
  /\w+(<.*>)?\([^()]*: v128\): (bool|i32)/,
  // What takes a flag that is a constant at each call.
  /\w+(<.*>)?\([^()]*across: bool[^()]*\): void/,
]
const HOT = new RegExp(
  `^ *(?=(export )?(function )?(${INLINED.map(({ source }) => source).join('|')}) \\{)`,
  'gm',
)

const readFile = (name, folder) => {
  const path = resolve(folder, name)
  return existsSync(path) ? readFileSync(path, 'utf8').replace(HOT, '@inline ') : null
}

// This lets the optimiser drop the loads of arguments that a kernel does not use.
binaryen.setTrapsNeverHappen(true)

/** Every element-wise kernel calls this one, and copies of it would double the size of the module. */
const keepingOneCopy = {
  afterCompile(module) {
    binaryen.setPassArgument('no-inline', '*/nextRun')
    module.runPasses(['no-inline'])
  },
}

async function compile(source, pages) {
  let bytes
  const { error, stderr } = await asc.main(
    [
      inVector(source),
      ...['--outFile', 'kernels.wasm', '--runtime', 'stub', '--enable', 'simd', '--noAssert'],
      ...['--disableWarning', '201'],
      ...['-O3', '--disable', 'bulk-memory', '--initialMemory', pages, '--maximumMemory', pages],
    ],
    {
      readFile,
      transforms: [keepingOneCopy],
      writeFile: (name, contents) => void (bytes = contents),
    },
  )
  if (error) throw new Error(`${error.message}\n${stderr}`)
  return bytes
}

for (const { source, target, pages } of MODULES) {
  const bytes = await compile(source, pages)
  const text = `// Written by \`npm run kernels\` from ${source}.

export const BINARY: string =
  '${Buffer.from(bytes).toString('base64')}'
`
  if (!process.argv.includes('--check')) writeFileSync(inVector(target), text)
  else if (readFileSync(inVector(target), 'utf8') !== text) {
    throw new Error(`${target} does not match the source of the kernels; run \`npm run kernels\``)
  }
  console.log(`${bytes.length} bytes of kernels in ${target}`)
}
