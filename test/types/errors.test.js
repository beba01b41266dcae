// A common mistake gives a short complaint from the compiler, whose first lines name the cause.

import ts from 'typescript'
import { test } from 'uvu'
import { match, ok } from '../support/assert.js'
import { buildFolder, strictProgram, writeIn } from '../support/typescript.js'

const HEAD = `import * as nd from 'ndpipe'
import * as later from 'ndpipe/async'
declare const x: nd.NdArray<'float32'>
`

/** Each step, and what the complaint must start with. */
const STEPS = [
  ['nd.mean({ axis: 0 })', /axis/],
  ['nd.mean({ dims: [0], keepDims: true })', /keepDims/],
  ["nd.mean({ dims: '0' })", /string|"0"/],
  ['nd.sum({ ddof: 1 })', /ddof/],
  ['nd.std({ skipNaN: 1 })', /boolean/],
  ['nd.histogram({ bin: 3 })', /bin\b/],
  ['nd.quantile(0.5, { axis: 0 })', /axis/],
  ['nd.quantile(0.5, { dims: 0, skipNan: true })', /skipNan/],
  ['nd.topK(5, { largest: true })', /largest/],
  ['nd.dot([1], { dims: 0 })', /dims/],
  ['nd.aggregate({ mean: nd.mean }, { axis: 0 })', /axis/],
  ['nd.aggregate({ mean: nd.mean({ axis: 0 }) })', /axis/],
  ['nd.reduceBy([1], nd.mean({ axis: 0 }))', /axis/],
  ['nd.rolling(3, nd.mean, { axis: 0 })', /axis/],
  ['nd.cumulative(nd.sum, { axis: 0 })', /axis/],
  ['nd.rows, nd.map(nd.mean({ axis: 0 })), nd.toArray', /axis/],
  ['nd.rows({ readOnly: false })', /readOnly/],
  ["nd.rows({ order: 'row-major', readOnly: false })", /readOnly/],
  ["nd.values({ order: 'C' })", /"C"/],
  ['nd.windows([2], { stride: 2 })', /stride/],
  ['nd.batches(2, { axis: 0 })', /axis/],
  ['nd.diagonal({ offset: 1 })', /offset/],
  ['nd.flip({ dim: 1 })', /dim/],
  ['nd.sort({ axis: 0 })', /axis/],
  ['nd.gather([0], { axis: 0 })', /axis/],
  ["nd.pad(1, { mode: 'mirror' })", /mirror/],
  ["nd.cast('int8', { cast: 'safe' })", /'cast'/],
  ["nd.abs({ type: 'int8' })", /'type'/],
  ["nd.sqrt({ dtype: 'float' })", /"float"/],
  ["nd.sqrt({ dtype: 'float32', out: x })", /out/],
  ["nd.add(1, { type: 'int8' })", /'type'/],
  ["nd.add(1, { dtype: 'float' })", /"float"/],
  ["nd.clip(0, 1, { type: 'int8' })", /'type'/],
  ["nd.rows, nd.collect({ type: 'int8' })", /'type'/],
  ["nd.rows, nd.collect({ dtype: 'float' })", /"float"/],
  ["nd.rows, nd.collect({ dtype: 'int8', concat: true })", /concat/],
  ['nd.rows, later.mean({ axis: 0 })', /axis/],
  ['nd.rows, later.topK(5, { largest: true })', /largest/],
  ['nd.rows, later.aggregate({ mean: later.mean }, { axis: 0 })', /axis/],
  ["nd.rows, later.collect({ type: 'int8' })", /'type'/],
]

const calls = STEPS.flatMap(([step, cause]) => [
  [`nd.flow((y: typeof x) => y, nd.add(x), nd.clip(0, 1), ${step})`, cause],
  [`nd.pipe(x, ${step})`, cause],
  [`nd.pipe(x, nd.transpose, nd.add(1), nd.sqrt, ${step}, (result) => [result])`, cause],
])
calls.push(
  ['nd.flow(nd.rows, nd.sqrt)', /not assignable/],
  ['nd.pipe(x, nd.add(x), nd.sqrt, nd.transpose, nd.mean(x))', /not assignable/],
  ['nd.pipe(x, nd.rows, nd.sqrt)', /Stream/],
  ['nd.pipe(x, nd.sum, nd.rows)', /number/],
  ['nd.pipe(x, nd.rows, nd.map((v: number) => v))', /number/],
  ['nd.pipe(x, nd.values, nd.map(nd.rows))', /number/],
  ['nd.pipe(x, nd.rows, later.map(nd.sum), nd.sum)', /AsyncStream/],
  ['nd.mean(x, { axis: 0 })', /axis/],
  ["nd.add(x, '1')", /"1"/],
  ['nd.add(x, [1].at(1))', /undefined/],
  ["nd.add(x, 1, { type: 'int8' })", /'type'/],
  ["nd.cast(x, 'float')", /"float"/],
  ['nd.reshape(x, 6)', /Shape/],
  ["nd.topK(x, '1')", /string/],
  ["nd.batches(x, '1')", /string/],
  ["nd.gather(x, '1')", /string/],
  ["nd.pad(x, '1')", /string/],
  ['nd.windows(x, 2, { stride: 2 })', /stride/],
  ['nd.concatenate(x, x)', /NdArray/],
  ['nd.toNested(nd.dot(x, x))', /number \| NdArray/],
  ["const y: nd.NdArray<'int8'> = nd.sqrt(x)", /float32/],
  ['const y: number = nd.sum(x, { dims: 0 })', /NdArray/],
)
const folder = buildFolder('typeErrors')
const files = calls.map(([call], k) => writeIn(folder, `${k}.ts`, HEAD + call))
const program = strictProgram(files)

for (const [k, [call, cause]] of calls.entries()) {
  test(call, () => {
    const messages = program
      .getSemanticDiagnostics(program.getSourceFile(files[k]))
      .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'))
    const all = messages.join('\n')
    ok(all.length > 0 && all.length < 2500, `${all.length} characters: ${all.slice(0, 300)}`)
    ok(all.split('\n').length <= 5, all)
    match(messages[0].slice(0, 320), cause)
  })
}

test.run()
