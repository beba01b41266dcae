import { execFileSync, spawnSync } from 'node:child_process'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

export const ROOT = fileURLToPath(new URL('../..', import.meta.url))

export const inRoot = (...parts) => join(ROOT, ...parts)

/** A new folder, removed when the process ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'ndpipe-test-'))
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }))
  return folder
}

/** The output of a command. If it fails, the error has all that it printed. */
export function run(command, args, options) {
  try {
    return execFileSync(command, args, {
      cwd: ROOT,
      encoding: 'utf8',
      stdio: 'pipe',
      maxBuffer: 2 ** 29,
      ...options,
    })
  } catch (cause) {
    throw new Error(`${cause.message}\n${cause.stdout}`, { cause })
  }
}

export const node = (args, options) => run(process.execPath, args, options)

/** The arguments that make Node run this text as a module. */
export const script = (code) => ['--input-type=module', '-e', code]

export const succeeds = (command, args) =>
  spawnSync(command, args, { stdio: 'ignore' }).status === 0

/** A .npy file with exactly this header text and payload. */
export function npyBytes(text, payload = [], version = 1) {
  const header = Buffer.from(text)
  const length = Buffer.alloc(4)
  length.writeUInt32LE(header.length)
  const body = ArrayBuffer.isView(payload)
    ? new Uint8Array(payload.buffer)
    : Uint8Array.from(payload)
  const prelude = Buffer.from(`\x93NUMPY${String.fromCharCode(version, 0)}`, 'latin1')
  return new Uint8Array(
    Buffer.concat([prelude, length.subarray(0, version === 1 ? 2 : 4), header, body]),
  )
}

export const npyHeader = (descr, shape, fortran = 'False') =>
  `{'descr': '${descr}', 'fortran_order': ${fortran}, 'shape': ${shape}, }\n`

/** A version 3 file whose `descr` is this Python text. */
export const npyOf = (descr, shape, payload, fortran = 'False') =>
  npyBytes(`{'descr': ${descr}, 'fortran_order': ${fortran}, 'shape': ${shape}}\n`, payload, 3)

/** What a module prints when it runs in a heap of 256 MB. */
export const inSmallHeap = (code, ...args) =>
  node(['--max-old-space-size=256', ...script(code), ...args]).trim()
