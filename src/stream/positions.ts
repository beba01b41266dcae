// Finds out whether the items of a pipeline are positions or blocks. The answers keep no array alive.

import type { ArePositions, Link } from './stream.js'

export const answerOf = (answer: ArePositions): boolean | undefined =>
  typeof answer === 'function' ? answer() : answer

/** The last link that knows decides. */
export function positionsOf(last: Link): ArePositions {
  const open: ArePositions[] = []
  let known: boolean | undefined
  for (let link: Link | undefined = last; link && known === undefined; link = link.upstream) {
    const answer = link.arePositions
    if (typeof answer === 'function') open.push(answer)
    known = typeof answer === 'boolean' ? answer : link.source?.dropsDims
  }
  if (open.length === 0) return known
  return () => open.map(answerOf).find((answer) => answer !== undefined) ?? known
}

/** The answer of a `flatMap`, which is that of the inner stream that it was last told of. */
export function followingInner(): [arePositions: ArePositions, tell: (inner: Link) => void] {
  let ofInner: ArePositions
  function arePositions(): boolean | undefined {
    const asked = ofInner
    // An operator that recurses is in its own inner stream.
    ofInner = undefined
    const answer = answerOf(asked)
    ofInner = asked
    return answer
  }
  return [arePositions, (inner) => void (ofInner = positionsOf(inner))]
}
