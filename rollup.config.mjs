import { cpSync, readFileSync, rmSync } from 'node:fs'
import { isAbsolute, join, relative, resolve, sep } from 'node:path'
import typescript from '@rollup/plugin-typescript'
import { withSpecialisations, withTemplateText } from './scripts/templateText.js'

const manifest = JSON.parse(readFileSync('package.json', 'utf8'))

/** One entry point for each subpath in the manifest. */
const subpaths = Object.fromEntries(
  Object.keys(manifest.exports)
    .filter((subpath) => !subpath.endsWith('.json'))
    .map((subpath) => [subpath.slice(2) || 'index', join('src', subpath, 'index.ts')]),
)

/** The others are not exported: the command, and the files that threads load by their names. */
const input = {
  ...subpaths,
  bin: 'src/command/bin.ts',
  command: 'src/command/main.ts',
  summary: 'src/command/summary/worker.ts',
  worker: 'src/parallel/worker.ts',
}

/** Whether evaluating a syntax tree runs code, as far as a bundler can tell. */
const runsCode = (node) =>
  typeof node === 'object' &&
  node !== null &&
  !/Function|Class/.test(node.type) &&
  (/^(Call|New|Member|Spread|Binary)/.test(node.type) || Object.values(node).some(runsCode))

/**
 * Most exports are made by a factory, as in `const rows = dual(…)`. None has a side effect, and
 * saying so lets an application's bundler drop those it does not use.
 */
const markPure = {
  name: 'mark-pure',
  renderChunk(code) {
    const values = this.parse(code).body.flatMap(({ declarations = [] }) =>
      declarations.map(({ init }) => init),
    )
    const wrap = (text, { start, end }) =>
      `${text.slice(0, start)}/*#__PURE__*/ (() => (${text.slice(start, end)}))()${text.slice(end)}`
    return values.filter(runsCode).reduceRight(wrap, code)
  },
}

/** The declarations carry the documentation. In the code it would only slow the import. */
const dropDocs = {
  name: 'drop-docs',
  renderChunk: (code) => code.replace(/^ *\/\*\*[^]*?\*\/\n/gm, ''),
}

const templateText = {
  name: 'template-text',
  renderChunk: (code) => withSpecialisations(withTemplateText(code)),
}

/** `dist/cjs` is a CommonJS package, so TypeScript reads its copy of the declarations as such. */
const commonJsScope = {
  name: 'commonjs-scope',
  resolveImportMeta: () => `require('node:url').pathToFileURL(__filename).href`,
  generateBundle(_, bundle) {
    const emit = (fileName, source) => this.emitFile({ type: 'asset', fileName, source })
    emit('cjs/package.json', '{ "type": "commonjs", "sideEffects": false }\n')
    for (const { fileName, source } of Object.values(bundle)) {
      if (fileName.endsWith('.d.ts')) emit(fileName.replace('esm/', 'cjs/'), source)
    }
  },
}

const prepareDist = {
  name: 'prepare-dist',
  buildStart() {
    rmSync('dist', { recursive: true, force: true })
    cpSync('src/native/include', 'dist/include', { recursive: true })
  },
}

/** The folders whose code other entry points use. */
const SHARED = ['async', 'bytes', 'npy', 'csv', 'safetensors', 'fs', 'zarr', 'parallel']
/** These import fflate, which the readers of CSV, safetensors and Zarr can do without. */
const NPZ = /^npy\/(extract|zipWriter|(de|en)codeNpz)\./

/** One file for the core, and one for each shared folder: each file adds to the time of an import. */
function chunkOf(id) {
  const path = relative('src', id).replaceAll(sep, '/')
  const [, folder] = /^(\w+)\//.exec(path) ?? []
  if (!folder || Object.values(input).some((entry) => resolve(entry) === id)) return undefined
  if (SHARED.includes(folder)) return NPZ.test(path) ? 'npz' : folder
  return folder in input ? undefined : 'core'
}

const output = (format, plugin) => ({
  dir: 'dist',
  format,
  entryFileNames: `${format}/[name].js`,
  chunkFileNames: `${format}/shared-[name].js`,
  manualChunks: chunkOf,
  exports: 'named',
  generatedCode: 'es2015',
  minifyInternalExports: false,
  hoistTransitiveImports: false,
  plugins: [dropDocs, templateText, plugin],
})

export default {
  input,
  external: (id) => !/^[.\0]|^src[\\/]/.test(id) && !isAbsolute(id),
  output: [output('esm', markPure), output('cjs', commonJsScope)],
  plugins: [
    prepareDist,
    typescript({ outDir: 'dist/esm', declaration: true, noEmitOnError: true }),
  ],
  onwarn(warning) {
    // Import cycles arrive here, among others.
    throw new Error(warning.message)
  },
}
