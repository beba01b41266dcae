// `abs(x, out)`: in C for floats, and in JavaScript for the other dtypes.

import { createRequire } from 'node:module'
import { abs as jsAbs, dispatch } from 'ndpipe'
import { addonKernel } from 'ndpipe/native'

const addon = createRequire(import.meta.url)('./build/Release/abs.node')

const native = addonKernel(addon.abs)
const fallback = ([x, out]) => jsAbs.assign(x, out)

const inC = ['float64', 'float32']
const inJs = [
  'float16',
  'int64',
  'int32',
  'int16',
  'int8',
  'uint64',
  'uint32',
  'uint16',
  'uint8',
  'uint8c',
  'generic',
]

export const abs = dispatch(
  [...inC.map(() => native), ...inJs.map(() => fallback)],
  [...inC, ...inJs].flatMap((dtype) => [dtype, dtype]),
  null,
  2,
  1,
  1,
)
