// Summarises a .npy file of any size, a batch at a time.

import { batches, expandDims, max, min, sum } from 'ndpipe'
import { openNpy } from 'ndpipe/fs'

const BATCH_ELEMENTS = 2 ** 20

function showProgress(done, total) {
  if (!process.stderr.isTTY) return
  process.stderr.write(
    done < total ? `\rreading: ${Math.floor((100 * done) / total)}%` : '\r\x1b[K',
  )
}

export function summarise(path) {
  const file = openNpy(path)
  console.log(file)
  console.log(`\nelements  ${file.length}`)
  if (file.length === 0 || /generic|complex/.test(file.dtype)) return

  const x = file.ndims === 0 ? expandDims(file, 0) : file
  // A file in Fortran order lies along its last dimension.
  const dim = x.order === 'row-major' ? 0 : x.ndims - 1
  const size = Math.ceil((BATCH_ELEMENTS * x.shape[dim]) / x.length)
  const [lows, highs, sums] = [[], [], []]
  let done = 0
  for (const batch of batches(x, size, { dim })) {
    showProgress(done, x.length)
    lows.push(min(batch))
    highs.push(max(batch))
    sums.push(sum(batch))
    showProgress((done += batch.length), x.length)
  }
  console.log(`min       ${min(lows)}`)
  console.log(`max       ${max(highs)}`)
  console.log(`sum       ${sum(sums)}`)
  console.log(`mean      ${Number(sum(sums)) / x.length}`)
}
