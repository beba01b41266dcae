import { isMapCall } from '../call/dual.js'
import { checkNoMore } from '../check/calls.js'
import { check, FUNCTION } from '../check/rules.js'
import type { Link } from '../stream/stream.js'
import { ignore, Run, type Ending, type Puller } from './run.js'
import { toAsyncStream, type AsyncSource } from './sources.js'
import { AsyncStream } from './stream.js'

/**
 * A step from any source to an async stream.
 *
 * @example
 * const halve: AsyncOperator<number, number> = map((v) => v / 2)
 * await toArray(halve([2, 4])) // => [1, 2]
 */
export type AsyncOperator<A, B> = (source: AsyncSource<A>) => AsyncStream<B>

/** An operator that changes no item. */
export type AsyncSelector = <A>(source: AsyncSource<A>) => AsyncStream<A>

/** Starts a run of another source, which will be closed along with the operator's own. */
export type Open = <T>(source: AsyncSource<T>, isWaiting?: boolean) => Run<T>

/**
 * Makes an operator from a body, such as an async generator function, which need not close anything
 * itself. One that returns with its source open has read all that it should hold, as a parser
 * does at its last byte.
 */
export const operator =
  <A, B>(
    label: string,
    body: (source: Run<A>, open: Open) => Puller<B>,
    link?: Pick<Link, 'selects' | 'arePositions'>,
  ): AsyncOperator<A, B> =>
  (source) => {
    const upstream = toAsyncStream(label, source)
    const start = (isWaiting?: boolean): Run<B> => {
      const runs = new Set<Run<unknown>>()
      let isClosed = false
      const open: Open = (other, waits = isWaiting) => {
        for (const run of runs) if (run.isClosed()) runs.delete(run)
        const run = toAsyncStream(label, other).recipe.open(waits)
        // A body that was closed in mid-pull runs on to its next yield, and may get here.
        if (isClosed) run.return().catch(ignore)
        else runs.add(run)
        return run
      }
      const closeAll = (): Promise<unknown> => {
        isClosed = true
        return Promise.all(Array.from(runs, (run) => run.return()))
      }
      const input = open(upstream)
      const release = (ending: Ending): Promise<unknown> =>
        ending === 'done' ? input.expectEnd().finally(closeAll) : closeAll()
      try {
        return new Run(body(input, open), release)
      } catch (error) {
        closeAll().catch(ignore)
        throw error
      }
    }
    return new AsyncStream({ label: () => label, open: start, upstream: upstream.recipe, ...link })
  }

/** An operator that yields only items that it was given. */
export const selector = (
  label: string,
  body: (source: Run<unknown>) => Puller<unknown>,
): AsyncSelector => operator(label, body, { selects: true }) as AsyncSelector

export function checkCallback(fn: string, f: unknown, extra: readonly unknown[]): void {
  checkNoMore(fn, extra)
  check(fn, 'the callback', f, FUNCTION)
}

/** Checks a callback, and gives the options that follow it, which are the last argument. */
export function optionsAfter(fn: string, f: unknown, rest: readonly unknown[]): unknown {
  const [options, ...extra] = isMapCall([f, ...rest]) ? [] : rest
  checkCallback(fn, f, extra)
  return options
}
