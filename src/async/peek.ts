/** The first items of a source, up to a `weight` of `enough`, and a source that still has them all. */
export async function peek<A>(
  source: AsyncIterableIterator<A>,
  weight: (item: A) => number,
  enough: number,
): Promise<[head: A[], all: AsyncGenerator<A>]> {
  const head: A[] = []
  for (let total = 0; total < enough;) {
    const item = await source.next()
    if (item.done) break
    head.push(item.value)
    total += weight(item.value)
  }
  const left = head.slice()
  async function* all(): AsyncGenerator<A> {
    // The first items are let go as they pass, however long the source lasts.
    for (left.reverse(); left.length > 0;) yield left.pop()!
    yield* source
  }
  return [head, all()]
}
