// A Redis server and workers of our own, on loopback. None outlives this process.

import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { inRoot, scratchFolder, succeeds } from './files.js'

const PATIENCE_MS = 120_000

const folder = scratchFolder()
const running = new Set()
process.once('exit', () => running.forEach((child) => child.kill('SIGKILL')))
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1))

/** Waits until `isDone()`. */
export async function until(isDone, describe = () => isDone) {
  const deadline = Date.now() + PATIENCE_MS
  while (!(await isDone())) {
    if (Date.now() > deadline) throw new Error(`waited in vain for ${describe()}`)
    await new Promise((resolve) => setTimeout(resolve, 10))
  }
}

/** A process, with all that it has printed so far. `ended` gives it again, with its `status`. */
export function start(command, args, options) {
  const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options })
  running.add(child)
  const output = () => started.stdout + started.stderr
  const started = {
    stdout: '',
    stderr: '',
    ended: once(child, 'close').then(([status]) => {
      running.delete(child)
      return Object.assign(started, { status })
    }),
    async prints(pattern) {
      const describe = () => `${pattern} from ${args.join(' ')}, which printed:\n${output()}`
      await until(() => pattern.test(output()) || !running.has(child), describe)
      if (!pattern.test(output())) throw new Error(`there was no ${describe()}`)
      return started
    },
    kill: (signal) => child.kill(signal),
    stop(signal = 'SIGTERM') {
      child.kill(signal)
      return started.ended
    },
  }
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => (started[name] += text))
  }
  return started
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return port
}

/** It keeps nothing on disk. */
export async function startRedis(...more) {
  if (!succeeds('redis-server', ['--version'])) {
    throw new Error('this needs redis-server: apt-get install redis-server')
  }
  const port = await freePort()
  const args = ['--bind', '127.0.0.1', '--port', `${port}`, '--save', '', '--dir', folder]
  const server = await start('redis-server', [...args, ...more]).prints(
    /Ready to accept connections/,
  )
  return { address: `redis://127.0.0.1:${port}`, stop: server.stop, kill: server.kill }
}

export const startCommand = (args, flags = []) =>
  start(process.execPath, [...flags, inRoot('dist/esm/bin.js'), ...args])

export const jobFile = (name) => inRoot(`docs/examples/job/${name}.js`)

/** Its root holds every scratch folder. */
export const startWorker = (address, args, flags) =>
  startCommand(['work', '--redis', address, '--root', tmpdir(), ...args], flags).prints(/^ready$/m)
