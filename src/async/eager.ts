// Each `await` costs as much as a short callback. So steps wait only for what is really
// a promise, and the many items that one block of a source gives go through without a wait.

import { DONE, ignore, isThenable, type Eventually, type Puller, type Run } from './run.js'

/** From an attempt at an item: there is none yet, so try again. */
export const SKIP = Symbol('skip')
/** From an attempt at an item: there will be no more. */
export const END = Symbol('end')

export type Attempt<A> = Eventually<A | typeof SKIP | typeof END>

/** `f` of a value, at once unless that is a promise. */
export const after = <A, B>(value: Eventually<A>, f: (value: A) => Eventually<B>): Eventually<B> =>
  isThenable(value) ? Promise.resolve(value).then(f) : f(value)

const resultOf = <A>(value: A | typeof END): IteratorResult<A> =>
  value === END ? DONE : { value, done: false }

/** The items that `attempt` gives. As with a generator, one pull waits for the one before it. */
export function attempting<A>(attempt: () => Attempt<A>): Puller<A> {
  let busy: Promise<IteratorResult<A>> | undefined
  let hasFailed = false

  async function persist(first: Attempt<A>): Promise<IteratorResult<A>> {
    try {
      let value = await first
      while (value === SKIP) {
        const next = attempt()
        value = isThenable(next) ? await next : (next as typeof value)
      }
      return resultOf(value as A)
    } catch (error) {
      hasFailed = true
      throw error
    } finally {
      busy = undefined
    }
  }

  function next(): Eventually<IteratorResult<A>> {
    if (busy) return busy.then(next, next)
    if (hasFailed) return DONE
    let value = attempt()
    while (value === SKIP) value = attempt()
    return isThenable(value) ? (busy = persist(value)) : resultOf(value as A)
  }
  return { next, return: () => busy?.catch(ignore) }
}

/** What `step` makes of each item of `source`. */
export function itemwise<A, B>(source: Run<A>, step: (item: A) => Attempt<B>): Puller<B> {
  const take = (item: IteratorResult<A, undefined>): Attempt<B> =>
    item.done ? END : step(item.value)
  return attempting(() => after(source.pull(), take))
}

/** The items of each run that `nextRun` gives, in turn. */
export function flattening<A>(nextRun: () => Eventually<Run<A> | typeof END>): Puller<A> {
  let run: Run<A> | undefined
  const begin = (next: Run<A> | typeof END): Attempt<A> =>
    next === END ? END : ((run = next), SKIP)
  const pass = (item: IteratorResult<A, undefined>): Attempt<A> =>
    item.done ? ((run = undefined), SKIP) : item.value
  return attempting(() => (run ? after(run.pull(), pass) : after(nextRun(), begin)))
}

/** Ends a step that leaves the rest of its source unread. */
export const leave = (source: Run<unknown>): Promise<typeof END> => source.return().then(() => END)

/** Calls `f` on each item and waits for it, as `for await` would. */
export async function visitAll<A>(items: Run<A>, f: (item: A) => unknown): Promise<void> {
  try {
    for (;;) {
      const pulled = items.pull()
      const item = isThenable(pulled) ? await pulled : pulled
      if (item.done) return
      const result = f(item.value)
      if (isThenable(result)) await result
    }
  } catch (error) {
    await items.return().catch(ignore)
    throw error
  }
}
