import { show } from '../check/show.js'
import type { Indexed } from '../dtype/buffer.js'
import { dtypeOfValue, familyOf } from '../dtype/convert.js'
import type { Family } from '../dtype/table.js'
import { PANEL_SIZE } from '../engine/panels.js'
import { borrow, giveBack } from '../engine/scratch.js'
import { allowsCodegen, type Stream } from '../stream/stream.js'
import { fold } from '../stream/terminals.js'
import { checkCount, reducerFor, seeded, type Job, type Reducer } from './reducer.js'

/** Gathers the items of a stream in blocks for the fold. The first item decides the reducer. */
class Feed {
  private family: Family = 'unknown'
  private reducer: Reducer
  private state: Indexed<never> = []
  private block: Indexed<unknown> = []
  private held = 0
  private folded = 0

  constructor(
    private readonly job: Job,
    private readonly codegen: boolean,
  ) {
    this.reducer = reducerFor(job, 'float64')
  }

  add(item: unknown): this {
    const element = typeof item === 'number' && this.family === 'number' ? item : this.admit(item)
    this.block[this.held] = element
    if (++this.held === PANEL_SIZE) this.flush()
    return this
  }

  finish(): unknown {
    const { job, reducer } = this
    if (this.held > 0) this.flush()
    checkCount(job, reducer, this.folded)
    giveBack(reducer.reads, this.block)
    const state = this.folded > 0 ? this.state : seeded(reducer, 1)
    return reducer.finish(state, 0, this.folded, job.ddof)
  }

  private admit(item: unknown): unknown {
    const family = familyOf(item)
    if (family === 'unknown' || (family !== this.family && this.family !== 'unknown')) {
      const expected =
        this.family === 'unknown' ? 'a number' : `a ${this.family} like those before it`
      throw new TypeError(
        `${this.job.fn}: item ${this.folded + this.held} is ${show(item)}, not ${expected}`,
      )
    }
    if (this.family === 'unknown') {
      this.family = family
      this.reducer = reducerFor(this.job, dtypeOfValue(item))
      this.state = seeded(this.reducer, 1)
      // Loose bigints need not fit 64 bits.
      if (this.reducer.reads === 'float64') this.block = borrow('float64')
    }
    return this.reducer.reads === 'float64' ? Number(item) : item
  }

  private flush(): void {
    const { reducer, held } = this
    const run = reducer.fold({ dtype: reducer.reads, codegen: this.codegen }, held)
    run(this.state, 0, this.block as Indexed<never>, 0, 1, held, this.folded, 1)
    this.folded += held
    this.held = 0
  }
}

const feed = (to: Feed, item: unknown): Feed => to.add(item)

export const reduceStream = (job: Job, stream: Stream<unknown>): unknown =>
  fold(job.fn, stream, new Feed(job, allowsCodegen(stream.recipe)), feed).finish()
