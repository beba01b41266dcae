import { hasMethod } from '../check/rules.js'
import { claim } from '../stream/sources.js'
import { discard, ignore, Run, withinGrace, type Ending } from './run.js'

/** What we need of a Node `Readable`. This folder also runs in browsers, so it imports none. */
interface NodeStream<A> extends AsyncIterable<A> {
  readonly destroyed?: boolean
  readonly method?: unknown
  readonly httpVersion?: unknown
  on(event: 'error', listener: (error: unknown) => void): unknown
  removeListener?(event: 'error', listener: (error: unknown) => void): unknown
  destroy(): void
}

export const isNodeStream = <A>(source: AsyncIterable<A>): source is NodeStream<A> =>
  hasMethod(source, 'destroy') && hasMethod(source, 'pipe')

/** A client's response is of the same class, but has no method. */
const isServerRequest = ({ method, httpVersion }: NodeStream<unknown>): boolean =>
  typeof method === 'string' && typeof httpVersion === 'string'

class NodeRun<A> extends Run<A> {
  override async expectEnd(): Promise<void> {
    await withinGrace(this.next())
  }
}

/**
 * A stream that ends or fails is left to Node's iterator, which honours `autoClose` and
 * `autoDestroy`. An early exit cannot be: that iterator does nothing before its first pull or
 * during one.
 */
export function openNodeStream<A>(source: NodeStream<A>): Run<A> {
  // An error that comes before the first pull, or after an early exit, must not end the process.
  let failure: { readonly error: unknown } | undefined
  const onError = (error: unknown): unknown => (failure ??= { error })
  claim(source).on('error', onError)

  const chunks = source[Symbol.asyncIterator]()
  let isStarted = false
  const next = (): Promise<IteratorResult<A>> => {
    // The iterator listens only from its first pull, and would wait for an error that has passed.
    if (failure && !isStarted) throw failure.error
    isStarted = true
    return chunks.next()
  }
  const release = (ending: Ending): void => {
    if (isStarted && ending !== 'early') {
      // What becomes of a stream that stays open is its owner's affair.
      if (!failure && !source.destroyed) source.removeListener?.('error', onError)
    } else if (isServerRequest(source)) {
      // Its socket must carry the answer and the next request, so the rest of the body has to go by.
      discard(chunks).catch(ignore)
    } else source.destroy()
  }
  return new NodeRun({ next }, release)
}
