import { checkAddress } from '../parallel/queue/connection.js'
import { serve } from '../parallel/queue/serve.js'
import { asUsage, helpOn, parse, positive, toggle, UsageError, word, words } from './flags.js'
import type { Command } from './flags.js'
import { stopSignal } from './scratch.js'
import { jsonOf, print } from './terminal.js'

const FLAGS = {
  redis: word('URL', 'redis://host:port, or rediss:// for TLS'),
  job: words('FILE', 'a job that this worker runs, known by the name of its file; may be repeated'),
  root: word('DIR', 'the folder outside which no task may read; by default the current one'),
  lock: positive('MS', 'the silence after which this worker counts as dead; by default 30000'),
  json: toggle('print each line of the log as JSON'),
}

const USAGE = `Usage: ndpipe work --redis URL --job FILE [options]

Takes parts of jobs from a queue until it is stopped. Start one for each core of each machine.

${helpOn(FLAGS)}`

export const work: Command = {
  usage: USAGE,
  async run(args) {
    const [operands, { redis, job: jobs, root, lock, json }] = parse(args, FLAGS)
    if (operands.length > 0) throw new UsageError('')
    if (redis === undefined || !jobs) throw new UsageError('--redis and --job are required')
    const url = asUsage(() => checkAddress('work', redis))
    const onNote = (note: string): void => print(json ? jsonOf({ note }) : note)
    await serve({ url, jobs, root, lock, signal: stopSignal(), onNote })
    onNote('ready')
  },
}
