// Damaged input to each parser of ours gives a valid result or an error of ours, and never takes
// more memory than its size justifies.

import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { inspect } from 'node:util'
import { deflateRawSync } from 'node:zlib'
import fc from 'fast-check'
import { arange, array, fromJSON, reshape, slice, toNested } from 'ndpipe'
import { toArray } from 'ndpipe/async'
import { fromHandle, openNpy, openNpz, saveNpy, streamNpz, toHandle } from 'ndpipe/fs'
import { decodeNpy, decodeNpz, describeNpy, encodeNpy, encodeNpz, streamNpy } from 'ndpipe/npy'
import { decodeSafetensors, describeSafetensors, encodeSafetensors } from 'ndpipe/safetensors'
import { test } from 'uvu'
import { equal, holds, match, ok } from '../../support/assert.js'
import { npyOf, scratchFolder } from '../../support/files.js'
import { entry, safetensorsOf } from '../../support/safetensors.js'
import { zip64 } from '../../support/zip.js'

const path = join(scratchFolder(), 'mutant')

const position = fc.noBias(fc.nat(99_999))
const TOKENS = [...`09(),[]{}:'"\\-. `, '99999999999', '1e400', 'None', 'null', '...', '\0', '\xff']
const LENGTHS = [0, 1, 0xffff, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1]

const spliced = (bytes, at, removed, added) =>
  Buffer.concat([bytes.subarray(0, at), Buffer.from(added), bytes.subarray(at + removed)])

const edit = (change, ...arbitraries) =>
  fc.tuple(position, ...arbitraries).map(
    ([at, ...values]) =>
      (bytes) =>
        change(bytes, at % (bytes.length || 1), ...values),
  )

const token = fc.constantFrom(...TOKENS).map((text) => Buffer.from(text, 'latin1'))
const length = fc.constantFrom(...LENGTHS).map((n) => new Uint8Array(Uint32Array.of(n).buffer))

const EDIT = fc.oneof(
  {
    weight: 4,
    arbitrary: edit((b, at, bit) => spliced(b, at, 1, [b[at] ^ (1 << bit)]), fc.nat(7)),
  },
  {
    weight: 4,
    arbitrary: edit((b, at, v) => spliced(b, at, v.length, v), fc.oneof(token, length)),
  },
  { weight: 2, arbitrary: edit(spliced, fc.nat(3), token) },
  { weight: 1, arbitrary: edit((b, at) => b.subarray(0, at)) },
)

/** Seeded mutants of valid inputs. */
const mutants = (samples, numRuns) =>
  fc
    .sample(fc.tuple(fc.constantFrom(...samples), fc.array(EDIT, { minLength: 1, maxLength: 2 })), {
      seed: 20261220,
      numRuns,
    })
    .map(([valid, edits]) => edits.reduce((bytes, change) => change(bytes), Buffer.from(valid)))

/** The result, or `undefined` after an error that is ours: it starts with the function's name. */
async function outcome(fn, input, work) {
  try {
    return await work()
  } catch (error) {
    const report = `${error.stack}\nfrom ${JSON.stringify(input.toString('latin1'))}`
    ok(
      error.message.startsWith(`${fn}: `) && !/do not fit in one buffer/.test(error.message),
      report,
    )
    match(error.name, /^(Type|Range)?Error$/)
    return undefined
  }
}

/** Runs `check` on each mutant. It says whether the input was accepted, and both must happen. */
async function survives(inputs, check) {
  const seen = new Set()
  for (const input of inputs) seen.add(Boolean(await check(input)))
  equal([...seen].sort(), [false, true])
}

const grid = reshape(arange(24, { dtype: 'int16' }), [4, 6])
const words = array(['x', 'yz'], { dtype: 'generic' })
const TABLE = `[(('T', 'a'), '>i2', (2,)), ('', '|V4'), ('b', [('t', '<M8[10s]'), ('\\x41', '<U1')], (2, 1))]`

/** For comparing: no invalid `Date` equals another. */
const textOf = (x) => inspect(toNested(x), { depth: null })

test('.npy headers', async () => {
  const samples = [
    encodeNpy(grid),
    encodeNpy(words),
    npyOf(TABLE, '(2,)', new Uint8Array(64)),
    npyOf(`'<m8[us]'`, '(2, 1)', BigInt64Array.of(1000n, -500n), 'True'),
    npyOf(`'|V3'`, '(2,)', new Uint8Array(6)),
  ]
  await survives(mutants(samples, 5000), async (bytes) => {
    const x = await outcome('decodeNpy', bytes, () => decodeNpy(bytes))
    const batches = await outcome('streamNpy', bytes, () => toArray(streamNpy(bytes)))
    await outcome('describeNpy', bytes, () => describeNpy(bytes))
    await outcome('decodeNpy', bytes, () => decodeNpy(bytes, { field: ['b', 't'], time: 'M' }))
    if (!x) return false
    ok(x.length <= bytes.length)
    if (batches?.length === 1) equal(textOf(batches[0]), textOf(x))
    return true
  })
})

const ARRAYS = { a: grid, b: words }
const ARCHIVES = [
  encodeNpz(ARRAYS),
  encodeNpz(ARRAYS, { compress: true }),
  zip64([
    { name: 'a.npy', bytes: encodeNpy(grid) },
    { name: 'b.npy', bytes: encodeNpy(words), packed: deflateRawSync(encodeNpy(words)) },
  ]),
]

/** An archive has checksums, so whatever it gives must be right. */
const checkArchive = (fn, open) => async (bytes) => {
  const archive = await outcome(fn, bytes, () => open(bytes))
  for (const name of Object.keys(archive ?? {})) {
    const x = await outcome(fn, bytes, () => archive[name])
    if (x) holds(x, toNested(ARRAYS[name]))
  }
  return archive
}

test('ZIP directories', async () => {
  await survives(mutants(ARCHIVES, 5000), checkArchive('decodeNpz', decodeNpz))
  const open = (bytes) => (writeFileSync(path, bytes), openNpz(path))
  await survives(mutants(ARCHIVES, 100), checkArchive('openNpz', open))
  await survives(mutants(ARCHIVES, 60), async (bytes) => {
    writeFileSync(path, bytes)
    const batches = await outcome('streamNpz', bytes, () => toArray(streamNpz(path, 'b')))
    if (batches) equal(batches.map(toNested), [toNested(words)])
    return batches
  })
})

test('.safetensors headers', async () => {
  const short = { a: entry('BF16', [2, 1], 1, 5), b: entry('F8_E4M3', [], 0, 1) }
  const samples = [
    encodeSafetensors({ grid, 'é"': array([true]) }, { metadata: { format: 'pt' } }),
    safetensorsOf(short, new Uint8Array(5)),
  ]
  await survives(mutants(samples, 4000), async (bytes) => {
    const described = await outcome('describeSafetensors', bytes, () => describeSafetensors(bytes))
    const tensors = await outcome('decodeSafetensors', bytes, () => decodeSafetensors(bytes))
    let elements = 0
    for (const name of Object.keys(tensors ?? {})) {
      const x = await outcome('decodeSafetensors', bytes, () => tensors[name])
      if (x) equal(x.shape, described.tensors[name].shape)
      elements += x?.length ?? 0
    }
    ok(elements <= bytes.length)
    return tensors
  })
})

test('slice text', async () => {
  const samples = ['1:3, ::-2', '..., None, -1', '-3:None:+2, np.newaxis, 4,', '0']
  const elements = new Set(grid)
  await survives(mutants(samples, 5000), async (bytes) => {
    const x = await outcome('slice', bytes, () => slice(grid, bytes.toString('latin1')))
    if (x) ok(new Set(x).size === x.length && [...x].every((v) => elements.has(v)))
    return x
  })
})

test('JSON', async () => {
  const samples = [
    grid,
    array([1.5, NaN, -Infinity], { dtype: 'float16' }),
    array([2n ** 63n - 1n]),
    array([{ re: 1, im: -2 }]),
    array([[true], [false]], { order: 'column-major' }),
    array(['NaN', NaN, 5n], { dtype: 'generic' }),
  ].map((x) => JSON.stringify(x))
  await survives(mutants(samples, 8000), async (bytes) => {
    const x = await outcome('fromJSON', bytes, () => fromJSON(bytes.toString('latin1')))
    if (x) ok(x.length <= bytes.length && [...x].length === x.length)
    return x
  })
})

test('handles', async () => {
  saveNpy(path, grid)
  // The path stays whole, so that no mutant reaches another file.
  const sample = JSON.stringify({ ...toHandle(slice(openNpy(path), '::-1, 1:')), path: undefined })
  const handles = mutants([sample], 5000).flatMap((bytes) => {
    try {
      return [[bytes, { ...JSON.parse(bytes.toString('latin1')), path }]]
    } catch {
      return []
    }
  })
  await survives(handles, async ([bytes, handle]) => {
    const x = await outcome('fromHandle', bytes, () => fromHandle(handle))
    if (x?.length > 0) ok([x.iget(0), x.iget(x.length - 1)].every((v) => v >= 0 && v < 24))
    return x
  })
})

test.run()
