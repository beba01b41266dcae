import assert from 'node:assert/strict'
import fc from 'fast-check'
import { configure, toNested } from 'ndpipe'

export const { ok, rejects, match, notEqual: notSame } = assert
export const equal = assert.deepEqual
export const same = assert.equal

/** The array holds these nested elements. */
export const holds = (x, nested) => equal(toNested(x), nested)

/** The call throws an error of exactly this class, whose message matches. */
export const throws = (call, Class, message) => assert.throws(call, { name: Class.name, message })

/**
 * Numbers, complex numbers or lists of them agree to a relative tolerance. NaN agrees with NaN. Where
 * terms may cancel, `scale` is their magnitude, and the error is relative to that as well.
 */
export function close(actual, expected, tolerance = 1e-12, scale = 0) {
  if (typeof expected === 'object') {
    equal(Object.keys(actual), Object.keys(expected))
    for (const key of Object.keys(expected)) close(actual[key], expected[key], tolerance, scale)
  } else if (typeof expected === 'number' && Number.isFinite(expected)) {
    const isClose = Math.abs(actual - expected) <= tolerance * Math.max(scale, Math.abs(expected))
    ok(typeof actual === 'number' && isClose, `${actual} is not close to ${expected}`)
  } else same(actual, expected)
}

/** A seeded property test. */
export const forAll = (arbitraries, check, numRuns = 200) =>
  fc.assert(
    fc.property(...arbitraries, (...values) => void check(...values)),
    { seed: 20261220, numRuns, includeErrorInReport: true },
  )

export function withoutCodegen(work) {
  configure({ codegen: false })
  try {
    return work()
  } finally {
    configure({ codegen: true })
  }
}

export const HOST_COMPILES = !process.execArgv.includes('--disallow-code-generation-from-strings')
