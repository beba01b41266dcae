// Set SCREENSHOT to a path to keep a picture of the example page.

import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { array, zeros } from 'ndpipe'
import { encodeNpy } from 'ndpipe/npy'
import { chromium } from 'playwright-core'
import { test } from 'uvu'
import { bundle, servePage } from '../../docs/examples/servePage.js'
import { equal, match, same } from '../support/assert.js'
import { inRoot } from '../support/files.js'

const STRICT = { 'content-security-policy': "default-src 'self'; img-src data:" }
const QUIET = [
  '--disable-quic',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
]

const routes = {
  '/pipelines.html': [
    'text/html',
    '<link rel="icon" href="data:,"><script type="module" src="pipelines.js"></script>',
  ],
  '/pipelines.js': ['text/javascript', bundle(inRoot('test/browser/pipelines.js'))],
}

let browser

test.before(async () => {
  const executablePath = process.env.PATH.split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => join(folder, name)))
    .find(existsSync)
  if (!executablePath) throw new Error('these tests need chromium on PATH')
  browser = await chromium.launch({ executablePath, args: QUIET })
})

test.after(() => browser?.close())

async function visit(path, headers, use) {
  const { server, url } = await servePage({ headers, routes })
  const page = await browser.newPage({ viewport: { width: 960, height: 740 } })
  const errors = []
  page.on('pageerror', (error) => errors.push(error))
  try {
    await page.goto(url + path)
    await use(page)
    equal(errors, [])
  } finally {
    await page.close()
    server.closeAllConnections()
    server.close()
  }
}

const TOTAL = 29494551
const results = {
  fused: TOTAL,
  math: TOTAL,
  streamed: TOTAL,
  zipped: TOTAL,
  brightest: 72,
  imageShape: [2, 3, 4],
}

for (const [name, hash, headers, violations] of [
  ['without a CSP', '', {}, 0],
  ['under a CSP, after one refused try', '', STRICT, 1],
  ['under a CSP, with no try when so configured', '#never', STRICT, 0],
]) {
  test(`pipelines and streamNpy give NumPy's numbers ${name}`, () =>
    visit(`pipelines.html${hash}`, headers, async (page) => {
      equal(await page.evaluate(() => globalThis.outcome), { results, violations })
    }))
}

const pixelsOf = (page) =>
  page.$eval('#sheet', (canvas) => [...canvas.getContext('2d').getImageData(0, 0, 2, 1).data])

test('the example page draws the sample', () =>
  visit('', STRICT, async (page) => {
    await page.click('#sample')
    same(await page.textContent('#status.done'), 'The sample: 500 images of 28 × 28, mean 75.2412')
    equal(await page.$eval('#sheet', ({ width, height }) => [width, height]), [896, 448])
    if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT })
  }))

test('it draws a dropped file, and explains one that it cannot', () =>
  visit('', {}, async (page) => {
    const dataTransfer = await page.evaluateHandle(
      (bytes) => {
        const transfer = new globalThis.DataTransfer()
        transfer.items.add(new File([Uint8Array.from(bytes)], 'mine.npy'))
        return transfer
      },
      [...encodeNpy(array([[[-1, 3]]]))],
    )
    await page.dispatchEvent('body', 'drop', { dataTransfer })
    match(await page.textContent('#status.done'), /^mine\.npy: 1 images of 1 × 2/)
    equal(await pixelsOf(page), [0, 0, 0, 255, 255, 255, 255, 255])
    await page.setInputFiles('#file', {
      name: 'flat.npy',
      mimeType: '',
      buffer: Buffer.from(encodeNpy(zeros([4]))),
    })
    match(await page.textContent('#status.failed'), /needs 3 or more dimensions/)
  }))

test.run()
