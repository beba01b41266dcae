// Every name here is a promise to users. Add to the lists freely; never take from them.

import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { test } from 'uvu'
import { equal, ok } from '../support/assert.js'
import { inRoot } from '../support/files.js'

const STREAMS = `chunksOf collect concat count drop dropWhile enumerate every filter find first flatMap
  forEach last map reduce scan some spread take takeWhile tap through toArray zip`

const REDUCTIONS = `aggregate all any argmax argmin covariance cumulative diff dot histogram max mean
  median min product quantile reduceBy rolling std sum topK unique variance`

const NAMES = {
  ndpipe: `${STREAMS} pipe flow configure canCast dtypes promotionRules ind2sub sub2ind
    arange array asArray fromFunction fromJSON full linspace ndarray ones zeros
    arrayEqual assign cast concatenate copy toNested withValue
    asReadonly broadcastTo diagonal expandDims flip reshape slice squeeze transpose
    batches cells columnEntries columns entries indices interleaveSubarrays laneEntries lanes
    matrices matrixEntries rowEntries rows selectDimension stackEntries stacks subarrays
    tileEntries tiles toArrayEach values windowEntries windows zipValues
    dispatch unary binary mapValues zipWith clip where
    abs ceil cos exp floor log negate round sign sin sqrt square tanh
    add divide equal greater less maximum minimum multiply pow subtract
    and greaterEqual isFinite isNaN lessEqual mod not notEqual or lazy
    argsort compress gather mapLanes pad parts permutation sort toTypedArray
    tan asin acos atan sinh cosh asinh acosh atanh log2 log10 log1p expm1 trunc
    atan2 hypot floorDivide copySign logAddExp nextAfter xor isInfinite signBit real imag conj
    bitwiseAnd bitwiseOr bitwiseXor bitwiseNot leftShift rightShift
    gatherAlong interpolate matmul nonzero repeat roll scatter searchSorted
    randomIntegers randomNormal randomUniform convolve defineReduction mapWindows windowView
    ${REDUCTIONS} mergeable`,
  'ndpipe/async': `${STREAMS} ${REDUCTIONS} batches prefetch toReadableStream windows withSignal`,
  'ndpipe/npy': 'decodeNpy decodeNpz describeNpy encodeNpy encodeNpz streamNpy',
  'ndpipe/fs': `fromHandle loadNpy loadNpz openNpy openNpz openRaw openSafetensors saveNpy saveNpz
    saveSafetensors streamNpz toHandle writeNpy`,
  'ndpipe/zarr': 'openZarr readZarr writeZarr zarrBatches zarrTiles',
  'ndpipe/fp': `URI Applicative Apply Chain Filterable Foldable Functor FunctorWithIndex Monad
    Traversable Unfoldable Do apS bind bindTo let filterMap foldMap fromIterable getMonoid of
    traverse getEq getShow reduceAlong findFirst head lookup
    array broadcastTo cast decodeNpy reshape slice runTaskEither toTaskEither`,
  'ndpipe/stdlib': `abs array dispatch dtypes ind2sub ndarray ndarray2array promotionRules unary
    nditer2arrayEach nditerColumnEntries nditerColumns nditerEntries nditerIndices
    nditerInterleaveSubarrays nditerMatrices nditerMatrixEntries nditerRowEntries nditerRows
    nditerSelectDimension nditerStacks nditerSubarrays nditerValues
    empty fill forEach iter map slice sub2ind zeros`,
  'ndpipe/native': 'addonKernel headerDir serializeMeta',
  'ndpipe/csv': 'readCsv readTable streamCsv streamTable',
  'ndpipe/safetensors': 'decodeSafetensors describeSafetensors encodeSafetensors',
  'ndpipe/parallel': 'queue runJob serve threads',
}

const require = createRequire(import.meta.url)

test('every entry point is listed', () => {
  const { exports } = JSON.parse(readFileSync(inRoot('package.json'), 'utf8'))
  equal(
    Object.keys(exports).map((path) => path.replace('.', 'ndpipe')),
    [...Object.keys(NAMES), 'ndpipe/package.json'],
  )
})

for (const [entry, names] of Object.entries(NAMES)) {
  test(`${entry} exports these names, by import and by require`, async () => {
    for (const loaded of [await import(entry), require(entry)])
      equal(Object.keys(loaded).sort(), names.split(/\s+/).sort())
  })
}

test('the ESM and CommonJS builds take each other’s arrays and streams', async () => {
  const [esm, cjs] = [await import('ndpipe'), require('ndpipe')]
  const x = esm.array([[true, false]], { readonly: true })
  equal(cjs.toArray(cjs.toArrayEach(esm.rows(x))), [[true, false]])
  ok(cjs.transpose(x).flags.READONLY && cjs.sum(x) === 1)
})

test.run()
