// Runs in the page, as one of its own scripts, so that its Content Security Policy applies.

import * as nd from 'ndpipe'
import * as later from 'ndpipe/async'
import { decodeNpy, decodeNpz, encodeNpz, streamNpy } from 'ndpipe/npy'

const { document, location, ImageData } = globalThis
const { map, pipe, sum } = nd

async function run() {
  let violations = 0
  document.addEventListener('securitypolicyviolation', () => violations++)
  if (location.hash === '#never') nd.configure({ codegen: false })
  const images = decodeNpy(await (await fetch('sample.npy')).arrayBuffer())
  const results = {
    fused:
      pipe(
        images,
        nd.values,
        map((v) => v * 2),
        nd.reduce(0, (total, v) => total + v),
      ) / 2,
    math: sum(nd.abs(nd.subtract(0, nd.transpose(images), { dtype: 'int16' }))),
    streamed: sum(
      await pipe(streamNpy(await fetch('sample.npy'), { size: 64 }), later.map(sum), later.toArray),
    ),
    zipped: sum(decodeNpz(encodeNpz({ images }, { compress: true })).images),
    brightest: pipe(images, nd.matrices, map(sum), nd.argmax),
    imageShape: nd.asArray(new ImageData(3, 2)).shape,
  }
  await new Promise((resolve) => setTimeout(resolve, 100))
  return { results, violations }
}

globalThis.outcome = run()
