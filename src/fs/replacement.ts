import { randomBytes } from 'node:crypto'
import * as fs from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { promisify } from 'node:util'
import type { Block } from '../bytes/pieces.js'
import { printable } from '../check/show.js'
import { MAX_TRANSFER, sleep, withFile } from './file.js'
import { checkPath, targetOf } from './path.js'

/** How a rename fails on Windows while a virus scanner or an indexer has either file open. */
const HELD = ['EPERM', 'EACCES', 'EBUSY']
const RETRY_AFTER_MS = [10, 30, 100, 300, 600]

/** Whoever catches this must keep the finished file, since it may have been hours of work. */
export class StillHeld extends Error {}

/** Puts `finished` in the place of `target`, and waits a second for one that is held. */
export function moveIn(
  fn: string,
  finished: string,
  target: string,
  move: (from: string, to: string) => void = fs.renameSync,
): void {
  for (let tries = 0; ; tries++) {
    try {
      return move(finished, target)
    } catch (cause) {
      const { code = '' } = cause as { code?: string }
      if (!HELD.includes(code)) throw cause
      if (tries === RETRY_AFTER_MS.length) {
        const message =
          `${fn}: cannot replace ${target} (${code}), which another program may have open; ` +
          `the finished file is kept as ${finished}`
        throw Object.assign(new StillHeld(printable(message), { cause }), { code })
      }
      sleep(RETRY_AFTER_MS[tries])
    }
  }
}

/** A new file that takes the place of `path` only once it is whole and on disk. */
export class Replacement {
  private readonly target: string
  private readonly temporary: string
  private fd: number | undefined
  private isKept = false

  constructor(
    private readonly fn: string,
    given: unknown,
  ) {
    const path = checkPath(fn, given)
    const old = fs.statSync(path, { throwIfNoEntry: false })
    if (old && !old.isFile()) throw new TypeError(`${fn}: ${printable(path)} is not a regular file`)
    // A symbolic link stays, and the file behind it is replaced.
    this.target = targetOf(fn, path)
    if (old) fs.accessSync(this.target, fs.constants.W_OK)
    const name = `.${basename(this.target).slice(0, 50)}.${randomBytes(6).toString('hex')}.tmp`
    this.temporary = join(dirname(this.target), name)
    // It is private until it has the old file's owner, for whom the old mode was meant.
    this.fd = fs.openSync(this.temporary, 'wx', old ? old.mode & 0o700 : undefined)
    if (old) inherit(this.fd, old)
  }

  writeSync({ bytes, position }: Block): void {
    for (let done = 0; done < bytes.byteLength;) {
      const part = bytes.subarray(done, done + MAX_TRANSFER)
      done += fs.writeSync(this.fd!, part, 0, part.length, position + done)
    }
  }

  async write({ bytes, position }: Block): Promise<void> {
    for (let done = 0; done < bytes.byteLength;) {
      const part = bytes.subarray(done, done + MAX_TRANSFER)
      const written = await promisify(fs.write)(this.fd!, part, 0, part.length, position + done)
      done += written.bytesWritten
    }
  }

  /** Does the slow part of {@link commit} without blocking. */
  flush(): Promise<void> {
    return promisify(fs.fsync)(this.fd!)
  }

  commit(): void {
    fs.fsyncSync(this.fd!)
    this.close()
    try {
      moveIn(this.fn, this.temporary, this.target)
    } catch (error) {
      this.isKept = error instanceof StillHeld
      throw error
    }
    // This makes the rename itself durable, on the systems that can sync a folder.
    attempt(() => withFile(dirname(this.target), fs.fsyncSync))
  }

  /** Removes the temporary file, if it is still there. It never hides the error that led here. */
  discard(): void {
    attempt(() => this.close())
    if (!this.isKept) attempt(() => fs.unlinkSync(this.temporary))
  }

  private close(): void {
    const { fd } = this
    this.fd = undefined
    if (fd !== undefined) fs.closeSync(fd)
  }
}

/** Puts a file in the place of `path`, unless `fill` throws. */
export function replaceSync(fn: string, path: unknown, fill: (file: Replacement) => void): void {
  const file = new Replacement(fn, path)
  try {
    fill(file)
    file.commit()
  } finally {
    file.discard()
  }
}

export const saveBlocks = (fn: string, path: unknown, blocks: Iterable<Block>): void =>
  replaceSync(fn, path, (file) => {
    for (const block of blocks) file.writeSync(block)
  })

/** {@link replaceSync} that does not block. If `signal` aborts, the old file stays. */
export async function replace(
  fn: string,
  path: unknown,
  fill: (file: Replacement) => Promise<void>,
  signal?: AbortSignal,
): Promise<void> {
  const file = new Replacement(fn, path)
  try {
    await fill(file)
    await file.flush()
    signal?.throwIfAborted()
    file.commit()
  } finally {
    file.discard()
  }
}

/**
 * Only root may give a file away, a member of its group may keep that, and some file systems have
 * neither owners nor modes. The mode comes last, because a change of owner clears some of its bits.
 */
function inherit(fd: number, { uid, gid, mode }: fs.Stats): void {
  attempt(() => fs.fchownSync(fd, -1, gid))
  attempt(() => fs.fchownSync(fd, uid, -1))
  attempt(() => fs.fchmodSync(fd, mode))
}

function attempt(step: () => void): void {
  try {
    step()
  } catch {
    // Each caller says why the step may fail.
  }
}
