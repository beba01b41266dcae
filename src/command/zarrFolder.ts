// What a folder holds, by its Zarr metadata, and the choice of one array in it.

import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { replaceSync } from '../fs/replacement.js'
import { parseFields, type Fields } from '../zarr/metadata.js'
import { checkNoMember, chosen } from './source.js'

const METADATA = ['zarr.json', '.zarray', '.zgroup']

/** JSON for a number that keeps its spelling: Python tells 1.0 from 1, and has integers of any size. */
const spelt = (number: string): string => JSON.stringify({ '\0': number })
const SPELT = /\{\s*"\\u0000": "([^"]*)"\s*\}/g

/** A number for {@link writeFields}, with all its digits. */
export const verbatim = (number: bigint): unknown => JSON.parse(spelt(String(number)))

/** The fields of a file of metadata, if there is one. Their numbers are only for {@link writeFields}. */
export const readFields = (path: string): Fields | undefined =>
  existsSync(path) ? parseFields(readFileSync(path, 'utf8'), spelt) : undefined

/** zarr-python 2 takes only ASCII. */
export function writeFields(path: string, fields: object): void {
  const escaped = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`
  const text = JSON.stringify(fields, null, 2)
    .replace(SPELT, '$1')
    .replace(/[\x80-\uffff]/g, escaped)
  replaceSync('convert', path, (file) =>
    file.writeSync({ bytes: Buffer.from(`${text}\n`), position: 0 }),
  )
}

export function nodeIn(folder: string): 'array' | 'group' | undefined {
  const metadata = METADATA.find((name) => existsSync(join(folder, name)))
  if (metadata !== 'zarr.json')
    return metadata ? (metadata === '.zgroup' ? 'group' : 'array') : undefined
  const fields = readFields(join(folder, metadata))
  return fields?.node_type === 'group' ? 'group' : 'array'
}

export function checkNode(folder: string): 'array' | 'group' {
  const node = nodeIn(folder)
  if (node) return node
  throw new TypeError(`a Zarr folder has one of ${METADATA.join(', ')}`)
}

export const childrenOf = (group: string): string[] =>
  readdirSync(group)
    .filter((name) => METADATA.some((metadata) => existsSync(join(group, name, metadata))))
    .sort()

/** The groups that hold a folder, from the nearest outwards. */
export function groupsAround(folder: string): string[] {
  const parent = dirname(folder)
  return parent !== folder && nodeIn(parent) === 'group' ? [parent, ...groupsAround(parent)] : []
}

/** Gathers the metadata of a group of version 2 in one file, which xarray reads instead of the rest. */
export function consolidate(group: string): void {
  const entriesIn = (prefix: string): (readonly [string, unknown])[] => [
    ...['.zgroup', '.zarray', '.zattrs'].map(
      (name) => [prefix + name, readFields(join(group, prefix, name))] as const,
    ),
    ...(existsSync(join(group, prefix, '.zgroup')) ? childrenOf(join(group, prefix)) : []).flatMap(
      (child) => entriesIn(`${prefix}${child}/`),
    ),
  ]
  const metadata = Object.fromEntries(entriesIn(''))
  writeFields(join(group, '.zmetadata'), { metadata, zarr_consolidated_format: 1 })
}

/** The folder of the array that `--member` names, which may lie several groups down. */
export function arrayFolder(name: string, folder: string, member: string | undefined): string {
  if (member !== undefined && nodeIn(join(folder, member))) {
    return arrayFolder(join(name, member), join(folder, member), undefined)
  }
  if (checkNode(folder) === 'array') {
    checkNoMember(name, member)
    return folder
  }
  return arrayFolder(name, folder, chosen(name, childrenOf(folder), member))
}
