// Tables against pandas.

import { createReadStream, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { readTable } from 'ndpipe/csv'
import { test } from 'uvu'
import { close, equal } from '../support/assert.js'
import { scratchFolder } from '../support/files.js'
import { importJob } from '../support/jobs.js'
import { python } from '../support/python.js'
import { HOURLY_MEANS, listsOf, readings } from '../support/tables.js'

const path = join(scratchFolder(), 'table.csv')

test('hourlyMeans', async () => {
  writeFileSync(path, readings(0, 30_000, 7))
  const { hourlyMeans } = await importJob('hourlyMeans')
  const ours = [...(await hourlyMeans(createReadStream(path)))].flatMap(([station, means]) =>
    Array.from(means, ([hour, mean]) => [station, hour, mean]),
  )
  const code = `${HOURLY_MEANS}\nresult = [[s, hour.timestamp() * 1000, mean] for (s, hour), mean in means.items()]`
  const theirs = python('pandas', code, path)
  equal(
    ours.map((row) => row.slice(0, 2)),
    theirs.map((row) => row.slice(0, 2)),
  )
  close(
    ours.map((row) => row[2]),
    theirs.map((row) => row[2]),
    1e-12,
    100,
  )
})

test('what pandas writes comes back, in each of its dialects', async () => {
  for (const options of [{}, { sep: ';', decimal: ',' }, { sep: '\t' }, { quoting: 1 }]) {
    python(
      'pandas',
      `import pandas as pd
times = pd.to_datetime(['2020-01-01 10:00:00.250', None]).tz_localize('Europe/Berlin')
frame = pd.DataFrame({'t': times, 's': ['a, "b"\\nc', '007'], 'x': [0.1, None], 'id': [2**62 + 1, -1]})
result = frame.to_csv(given[0], **given[1])`,
      [path, options],
    )
    equal(listsOf(await readTable(createReadStream(path))), {
      1: [0, 1],
      t: [Date.parse('2020-01-01T09:00:00.250Z'), NaN],
      s: ['a, "b"\nc', '007'],
      x: [0.1, NaN],
      id: [2n ** 62n + 1n, -1n],
    })
  }
})

test.run()
