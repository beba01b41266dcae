// Serves the example in browser/ on this machine: `npm run demo`.

import { readFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { fileURLToPath } from 'node:url'
import { buildSync } from 'esbuild'

const here = (path) => fileURLToPath(new URL(path, import.meta.url))

const BUNDLING = { bundle: true, format: 'esm', write: false, logLevel: 'error' }

export const bundle = (entry) =>
  buildSync({ entryPoints: [entry], ...BUNDLING }).outputFiles[0].text

/** Resolves to the server and its address. `routes` adds `[type, body]` pairs by path. */
export function servePage({ port = 0, headers = {}, routes = {} } = {}) {
  const pages = new Map(
    Object.entries({
      '/': ['text/html', readFileSync(here('browser/index.html'))],
      '/style.css': ['text/css', readFileSync(here('browser/style.css'))],
      '/page.js': ['text/javascript', bundle(here('browser/page.js'))],
      '/sample.npy': ['application/octet-stream', readFileSync(here('data/fashion-images.npy'))],
      ...routes,
    }),
  )
  const server = createServer((request, response) => {
    const [type, body] = pages.get(request.url) ?? ['text/plain']
    response.writeHead(body ? 200 : 404, { 'content-type': type, ...headers }).end(body)
  })
  return new Promise((resolve) => {
    server.listen(port, '127.0.0.1', () =>
      resolve({ server, url: `http://127.0.0.1:${server.address().port}/` }),
    )
  })
}

if (process.argv[1] === fileURLToPath(import.meta.url))
  console.log(`Open ${(await servePage()).url}`)
