import { createReadStream } from 'node:fs'
import { pipe } from 'ndpipe'
import { aggregate, max, mean, min, std } from 'ndpipe/async'
import { streamNpy } from 'ndpipe/npy'

/** Four statistics of each column, from one pass over a table as its bytes arrive. */
export const columnStats = (path: string) =>
  pipe(
    streamNpy(createReadStream(path, { highWaterMark: 2 ** 20 }), { dtype: 'float32' }),
    aggregate({ mean, std, min, max }, { dims: [0], concatenate: true }),
  )
