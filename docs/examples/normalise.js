// Scales a file of any size to mean 0 and standard deviation 1. The two paths may be the same.
//
//   node docs/examples/normalise.js in.npy out.npy

import { batches, divide, flow, map, mean, pipe, std, subtract } from 'ndpipe'
import { openNpy, saveNpy } from 'ndpipe/fs'

const [from, to] = process.argv.slice(2)

const x = openNpy(from)
const centre = mean(x)
const spread = std(x) || 1

// With a dtype, integers are subtracted as floats and so cannot wrap.
const normalise = flow(subtract(centre, { dtype: 'float64' }), divide(spread))
const rowsPerBatch = Math.ceil((2 ** 16 * x.shape[0]) / x.length)

saveNpy(to, pipe(x, batches(rowsPerBatch), map(normalise)), { concatenate: true })
console.log(`mean ${centre}, standard deviation ${spread}`)
