// Functions of an array that also take a stream of its blocks. Each is defined once, as work that is
// handed the blocks one by one and never pulls, and so serves sync and async sources alike.

import { adopt, ownArray } from '../../array/adopt.js'
import { view } from '../../array/record.js'
import type { NdArray } from '../../array/types.js'
import { isMapCall } from '../../call/dual.js'
import { snapshot } from '../../call/keys.js'
import type { Plan } from '../../call/plans.js'
import { hasMethod, isObject } from '../../check/rules.js'
import { show } from '../../check/show.js'
import { narrow } from '../../layout/shape.js'
import { chained } from '../../stream/chained.js'
import { isOptions, toStream } from '../../stream/sources.js'
import { Stream, type Items, type Link, type Recipe } from '../../stream/stream.js'
import { Joiner, type Joined } from './joiner.js'

/**
 * Work on one stream. Each call gives the items that are then complete, which must all be taken
 * before the next. Many views come as a traversal, which a terminal can run as one loop.
 */
export interface Feed {
  add(block: NdArray): Items
  end(): Items
}

/** A call that lacks only its input. */
export interface BlockJob {
  ofArray(x: NdArray): unknown
  /** The blocks that it is fed have rows, and are valid until the next. */
  ofBlocks(joined: Joined): Feed
  /** False if it runs a caller's code. */
  readonly isClosed?: boolean
}

export interface Blockwise {
  readonly fn: string
  /** How many arguments it needs beside its input and its options. */
  readonly arity: number
  /** Checks those arguments, and then the options. */
  prepare(...args: unknown[]): BlockJob
}

/** A block may be a whole file, so one of more elements than this is taken in pieces. */
const PIECE_SIZE = 2 ** 18

/** So many numbers repay the set-up of a block. */
const GATHERED = 2 ** 12

/** Some items that are numbers. They are valid until the next. */
class Gathered {
  constructor(readonly numbers: Float64Array) {}
}

/** The same items, with the numbers at their start many at a time. */
function* gathering(source: Iterable<unknown>): Generator<unknown> {
  const numbers = new Float64Array(GATHERED)
  let [held, isStart] = [0, true]
  for (const item of source) {
    if ((isStart &&= typeof item === 'number')) numbers[held++] = item
    if (held === GATHERED || (held > 0 && !isStart)) {
      yield new Gathered(numbers.subarray(0, held))
      held = 0
    }
    if (!isStart) yield item
  }
  if (held > 0) yield new Gathered(numbers.subarray(0, held))
}

/** One run of a job over the items of a stream. */
export class Feeder {
  private readonly joiner: Joiner
  private feed: Feed | undefined

  constructor(
    fn: string,
    private readonly job: BlockJob,
    last: Link,
  ) {
    this.joiner = new Joiner(fn, last)
  }

  add(item: unknown): Items {
    const block =
      item instanceof Gathered ? this.joiner.acceptAll(item.numbers) : this.joiner.accept(item)
    if (!block) return []
    const feed = (this.feed ??= this.job.ofBlocks(this.joiner.joined!))
    const { shape, length } = this.joiner.form!
    if (shape[0] === 0) return []
    return length > PIECE_SIZE ? streamOfRuns(() => inPieces(feed, block)) : feed.add(block)
  }

  end(): Items {
    return this.feed?.end() ?? []
  }
}

const streamOfRuns = (
  runs: NonNullable<Recipe<unknown>['runs']>,
  link: Omit<Recipe<unknown>, 'open'> = { label: () => '' },
): Stream<unknown> => new Stream({ ...link, open: () => chained(runs()), runs })

function* inPieces(feed: Feed, block: NdArray): Generator<Items> {
  const [rows] = block.shape
  const step = Math.ceil((PIECE_SIZE * rows) / block.length)
  for (let start = 0; start < rows; start += step)
    yield feed.add(view(block, narrow(block, 0, start, Math.min(step, rows - start))))
}

/** A list may be a source or a size, which shows in the number of arguments after it. */
const startsWithInput = (args: readonly unknown[], arity: number): boolean =>
  isObject(args[0]) && (!isOptions(args[arity]) || !(Array.isArray(args[0]) || isOptions(args[0])))

/** Both forms of a function that does `run` with a job and its input. `F` comes from the declaration. */
export const bothForms = <F>(
  definition: Blockwise,
  run: (fn: string, job: BlockJob, input: unknown) => unknown,
  planned?: Plan,
): F =>
  ((...args: unknown[]): unknown => {
    const { fn, arity } = definition
    if (isMapCall(args)) return run(fn, definition.prepare(), args[0])
    const skip = startsWithInput(args, arity) ? 1 : 0
    if (args.some((arg, k) => k > skip + arity && arg !== undefined)) {
      const cause = skip ? 'too many arguments' : 'too many arguments, or no input first'
      throw new TypeError(`${fn}: ${cause}, got ${args.map((arg) => show(arg)).join(', ')}`)
    }
    const [b, c, d] = [args[skip], args[skip + 1], args[skip + 2]]
    if (skip) return planned?.(args[0], b, c, d) ?? run(fn, definition.prepare(b, c, d), args[0])
    const own = planned ? args.map((arg) => snapshot(arg)) : args
    const job = definition.prepare(...own)
    return (input: unknown) => planned?.(input, own[0], own[1], own[2]) ?? run(fn, job, input)
  }) as F

const isSource = (input: unknown): input is Iterable<unknown> =>
  hasMethod(input, Symbol.iterator) || hasMethod(input, Symbol.asyncIterator)

function run(fn: string, job: BlockJob, input: unknown): unknown {
  const x = ownArray(fn, input)
  if (x || !isSource(input)) return job.ofArray(x ?? adopt(fn, input))
  const source = toStream(fn, input)
  function* runs(areJoined?: boolean): Generator<Items> {
    const feeder = new Feeder(fn, job, source.recipe)
    for (const item of areJoined && job.isClosed !== false ? gathering(source) : source) {
      const items = feeder.add(item)
      if (!Array.isArray(items) || items.length > 0) yield items
    }
    yield feeder.end()
  }
  return streamOfRuns(runs, { label: () => fn, upstream: source.recipe, arePositions: () => false })
}

/** The public function, for arrays and sync sources. */
export const blockwise = <F>(definition: Blockwise, planned?: Plan): F =>
  bothForms(definition, run, planned)
