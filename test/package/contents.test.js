// What the tarball holds.

import { readFileSync } from 'node:fs'
import { posix } from 'node:path'
import { test } from 'uvu'
import { equal, ok } from '../support/assert.js'
import { inRoot, ROOT, run } from '../support/files.js'

const listing = run('npm', ['pack', '--dry-run', '--json', '--ignore-scripts'], { cwd: ROOT })
const paths = JSON.parse(listing)[0].files.map(({ path }) => path)
const matching = (pattern) => paths.filter((path) => pattern.test(path))

test('every link in the README and the manual leads to something in the package', () => {
  const targets = matching(/\.md$/).flatMap((page) =>
    [...readFileSync(inRoot(page), 'utf8').matchAll(/\]\(([\w./-]+)(?:#[\w-]*)?\)/g)].map(
      ([, link]) => posix.join(page, '..', link),
    ),
  )
  const isThere = (target) => paths.some((path) => `${path}/`.startsWith(`${target}/`))
  ok(targets.includes('docs/tutorial.md'))
  equal([...new Set(targets.filter((target) => !isThere(target)))], [])
})

test('it has no sample data', () => equal(matching(/\.npy$/), []))

test('its declarations are bundled', () => {
  const { length } = matching(/\.d\.ts$/)
  ok(length > 0 && length <= 40, `${length} files`)
})

test.run()
