// Runs both sides of each row of docs/numpy.md.

import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import * as nd from 'ndpipe'
import { saveNpz } from 'ndpipe/fs'
import { test } from 'uvu'
import { close, equal, ok, same } from '../support/assert.js'
import { inRoot, scratchFolder } from '../support/files.js'
import { python } from '../support/python.js'

const page = readFileSync(inRoot('docs/numpy.md'), 'utf8')

/** The rows between two headings, each as the code in its cells. */
const rowsBetween = (first, next) =>
  page
    .slice(page.indexOf(first), page.indexOf(next))
    .split('\n')
    .filter((line) => line.startsWith('| `'))
    .map((line) => Array.from(line.matchAll(/`([^`]+)`/g), ([, code]) => code))

/** A row for each name in a list of the element-wise functions whose name is the standard's. */
function listed(label, operands) {
  const [, list] = new RegExp(`- ${label}: \`([^\`]+)\``).exec(page)
  return list.split(' ').map((ours) => {
    const words = ours.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`)
    const name = /^bitwise|_(equal|divide)$/.test(words) ? words : ours.toLowerCase()
    // NumPy 1 has only its own names for these.
    const theirs = name.replace(/^a(?=sin|cos|tan)/, 'arc').replace(/^pow$/, 'power')
    return [name, `np.${theirs}(${operands})`, `${ours}(${operands})`]
  })
}

const standard = [
  ...listed('Of one array', 'x'),
  ...listed('Of two arrays', 'x, y'),
  ...listed('Of integers', 'i, 6'),
  ...listed('Of complex numbers', 'z'),
  ...listed('Of special values', 'gaps'),
  ...rowsBetween('### Making arrays', '## More of NumPy'),
]
const rows = [...standard, ...rowsBetween('## More of NumPy', '## Loops')]

// prettier-ignore
const ARRAYS = {
  x: nd.array([[0.5, -0.25, 2.5, 0], [1.75, 0.1, -3.6, 1], [0.9, 4, 0, -0.7]]),
  y: nd.array([[2, -0.25, 0.3, 1.5], [-1, 3, 0.7, 1], [0.2, -2, 5, 4]]),
  mask: nd.array([[true, false, true, true], [false, false, false, false], [true, true, false, true]]),
  t: nd.randomNormal([2, 3, 4], { seed: 1 }),
  v: nd.array([1.5, -2, 0.25, 8]),
  gaps: nd.array([3, NaN, -Infinity, Infinity]),
  i: nd.array([3, 0, 3, 1, 1], { dtype: 'int32' }),
  z: nd.array([{ re: 1, im: -2 }, { re: -0.5, im: 3 }]),
}

const file = join(scratchFolder(), 'arrays.npz')
saveNpz(file, ARRAYS)

const EVALUATE = `
from numpy.lib.stride_tricks import sliding_window_view
from numpy.random import RandomState
globals().update(np.load(given['file']))
def plain(value):
    if isinstance(value, (np.ndarray, np.generic)): return plain(value.tolist())
    if isinstance(value, (list, tuple)): return [plain(item) for item in value]
    if isinstance(value, complex): return {'re': value.real, 'im': value.imag}
    return {'special': json.dumps(value)} if isinstance(value, float) and not np.isfinite(value) else value
result = {
    'values': [plain(eval(code)) for code in given['codes']],
    'hasStandard': getattr(np, '__array_api_version__', '') >= '2024.12',
    'missing': [name for name in given['names'] if not hasattr(np, name)],
}`

const names = standard.map(([name]) => name)
const numpy = python('numpy', EVALUATE, { file, names, codes: rows.map((row) => row.at(-2)) })

/** A result of either side as nested lists, with `leaf` of each element. */
function plain(value, leaf) {
  if (value.shape) return plain(nd.toNested(value), leaf)
  if (Array.isArray(value) || ArrayBuffer.isView(value))
    return Array.from(value, (v) => plain(v, leaf))
  return leaf(value.special ? Number(value.special) : value)
}

const scope = { ...nd, ...ARRAYS }

for (const [k, row] of rows.entries()) {
  test(row[0], () => {
    const ours = new Function(...Object.keys(scope), `return ${row.at(-1)}`)(
      ...Object.values(scope),
    )
    // What NumPy leaves in an empty array is arbitrary.
    const leaf = row[0].startsWith('empty') ? () => 0 : (value) => value
    const isExact = /nextafter|finfo/.test(row[0])
    close(plain(ours, leaf), plain(numpy.values[k], leaf), isExact ? 0 : 1e-12)
  })
}

test('there is a row for each of the 133 functions, under the name that the standard gives it', () => {
  same(names.length, 133)
  same(new Set(names).size, 133)
  ok(standard.every((row) => row.length === 3))
  if (numpy.hasStandard) equal(numpy.missing, [])
})

test.run()
