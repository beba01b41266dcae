import { cpSync, readFileSync, rmSync } from 'node:fs'
import { basename, isAbsolute, join, posix, relative, resolve, sep } from 'node:path'
import typescript from '@rollup/plugin-typescript'
import { rollup } from 'rollup'
import { dts } from 'rollup-plugin-dts'
import { withSpecialisations, withTemplateText } from './scripts/templateText.js'

const manifest = JSON.parse(readFileSync('package.json', 'utf8'))

/** One entry point for each subpath in the manifest. */
const subpaths = Object.fromEntries(
  Object.keys(manifest.exports)
    .filter((subpath) => !subpath.endsWith('.json'))
    .map((subpath) => [subpath.slice(2) || 'index', join('src', subpath, 'index.ts')]),
)

/** The others are not exported: the command, what the tests need, and the files that threads load by their names. */
const input = {
  ...subpaths,
  internal: 'src/internal.ts',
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
  (/^(Call|New|Member|Spread|Binary)/.test(node.type) ||
    node.expressions?.length > 0 ||
    Object.values(node).some(runsCode))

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

const commonJsScope = {
  name: 'commonjs-scope',
  resolveImportMeta: () => `require('node:url').pathToFileURL(__filename).href`,
  generateBundle() {
    const source = '{ "type": "commonjs", "sideEffects": false }\n'
    this.emitFile({ type: 'asset', fileName: 'cjs/package.json', source })
  },
}

const external = (id) => !/^[.\0]|^src[\\/]/.test(id) && !isAbsolute(id)

function fail(warning) {
  throw new Error(warning.message)
}

/**
 * The declarations of each subpath, and those that they share, from `sources`: the text of each
 * module's declarations by its path. A type is declared once, so it is one type in every subpath.
 */
async function bundledDeclarations(sources) {
  const fromMemory = {
    name: 'from-memory',
    resolveId: (id, importer) =>
      importer ? posix.join(importer, '..', id.replace(/\.js$/, '.d.ts')) : id,
    load: (id) => sources.get(id),
  }
  const entries = Object.keys(subpaths).map((name) => [
    name,
    posix.join('esm', name === 'index' ? '' : name, 'index.d.ts'),
  ])
  const build = await rollup({
    input: Object.fromEntries(entries),
    external: (id, importer, isResolved) => importer !== undefined && !isResolved && external(id),
    plugins: [fromMemory, dts()],
    // The plugin warns of every helper type that subpaths share and do not export.
    onwarn: (warning) => warning.plugin === 'dts' || fail(warning),
  })
  const { output } = await build.generate({
    chunkFileNames: ({ name }) => `shared-${basename(name, '.d')}.d.ts`,
    manualChunks: (id) => (basename(id.split('/')[1], '.d.ts') in subpaths ? null : 'core'),
    hoistTransitiveImports: false,
    minifyInternalExports: false,
  })
  return output
}

/** Bundling forgets that a class was exported as a type alone. `values` are the true exports. */
const withTypeExports = (code, values) =>
  code.replace(/(?<=^export \{ ).*(?= \})/gm, (list) =>
    list
      .split(', ')
      .map((item) => (values.includes(item.split(' ').at(-1)) ? item : `type ${item}`))
      .join(', '),
  )

let declarations

/**
 * Replaces the compiler's declarations, one for each module, by bundles. Both formats get the same
 * text, which TypeScript reads as CommonJS in `dist/cjs` because of the `package.json` there.
 */
const bundleDeclarations = {
  name: 'bundle-declarations',
  buildStart() {
    declarations = undefined
  },
  async generateBundle({ format }, bundle) {
    const names = Object.keys(bundle).filter((name) => name.endsWith('.d.ts'))
    if (names.length === 0) return
    declarations ??= bundledDeclarations(new Map(names.map((name) => [name, bundle[name].source])))
    for (const name of names) delete bundle[name]
    const folder = format === 'es' ? 'esm' : format
    for (const { name, fileName, code, isEntry } of await declarations) {
      const source = isEntry ? withTypeExports(code, bundle[`${folder}/${name}.js`].exports) : code
      this.emitFile({ type: 'asset', fileName: `${folder}/${fileName}`, source })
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
  external,
  output: [output('esm', markPure), output('cjs', commonJsScope)],
  plugins: [
    prepareDist,
    // An install from git waits for the build, so checking types is left to `npm run typecheck`.
    typescript({ outDir: 'dist/esm', declaration: true, noCheck: true, noEmitOnError: true }),
    bundleDeclarations,
  ],
  // Import cycles arrive here, among others.
  onwarn: fail,
}
