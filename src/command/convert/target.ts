// The place of the output. What is there stays whole until the new output is complete beside it.

import * as fs from 'node:fs'
import { dirname, join } from 'node:path'
import { checkPath, targetOf } from '../../fs/path.js'
import { moveIn } from '../../fs/replacement.js'
import { childrenOf, consolidate, groupsAround, nodeIn } from '../zarrFolder.js'

/** A rename replaces no folder, so the old one steps aside, under a name that a crash would keep. */
function swap(finished: string, path: string, aside: string): void {
  fs.renameSync(path, aside)
  try {
    fs.renameSync(finished, path)
  } catch (error) {
    fs.renameSync(aside, path)
    throw error
  }
}

/** Whether a folder is empty, a Zarr array, or a group with just one array and no other files. */
function holdsOneArray(folder: string): boolean {
  const [node, entries] = [nodeIn(folder), fs.readdirSync(folder)]
  if (node !== 'group') return node === 'array' || entries.length === 0
  const [child] = childrenOf(folder)
  const isKnown = (name: string): boolean => name === child || /^(\.z[a-z]+|zarr\.json)$/.test(name)
  return child !== undefined && nodeIn(join(folder, child)) === 'array' && entries.every(isKnown)
}

export class Target {
  /** Behind any links. */
  private readonly path: string

  constructor(
    private readonly name: string,
    private readonly force: boolean | undefined,
  ) {
    this.path = targetOf('convert', checkPath('convert', name.replace(/(?<=.)[\\/]+$/, '')))
    this.check()
  }

  get folder(): string {
    return dirname(this.path)
  }

  /** Whether it is the input at `path`, by any name, or as standard input. */
  is(path: string): boolean {
    const old = fs.statSync(this.path, { bigint: true, throwIfNoEntry: false })
    const input =
      path === '-' ? fs.fstatSync(0, { bigint: true }) : fs.statSync(path, { bigint: true })
    return old?.ino === input.ino && old.dev === input.dev
  }

  /** Whether it lies in a Zarr group. It throws if that would not list an array of version 2. */
  isInGroup(): boolean {
    const [group] = groupsAround(this.path)
    if (group === undefined || !fs.existsSync(join(group, 'zarr.json'))) return group !== undefined
    throw new Error(
      `${this.name} would be Zarr version 2 in a group of version 3; name an output outside it`,
    )
  }

  /** Brings up to date what the groups around it have gathered of their arrays' metadata. */
  updateGroups(): void {
    for (const group of groupsAround(this.path)) {
      if (fs.existsSync(join(group, '.zmetadata'))) consolidate(group)
    }
  }

  /** Moves the finished output in, from the same file system. */
  take(finished: string): void {
    const { path } = this
    // The conversion may have taken hours, in which anything may have come.
    const old = this.check()
    const isFile = fs.statSync(finished).isFile()
    if (old && old.isFile() === isFile) fs.chmodSync(finished, old.mode & 0o777)
    if (!old || (old.isFile() && isFile)) return moveIn('convert', finished, path)
    const aside = `${path}.${process.pid}.old`
    moveIn('convert', finished, path, (from, to) => swap(from, to, aside))
    fs.rmSync(aside, { recursive: true })
  }

  /** What is there now, if that may be replaced. */
  private check(): fs.Stats | undefined {
    const { name, path } = this
    const old = fs.statSync(path, { throwIfNoEntry: false })
    if (!old) return undefined
    if (!this.force) throw new Error(`${name} exists; --force overwrites it`)
    if (!old.isFile() && !(old.isDirectory() && holdsOneArray(path))) {
      throw new Error(
        `${name} is neither a file nor a single Zarr array, so even --force leaves it`,
      )
    }
    fs.accessSync(path, fs.constants.W_OK)
    return old
  }
}
