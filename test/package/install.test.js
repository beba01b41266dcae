// The package as a user gets it: from a tarball, and from a git URL.

import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { gzipSync } from 'node:zlib'
import { buildSync } from 'esbuild'
import { test } from 'uvu'
import { equal, match, ok, same } from '../support/assert.js'
import { inRoot, node, run, scratchFolder } from '../support/files.js'

const scratch = scratchFolder()
const tool = (name, args, options) => run(inRoot('node_modules/.bin', name), args, options)

/** The working tree as a repository of its own, so that nothing here is rebuilt under other tests. */
function snapshot() {
  const folder = join(scratch, 'source')
  const files = run('git', ['ls-files', '--cached', '--others', '--exclude-standard', '-z']).split(
    '\0',
  )
  for (const file of files.filter((name) => name && existsSync(inRoot(name))))
    cpSync(inRoot(file), join(folder, file))
  const git = (...args) =>
    run('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid', ...args], {
      cwd: folder,
    })
  git('init')
  git('add', '.')
  git('commit', '-m', 'Snapshot')
  return folder
}

function install(name, ...specs) {
  const cwd = join(scratch, name)
  mkdirSync(cwd)
  writeFileSync(join(cwd, 'package.json'), '{ "private": true }')
  run('npm', ['install', '--prefer-offline', ...specs], { cwd })
  return cwd
}

const SUBPATHS = {
  nd: '',
  later: '/async',
  npy: '/npy',
  files: '/fs',
  stores: '/zarr',
  fp: '/fp',
  std: '/stdlib',
  native: '/native',
}

/** Valid as JavaScript and as strict TypeScript. It uses every subpath, on one array. */
const PROGRAM = `
async function main() {
  const x = nd.array([[1, 2], [3, 4]])
  files.saveNpy('x.npy', x)
  const store = { shape: [2], chunks: [2], dtype: 'int8', getChunk: async () => ({ data: Int8Array.of(5, 6), shape: [2], stride: [1] }) }
  console.log(JSON.stringify([
    nd.pipe(x, nd.rows(), nd.map(nd.sum), nd.filter((s) => s > 3), nd.toArray),
    files.openNpy('x.npy') instanceof nd.ndarray && std.ndarray === nd.ndarray,
    await later.count(npy.streamNpy(npy.encodeNpy(x), { size: 1 })),
    nd.toNested(npy.decodeNpz(npy.encodeNpz({ x })).x),
    await nd.pipe(stores.zarrBatches(store, 2), later.map((batch) => batch.length), later.toArray),
    nd.toArray(fp.Functor.map(nd.values(x), (v) => v * 2)),
    native.serializeMeta(x).byteLength,
  ]))
}
main()`

const EXPECTED = '[[7],true,2,[[1,2],[3,4]],[2],[2,4,6,8],66]\n'
const importing = (line) =>
  Object.entries(SUBPATHS)
    .map(([name, path]) => line(name, `ndpipe${path}`))
    .join('\n') + PROGRAM
const ESM = importing((name, entry) => `import * as ${name} from '${entry}'`)
const CJS = importing((name, entry) => `const ${name} = require('${entry}')`)
const TYPED = `${ESM}\n// @ts-expect-error: the types are there, and exact\nexport const wrong: string = nd.sum([1])`

function works(cwd) {
  const files = { 'a.mjs': ESM, 'a.cjs': CJS, 'b.mts': TYPED, 'b.cts': TYPED, 'c.ts': TYPED }
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text)
  tool('tsc', ['--strict', '--module', 'nodenext', 'b.mts', 'b.cts'], { cwd })
  tool(
    'tsc',
    ['--strict', '--module', 'esnext', '--moduleResolution', 'bundler', '--noEmit', 'c.ts'],
    { cwd },
  )
  for (const file of ['a.mjs', 'a.cjs', 'b.mjs', 'b.cjs']) same(node([file], { cwd }), EXPECTED)
  ok(
    existsSync(
      join(
        node(['-p', `require('ndpipe/native').headerDir`], { cwd }).trim(),
        'ndpipe/addon_arguments.h',
      ),
    ),
  )
}

let source, tarball, app

test.before(() => {
  source = snapshot()
  run('npm', ['ci', '--prefer-offline'], { cwd: source })
  run('npm', ['pack', '--ignore-scripts', '--pack-destination', scratch], { cwd: source })
  tarball = join(
    scratch,
    readdirSync(scratch).find((name) => name.endsWith('.tgz')),
  )
  app = install('from-tarball', tarball)
})

test('from the tarball, every subpath works in ESM, CommonJS and TypeScript', () => works(app))

test('and so it does from a git URL', () =>
  works(install('from-git', `git+${pathToFileURL(source)}`)))

test('and from the path of a built checkout', () => works(install('from-path', source)))

test('a fresh checkout runs the main job', () => {
  match(run('npm', ['start'], { cwd: source }), /Ankle boot +48 +70\.9219/)
})

test('installing brings two dependencies, and compiles nothing', () => {
  const { packages } = JSON.parse(readFileSync(join(app, 'package-lock.json'), 'utf8'))
  equal(Object.keys(packages).sort(), [
    '',
    'node_modules/fflate',
    'node_modules/fp-ts',
    'node_modules/ndpipe',
  ])
  ok(Object.values(packages).every(({ hasInstallScript }) => !hasInstallScript))
})

test('without zarrita, writeZarr says what to install', () => {
  const code = `require('ndpipe/zarr').writeZarr({ getChunk() {}, dtype: 'int8' }, []).catch((e) => console.log(e.message))`
  match(node(['-e', code], { cwd: app }), /npm install zarrita/)
})

test('publint and attw are clean', () => {
  match(tool('publint', ['run', tarball, '--strict', '--level', 'suggestion']), /All good/)
  match(tool('attw', [tarball]), /No problems found/)
})

const bundle = (contents) =>
  buildSync({
    stdin: { contents, resolveDir: app },
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
    metafile: true,
  })

test('array, rows and toArrayEach bundle to at most 13 kB gzipped', () => {
  const { length } = gzipSync(
    bundle(`export { array, rows, toArrayEach } from 'ndpipe'`).outputFiles[0].contents,
  )
  ok(length <= 13_000, `${length} bytes`)
})

test('the core pulls in neither fflate nor zarrita', () => {
  const inputs = Object.keys(bundle(`export * from 'ndpipe'`).metafile.inputs)
  ok(inputs.some((path) => path.includes('fp-ts')))
  equal(
    inputs.filter((path) => /fflate|zarrita/.test(path)),
    [],
  )
})

test.run()
