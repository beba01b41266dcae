import { createWriteStream, mkdtempSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { pipeline } from 'node:stream/promises'
import { WatchedFile } from '../fs/file.js'

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const

/** Calls `listener` for the first signal to stop; a second one kills. Gives the way to stop listening. */
function onStop(listener: (signal: NodeJS.Signals) => void): () => void {
  const off = (): void => SIGNALS.forEach((name) => process.off(name, heard))
  function heard(signal: NodeJS.Signals): void {
    off()
    listener(signal)
  }
  SIGNALS.forEach((name) => process.on(name, heard))
  return off
}

export function stopSignal(): AbortSignal {
  const stop = new AbortController()
  onStop(() => stop.abort(new Error('stopped')))
  return stop.signal
}

/** A temporary folder, which also goes if the process is stopped. */
export class Scratch {
  private readonly folder: string
  private readonly stopListening: () => void
  private files = 0
  private isKept = false

  constructor(parent: string) {
    this.folder = mkdtempSync(join(parent, '.ndpipe-'))
    process.once('exit', this.remove)
    this.stopListening = onStop((signal) => {
      this.remove()
      process.kill(process.pid, signal)
    })
  }

  newPath(): string {
    return join(this.folder, `${this.files++}`)
  }

  /** A new file of these bytes, in which they can be read in any order. */
  async spool(chunks: AsyncIterable<Uint8Array>): Promise<WatchedFile> {
    const path = this.newPath()
    await pipeline(chunks, createWriteStream(path))
    return new WatchedFile('ndpipe', path)
  }

  keep(): void {
    this.isKept = true
  }

  readonly remove = (): void => {
    process.off('exit', this.remove)
    this.stopListening()
    if (!this.isKept) rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 })
  }
}
