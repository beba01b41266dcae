import { test } from 'uvu'
import { bundle } from '../../docs/examples/servePage.js'
import { equal, withoutCodegen } from '../support/assert.js'
import { inRoot } from '../support/files.js'
import { PIECES } from './bits.js'
import { ANY, STRICT, visitor, WASM_ONLY } from './support.js'

const visit = visitor(test, {
  '/pipelines.html': [
    'text/html',
    '<link rel="icon" href="data:,"><script type="module" src="pipelines.js"></script>',
  ],
  '/pipelines.js': ['text/javascript', bundle(inRoot('test/browser/pipelines.js'))],
})

/** From NumPy 2.4.6. */
const TOTAL = 29494551
const results = {
  fused: TOTAL,
  math: TOTAL,
  streamed: TOTAL,
  zipped: TOTAL,
  brightest: 72,
  imageShape: [2, 3, 4],
}

const bits = withoutCodegen(() => Object.fromEntries(PIECES.map(([name, run]) => [name, run()])))
const ALL = Object.keys(bits)

// `tries` says whether it tried to compile WebAssembly, and `vector` names the work that called it.
for (const [name, hash, headers, expected] of [
  ['without a CSP', '', {}, { violations: [], tries: true, vector: ALL }],
  ['where anything may compile', '', ANY, { violations: [], tries: true, vector: ALL }],
  [
    'where only WebAssembly may compile',
    '',
    WASM_ONLY,
    { violations: ['eval'], tries: true, vector: ALL },
  ],
  [
    'where nothing may compile',
    '',
    STRICT,
    { violations: ['eval', 'wasm-eval'], tries: true, vector: [] },
  ],
  [
    'there, with no try when so configured',
    '#never',
    STRICT,
    { violations: [], tries: false, vector: [] },
  ],
  ['without WebAssembly', '#absent', {}, { violations: [], tries: false, vector: [] }],
]) {
  test(`pipelines give NumPy's numbers, and the bits of plain loops in Node, ${name}`, () =>
    visit(`pipelines.html${hash}`, headers, async (page) => {
      equal(await page.evaluate(() => globalThis.outcome), { results, bits, ...expected })
    }))
}

test.run()
