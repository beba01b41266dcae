import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import * as nd from 'ndpipe'
import { saveNpy } from 'ndpipe/fs'
import { runJob, threads } from 'ndpipe/parallel'
import { test } from 'uvu'
import { equal } from '../support/assert.js'
import { inRoot, scratchFolder } from '../support/files.js'

test('a user’s reduction and a flow run as a job on threads, in order', async () => {
  const folder = scratchFolder()
  const [job, path] = ['job.mjs', 'x.npy'].map((name) => join(folder, name))
  writeFileSync(
    job,
    `import * as nd from '${pathToFileURL(inRoot('dist/esm/index.js'))}'
    const hash = nd.defineReduction({
      name: 'hash',
      start: { h: 0, scale: 1 },
      add: ({ h, scale }, v) => ({ h: (h * 31 + v) % 65521, scale: (scale * 31) % 65521 }),
      merge: (a, b) => ({ h: (a.h * b.scale + b.h) % 65521, scale: (a.scale * b.scale) % 65521 }),
      finish: ({ h }) => h,
    })
    export default nd.mergeable(nd.aggregate({ hash, odd: nd.flow(nd.mod(2), nd.sum), end: nd.last }))`,
  )
  saveNpy(path, nd.array(nd.reshape(nd.arange(60000), [3000, 20]), { order: 'column-major' }))
  const hash = [...nd.arange(60000)].reduce((h, v) => (h * 31 + v) % 65521, 0)
  const result = await runJob(path, { job, engine: threads({ workers: 2 }), parts: 5 })
  equal(result, { hash, odd: 30000, end: 59999 })
})

test.run()
