// Compiles the vector kernels into src/engine/vector/binary.ts. With --check it writes nothing, and
// fails unless that file is what the source gives.

import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import asc from 'assemblyscript/asc'
import binaryen from 'assemblyscript/binaryen'

const inVector = (name) =>
  fileURLToPath(new URL(`../../src/engine/vector/${name}`, import.meta.url))

const PAGES = '32'

/**
 * V8 does not inline WebAssembly, so the compiler must: each function that gives a vector or takes a
 * flag. Written in the source, the decorator would stop TypeScript's tools from reading it.
 */
const HOT =
  /^ *(?=(export )?(function )?\w+(<.*>)?\(([^()]*\): v128|[^()]*across: bool[^()]*\): void) \{)/gm

const readFile = (name, folder) => {
  const path = resolve(folder, name)
  return existsSync(path) ? readFileSync(path, 'utf8').replace(HOT, '@inline ') : null
}

// This lets the optimiser drop the loads of arguments that a kernel does not use.
binaryen.setTrapsNeverHappen(true)

let bytes
const { error, stderr } = await asc.main(
  [
    inVector('kernels/index.ts'),
    ...['--outFile', 'kernels.wasm', '--runtime', 'stub', '--enable', 'simd', '--noAssert', '-O3'],
    ...['--disable', 'bulk-memory', '--initialMemory', PAGES, '--maximumMemory', PAGES],
  ],
  { readFile, writeFile: (name, contents) => void (bytes = contents) },
)
if (error) throw new Error(`${error.message}\n${stderr}`)

const text = `// Written by \`npm run kernels\` from the source in kernels/.

export const BINARY: string =
  '${Buffer.from(bytes).toString('base64')}'
`
if (!process.argv.includes('--check')) writeFileSync(inVector('binary.ts'), text)
else if (readFileSync(inVector('binary.ts'), 'utf8') !== text) {
  throw new Error('binary.ts does not match the source of the kernels; run `npm run kernels`')
}
console.log(`${bytes.length} bytes of kernels`)
