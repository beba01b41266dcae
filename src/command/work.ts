import { checkAddress } from '../parallel/queue/connection.js'
import { serve } from '../parallel/queue/serve.js'
import { asUsage, parse, POSITIVE, SWITCH, UsageError, WORD, WORDS, type Command } from './flags.js'
import { stopSignal } from './scratch.js'
import { jsonOf, print } from './terminal.js'

const USAGE = `Usage: ndpipe work --redis URL --job FILE [options]

Takes parts of jobs from a queue until it is stopped. Start one for each core of each machine.

  --redis URL   redis://host:port, or rediss:// for TLS
  --job FILE    a job that this worker runs, known by the name of its file; may be repeated
  --root DIR    the folder outside which no task may read; by default the current one
  --lock MS     the silence after which this worker counts as dead; by default 30000
  --json        print each line of the log as JSON`

export const work: Command = {
  usage: USAGE,
  async run(args) {
    const [operands, flags] = parse(args, {
      redis: WORD,
      job: WORDS,
      root: WORD,
      lock: POSITIVE,
      json: SWITCH,
    })
    if (operands.length > 0) throw new UsageError('')
    if (flags.redis === undefined || !flags.job)
      throw new UsageError('--redis and --job are required')
    const url = asUsage(() => checkAddress('work', flags.redis))
    const onNote = (note: string): void => print(flags.json ? jsonOf({ note }) : note)
    await serve({
      url,
      jobs: flags.job,
      root: flags.root,
      lock: flags.lock,
      signal: stopSignal(),
      onNote,
    })
    onNote('ready')
  },
}
