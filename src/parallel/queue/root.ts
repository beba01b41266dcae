import { realpathSync, statSync } from 'node:fs'
import { basename, dirname, isAbsolute, join, relative, sep } from 'node:path'
import { printable } from '../../check/show.js'
import { checkPath } from '../../fs/path.js'
import type { Admit } from '../folder.js'
import { Refusal } from '../task.js'

/** `path` with its links resolved, as far as it exists. So a refusal does not tell whether it does. */
function resolved(path: string): string {
  try {
    return realpathSync.native(path)
  } catch {
    return dirname(path) === path ? path : join(resolved(dirname(path)), basename(path))
  }
}

/** Whoever can write to Redis names the files of a task, so a worker reads only those under its root. */
export function admitUnder(fn: string, given: unknown): Admit {
  const root = resolved(checkPath(fn, given))
  if (!statSync(root, { throwIfNoEntry: false })?.isDirectory()) {
    throw new RangeError(`${fn}: the root ${printable(root)} is not a folder`)
  }
  return (path) => {
    const way = relative(root, resolved(checkPath('the task', path)))
    if (way.split(sep)[0] !== '..' && !isAbsolute(way)) return
    throw new Refusal(
      `${printable(path)} leads outside the worker's root, ${printable(root)}; ` +
        'start the worker with a root that holds the data',
    )
  }
}
