import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { chromium } from 'playwright-core'
import { servePage } from '../../docs/examples/servePage.js'
import { equal } from '../support/assert.js'

const QUIET = [
  '--disable-quic',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
]

const policy = (scripts) => ({
  'content-security-policy': `default-src 'self'; img-src data:; script-src ${scripts}`,
})

export const ANY = policy("'self' 'unsafe-eval'")
export const STRICT = policy("'self'")
export const WASM_ONLY = policy("'self' 'wasm-unsafe-eval'")

/** Gives a suite a browser, and a way to visit a page of the example's server in it. */
export function visitor(test, routes) {
  let browser
  test.before(async () => {
    const executablePath = process.env.PATH.split(delimiter)
      .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => join(folder, name)))
      .find(existsSync)
    if (!executablePath) throw new Error('these tests need chromium on PATH')
    browser = await chromium.launch({ executablePath, args: QUIET })
  })
  test.after(() => browser?.close())

  return async (path, headers, use) => {
    const { server, url } = await servePage({ headers, routes })
    const page = await browser.newPage({ viewport: { width: 960, height: 960 } })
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
}
