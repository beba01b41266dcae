// `run` submits a job, and `work` takes its parts from a queue.

import type { NdArray } from '../array/types.js'
import { isObject } from '../check/rules.js'
import { isPlainObject } from '../check/show.js'
import { openNpy, openNpz, openSafetensors } from '../fs/open.js'
import { checkPath } from '../fs/path.js'
import { cutOf, type Input } from '../parallel/cut.js'
import { checkAddress } from '../parallel/queue/connection.js'
import { queue } from '../parallel/queue/queue.js'
import { serve } from '../parallel/queue/serve.js'
import { runCut } from '../parallel/runJob.js'
import { threads } from '../parallel/threads.js'
import { readHeader } from '../safetensors/header.js'
import { asUsage, helpOn, parse, positive, toggle, UsageError, word, words } from './flags.js'
import type { Command } from './flags.js'
import { stopSignal } from './scratch.js'
import { checkNoMember, chosen, isFolder, membersIn, withSource, type Source } from './source.js'
import { jsonOf, print, showProgress, warn } from './terminal.js'
import { arrayFolder } from './zarrFolder.js'

const RUN_FLAGS = {
  job: word('FILE', 'a module whose default export is a mergeable'),
  member: word('NAME', 'the array in an archive'),
  raw: toggle('give the job the stored values of packed Zarr, and not the physical ones'),
  decode: toggle('give the job any Zarr array as float64, with NaN for what is missing'),
  parts: positive('N', 'tasks; by default one for every 2^22 elements'),
  flat: toggle('give the job 1-D batches in stored order, and not runs of rows'),
  workers: positive('N', 'threads; by default one for each core'),
  redis: word('URL', 'send the parts to the workers of this redis://host:port instead'),
  timeout: positive('MS', 'the silence of Redis after which the job fails; by default 10000'),
  json: toggle('print the result as JSON'),
}

const RUN_USAGE = `Usage: ndpipe run INPUT --job FILE [options]

Runs a job over a .npy, a member of an .npz, a tensor of a .safetensors or a Zarr array, and prints
its result.

${helpOn(RUN_FLAGS)}`

function arrayIn(name: string, { format, file }: Source, member: string | undefined): NdArray {
  if (file && format === 'npy') {
    checkNoMember(name, member)
    return openNpy(file.path)
  }
  if (file && format === 'safetensors')
    return openSafetensors(file.path)[chosen(name, readHeader(name, file).tensors.keys(), member)]
  if (file && format === 'npz') {
    const members = membersIn(name, file)
    const key = chosen(name, members.keys(), member)
    if (members.get(key)!.isStored) return openNpz(file.path)[key]
  }
  throw new TypeError(
    `${name}: workers cannot read a part of text, a pipe or compressed bytes; ndpipe convert makes a .npy of it`,
  )
}

async function inputAt(path: string, member?: string, decode?: boolean): Promise<Input> {
  if (isFolder(path)) return arrayFolder(path, checkPath('run', path), member)
  if (decode !== undefined) throw new UsageError('--decode and --raw are for Zarr')
  return withSource(path, undefined, (source) => arrayIn(path, source, member))
}

const textOf = (value: unknown): string => (isObject(value) ? jsonOf(value) : String(value))

export const run: Command = {
  usage: RUN_USAGE,
  async run(args) {
    const [paths, flags] = parse(args, RUN_FLAGS)
    const { job, workers, redis: url, timeout } = flags
    if (paths.length !== 1) throw new UsageError('')
    if (!job) throw new UsageError('--job is required')
    if (url === undefined ? timeout : workers) {
      throw new UsageError('--workers is for threads, and --timeout for --redis')
    }
    if (flags.raw && flags.decode) throw new UsageError('pass --raw or --decode, not both')
    const decode = flags.raw ? false : flags.decode
    const engine = asUsage(() =>
      url === undefined ? threads({ workers }) : queue({ url, timeout, onNote: warn }),
    )
    // Only a queue has anything to tidy up: a submitter withdraws its tasks.
    const signal = url === undefined ? undefined : stopSignal()
    const onProgress = (fraction: number): void => showProgress(fraction, 'running')
    const input = await inputAt(paths[0], flags.member, decode)
    const cut = await cutOf(input, flags.parts, decode, flags.flat)
    const result = await runCut(cut, { job, engine, signal, onProgress })
    if (flags.json) print(jsonOf(result))
    else if (!isPlainObject(result) || 'strides' in result) print(textOf(result))
    else for (const [key, value] of Object.entries(result)) print(`${key} ${textOf(value)}`)
  },
}

const WORK_FLAGS = {
  redis: word('URL', 'redis://host:port, or rediss:// for TLS'),
  job: words('FILE', 'a job that this worker runs, known by the name of its file; may be repeated'),
  root: word('DIR', 'the folder outside which no task may read; by default the current one'),
  lock: positive('MS', 'the silence after which this worker counts as dead; by default 30000'),
  json: toggle('print each line of the log as JSON'),
}

const WORK_USAGE = `Usage: ndpipe work --redis URL --job FILE [options]

Takes parts of jobs from a queue until it is stopped. Start one for each core of each machine.

${helpOn(WORK_FLAGS)}`

export const work: Command = {
  usage: WORK_USAGE,
  async run(args) {
    const [operands, { redis, job: jobs, root, lock, json }] = parse(args, WORK_FLAGS)
    if (operands.length > 0) throw new UsageError('')
    if (redis === undefined || !jobs) throw new UsageError('--redis and --job are required')
    const url = asUsage(() => checkAddress('work', redis))
    const onNote = (note: string): void => print(json ? jsonOf({ note }) : note)
    await serve({ url, jobs, root, lock, signal: stopSignal(), onNote })
    onNote('ready')
  },
}
