// Scales a file of any size to mean 0 and standard deviation 1. The two paths may be the same.
//
//   node docs/examples/normalise.js in.npy out.npy

import { aggregate, cast, divide, lazy, mean, pipe, std, subtract } from 'ndpipe'
import { openNpy, saveNpy } from 'ndpipe/fs'

const [from, to] = process.argv.slice(2)

const x = openNpy(from)
const { centre, deviation } = aggregate(x, { centre: mean, deviation: std })

// The result is as large as the file, so it stays lazy, and is computed as it is written.
saveNpy(to, pipe(lazy(x), cast('float64'), subtract(centre), divide(deviation || 1)))
console.log(`mean ${centre}, standard deviation ${deviation}`)
