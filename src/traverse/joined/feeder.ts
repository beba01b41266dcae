import { fromParts, type Parts } from '../../array/record.js'
import type { NdArray } from '../../array/types.js'
import { sizeOf } from '../../layout/shape.js'
import { expanding, NONE } from '../../stream/expanding.js'
import { toStream } from '../../stream/sources.js'
import type { Downstream, Expansion, Items, Link } from '../../stream/stream.js'
import type { Backlog } from './backlog.js'
import { Joiner, rowsOf, type Joined } from './joiner.js'

/** Work on one stream, whose rows come to its backlog. */
export interface Feed {
  readonly backlog: Backlog
  /** With fewer rows there, no item is complete. */
  readonly needs: number
  /** The items that are complete. It drops the rows that it is done with. */
  take(): Items
  /** Set if it keeps no rows, so that a block need not be copied to an empty backlog. */
  readonly takeBlock?: (block: NdArray) => Items
  /** The items that are left. */
  end(): Items
}

/** A call that lacks only its input. */
export interface BlockJob {
  ofArray(x: NdArray): unknown
  ofBlocks(joined: Joined): Feed
  /** What must hold downstream, if nobody is to see that small blocks wait for each other. */
  readonly gathersIf: keyof Downstream
}

/** A block may be a whole file, so one of more elements than this is taken in pieces. */
const PIECE_SIZE = 2 ** 18

/** So many elements repay the set-up of a block. */
const GATHERED = 2 ** 13

function* piecesOf(block: Parts): Generator<Parts> {
  const { shape, length } = block.form
  const step = Math.ceil((PIECE_SIZE * shape[0]) / length)
  for (let start = 0; start < shape[0]; start += step)
    yield rowsOf(block, start, Math.min(step, shape[0] - start))
}

/** One run of a job over the items of a stream. */
export class Feeder implements Expansion {
  private readonly joiner: Joiner
  private feed: Feed | undefined
  /** The rows to wait for. */
  private needs = 0
  /** The feed's backlog, if each of its rows is one float64. */
  private numbers: Backlog | undefined

  constructor(
    private readonly fn: string,
    private readonly job: BlockJob,
    last: Link,
    private readonly downstream: Downstream = {},
  ) {
    this.joiner = new Joiner(fn, last)
  }

  add(item: unknown): Items {
    const { numbers, joiner } = this
    if (typeof item !== 'number' || !numbers) return this.addItem(item)
    joiner.items++
    numbers.push(item)
    return numbers.rows < this.needs ? NONE : this.feed!.take()
  }

  end(): Items {
    return this.feed?.end() ?? NONE
  }

  private addItem(item: unknown): Items {
    const block = this.joiner.accept(item)
    if (!block) return NONE
    this.feed ??= this.open(this.joiner.joined!)
    return block.form.length > PIECE_SIZE ? this.inPieces(block) : this.addBlock(block)
  }

  private open(joined: Joined): Feed {
    const { job, downstream } = this
    const feed = job.ofBlocks(joined)
    // In another order, the values of blocks would show where those are cut.
    const gathers = downstream[job.gathersIf] && joined.order === 'row-major'
    const rowSize = Math.max(sizeOf(joined.shape.slice(1)), 1)
    this.needs = Math.max(feed.needs, gathers ? Math.ceil(GATHERED / rowSize) : 0)
    if (joined.dtype === 'float64' && joined.shape.length === 1) this.numbers = feed.backlog
    return feed
  }

  private addBlock(block: Parts): Items {
    const { backlog, takeBlock } = this.feed!
    if (takeBlock && backlog.rows === 0 && block.form.shape[0] >= this.needs)
      return takeBlock(fromParts(block))
    backlog.append(block)
    return backlog.rows < this.needs ? NONE : this.feed!.take()
  }

  private inPieces(block: Parts): Items {
    const expansion = { add: (piece: Parts) => this.addBlock(piece), end: () => NONE }
    return expanding(this.fn, toStream(this.fn, piecesOf(block)), () => expansion)
  }
}
