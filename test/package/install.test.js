// The package as a user gets it: from a tarball, and from a git URL.

import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { gzipSync } from 'node:zlib'
import { buildSync } from 'esbuild'
import { test } from 'uvu'
import { equal, match, ok, same, throws } from '../support/assert.js'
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
  csv: '/csv',
  tensors: '/safetensors',
  parallel: '/parallel',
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
    (await csv.readCsv(new Blob(['"a";b\\n1;2']))).names,
    tensors.decodeSafetensors(tensors.encodeSafetensors({ x })).x.shape,
    parallel.threads().name,
  ]))
}
main()`

const EXPECTED = '[[7],true,2,[[1,2],[3,4]],[2],[2,4,6,8],66,["a","b"],[2,2],"threads"]\n'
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

const npx = (cwd, ...args) => run('npx', ['--no-install', 'ndpipe', ...args], { cwd })

const JOB = `mergeable(mean({ dims: [0] }))`
const RUN = `runJob(openNpy('table.npy'), { job, engine: threads({ workers: 2 }), parts: 3 })
  .then((means) => console.log([...means].join()), (error) => console.log(error.message))`

/** A project with a table, a job of its own and a program that runs it, in both kinds of module. */
const PROJECT = {
  'table.csv': 'x;y\n1;10\n2;20\n6;60\n',
  'means.mjs': `import { mean, mergeable } from 'ndpipe'\nexport default ${JOB}`,
  'means.cjs': `const { mean, mergeable } = require('ndpipe')\nmodule.exports = ${JOB}`,
  'run.mjs': `import { openNpy } from 'ndpipe/fs'
    import { runJob, threads } from 'ndpipe/parallel'
    const job = new URL(process.argv[2], import.meta.url)
    ${RUN}`,
  'run.cjs': `const { openNpy } = require('ndpipe/fs')
    const { runJob, threads } = require('ndpipe/parallel')
    const job = require.resolve(process.argv[2])
    ${RUN}`,
}

function commandWorks(cwd) {
  for (const [name, text] of Object.entries(PROJECT)) writeFileSync(join(cwd, name), text)
  same(npx(cwd, 'convert', 'table.csv', 'table.npy'), '')
  match(npx(cwd, 'summary', 'table.npy'), /^table\.npy: float64\[3, 2\]\n[^]*sum +99\n/)
  match(node([join(cwd, 'node_modules/.bin/ndpipe'), '--version']), /^\d+\.\d+\.\d+\n$/)
}

function threadsWork(cwd) {
  for (const program of ['run.mjs', 'run.cjs']) {
    for (const job of ['./means.mjs', './means.cjs']) same(node([program, job], { cwd }), '3,30\n')
  }
  same(npx(cwd, 'run', 'table.npy', '--job', 'means.mjs'), '[3,30]\n')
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

test('and so does the command, with no optional peer', () => commandWorks(app))

test('with piscina, a job of the project runs on threads', () => {
  const cwd = install('with-piscina', tarball, 'piscina')
  commandWorks(cwd)
  threadsWork(cwd)
})

test('all of that works from a git URL', () => {
  const cwd = install('from-git', `git+${pathToFileURL(source)}`, 'piscina')
  works(cwd)
  commandWorks(cwd)
  threadsWork(cwd)
})

test('the subpaths work from the path of a built checkout', () =>
  works(install('from-path', source)))

test('a fresh checkout runs the main job', () => {
  match(run('npm', ['start'], { cwd: source }), /Ankle boot +48 +70\.9219/)
})

test('installing brings five dependencies, and compiles nothing', () => {
  const { packages } = JSON.parse(readFileSync(join(app, 'package-lock.json'), 'utf8'))
  equal(Object.keys(packages).sort(), [
    '',
    'node_modules/crc-32',
    'node_modules/fflate',
    'node_modules/fp-ts',
    'node_modules/ndpipe',
    'node_modules/papaparse',
    'node_modules/wasmagic',
  ])
  ok(Object.values(packages).every(({ hasInstallScript }) => !hasInstallScript))
})

test('without zarrita, writeZarr says what to install', () => {
  const code = `require('ndpipe/zarr').writeZarr({ getChunk() {}, dtype: 'int8' }, []).catch((e) => console.log(e.message))`
  match(node(['-e', code], { cwd: app }), /npm install zarrita/)
})

test('without its optional peer, each engine and command says what to install', () => {
  for (const program of ['run.mjs', 'run.cjs']) {
    match(node([program, './means.mjs'], { cwd: app }), /npm install piscina\n$/)
  }
  const fails = (args, message) => throws(() => npx(app, ...args), Error, message)
  // The peers are loaded before any connection is tried.
  fails(['work', '--redis=redis://127.0.0.1:1', '--job=means.mjs'], /npm install bullmq ioredis/)
  fails(['convert', 'table.npy', 'table.zarr'], /npm install zarrita/)
  ok(!existsSync(join(app, 'table.zarr')))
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

test('array, rows and toArrayEach bundle to at most 20 kB gzipped', () => {
  const { length } = gzipSync(
    bundle(`export { array, rows, toArrayEach } from 'ndpipe'`).outputFiles[0].contents,
  )
  ok(length <= 20_000, `${length} bytes`)
})

test('a pipe with no math does not carry the emitter of WebAssembly', () => {
  const emits = (names) =>
    bundle(`export { ${names} } from 'ndpipe'`).outputFiles[0].text.includes('v128')
  ok(!emits('array, pipe, flow, rows, windows, map, filter, collect, slice'))
  ok(emits('array, pipe, sum'))
})

test('the core pulls in no dependency', () => {
  const others = (subpath) =>
    Object.keys(bundle(`export * from '${subpath}'`).metafile.inputs).filter((path) =>
      /node_modules\/(?!ndpipe)/.test(path),
    )
  equal(others('ndpipe'), [])
  ok(others('ndpipe/fp').length > 0)
})

test.run()
