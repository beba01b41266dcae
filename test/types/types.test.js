import { readdirSync, readFileSync } from 'node:fs'
import { basename } from 'node:path'
import * as nd from 'ndpipe'
import ts from 'typescript'
import { test } from 'uvu'
import { equal, same } from '../support/assert.js'
import { inRoot } from '../support/files.js'
import { buildFolder, errorsIn, strictProgram, writeIn } from '../support/typescript.js'

const folder = buildFolder('types')
const HEAD = `import * as nd from 'ndpipe'
import { typeOf } from '../../test/types/expect.js'
declare function of<D extends nd.DType>(dtype: D): nd.NdArray<D, D extends 'generic' ? number : nd.ElementOf<D>>
`

/** States, for the compiler, the dtype that each call gives when it runs. */
function claims(name, others) {
  const lines = nd.dtypes().flatMap((dtype) =>
    others.flatMap(([text, ...values]) => {
      try {
        const result = nd[name](nd.ones([1], { dtype }), ...values)
        return [`typeOf(nd.${name}(of('${dtype}'), ${text}).dtype).is<'${result.dtype}'>()`]
      } catch (error) {
        if (/not defined for dtype|no dtype holds/.test(error.message)) return []
        throw error
      }
    }),
  )
  return writeIn(folder, `dtype-of-${name}.ts`, HEAD + lines.join('\n'))
}

const arrays = nd.dtypes().map((dtype) => [`of('${dtype}')`, nd.ones([1], { dtype })])
const scalars = [
  ['1', 1],
  ['0.5', 0.5],
  ['1n', 1n],
  ['true', true],
  ['{ re: 1, im: 1 }', { re: 1, im: 1 }],
]

const files = [
  ...readdirSync(inRoot('test/types'))
    .filter((name) => name.endsWith('.ts'))
    .map((name) => inRoot('test/types', name)),
  ...['add', 'divide'].map((name) => claims(name, [...arrays, ...scalars])),
  ...['abs', 'sqrt'].map((name) => claims(name, [['']])),
  ...['sum', 'mean', 'max', 'std'].map((name) => claims(name, [['{ dims: 0 }', { dims: 0 }]])),
]
const wrong = writeIn(
  folder,
  'wrong.ts',
  `${HEAD}typeOf(of('int8')).is<nd.NdArray>()\ntypeOf(JSON.parse('')).is<1>()`,
)
const program = strictProgram([...files, wrong])

for (const file of files) test(basename(file), () => equal(errorsIn(program, file), []))

test('a wrong claim does not compile', () => same(errorsIn(program, wrong).length, 2))

const USING = `import * as nd from 'ndpipe'
import * as later from 'ndpipe/async'
const x = nd.arange(3)
export async function f(): Promise<number[]> {
  using stream = nd.values(x)
  using run = stream[Symbol.iterator]()
  await using arriving = later.map(nd.sqrt)(stream)
  await using pulls = arriving[Symbol.asyncIterator]()
  return [...run.take(1), ...x[Symbol.iterator]().map((v) => v + 1)]
}`
const WITHOUT = `import * as nd from 'ndpipe'
import * as later from 'ndpipe/async'
export const streams = [nd.values(nd.arange(3))[Symbol.iterator](), later.take(1)([1])]
// @ts-expect-error: this lib has no helpers
nd.arange(3)[Symbol.iterator]().take(1)`

/** Every complaint, also about our declarations, without Node's types, which add to the lib. */
function errorsUnder(lib, text) {
  const options = { lib: [lib, 'lib.dom.d.ts'], types: [], skipLibCheck: false }
  const program = strictProgram(
    [writeIn(folder, `under-${lib}`.replace('.d.', '.'), text)],
    options,
  )
  const ours = program.getSourceFiles().filter(({ fileName }) => !/node_modules/.test(fileName))
  return ours.flatMap(({ fileName }) => errorsIn(program, fileName))
}

test('using and the iterator helpers compile where the lib has them', () =>
  equal(errorsUnder('lib.esnext.d.ts', USING), []))

test('the declarations compile where it has not', () =>
  equal(errorsUnder('lib.es2020.d.ts', WITHOUT), []))

test('the declarations have no any', () => {
  const hasAny = (node) => node.kind === ts.SyntaxKind.AnyKeyword || ts.forEachChild(node, hasAny)
  const declarations = readdirSync(inRoot('dist/esm'), { recursive: true }).filter((name) =>
    name.endsWith('.d.ts'),
  )
  const parsed = (name) =>
    ts.createSourceFile(
      name,
      readFileSync(inRoot('dist/esm', name), 'utf8'),
      ts.ScriptTarget.Latest,
    )
  equal(
    declarations.filter((name) => hasAny(parsed(name))),
    [],
  )
})

test('the values that each subpath declares are those that it exports', async () => {
  const subpaths = Object.keys(JSON.parse(readFileSync(inRoot('package.json'))).exports)
  const names = subpaths.filter((path) => !path.endsWith('.json')).map((path) => path.slice(1))
  const lines = await Promise.all(
    names.map(async (name, k) => {
      const keys = Object.keys(await import(`ndpipe${name}`)).map((key) => `${key}: 0`)
      return `import * as m${k} from 'ndpipe${name}'
        export const keys${k}: Record<keyof typeof m${k}, 0> = { ${keys.join(', ')} }`
    }),
  )
  const file = writeIn(folder, 'values.ts', lines.join('\n'))
  equal(errorsIn(strictProgram([file]), file), [])
})

test.run()
