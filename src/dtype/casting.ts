import { check, oneOf, type Rule } from '../check/rules.js'
import { checkDType, infoOf, type DType, type Kind } from './table.js'

/**
 * How much a cast may lose. Each level allows all that the ones before it do.
 *
 * @example
 * const casting: Casting = 'same-kind'
 * canCast('int32', 'int8', casting) // => true
 */
export type Casting = 'none' | 'equiv' | 'safe' | 'mostly-safe' | 'same-kind' | 'unsafe'

const LEVELS: readonly Casting[] = ['none', 'equiv', 'safe', 'mostly-safe', 'same-kind', 'unsafe']
export const CASTING: Rule<Casting> = oneOf(LEVELS)

/** The numeric kinds, each able to stand for those before it. */
export const NUMERIC_KINDS: readonly Kind[] = ['uint', 'int', 'float', 'complex']

/** The strictest level that allows a cast. */
function levelOf(from: DType, to: DType): Casting {
  if (from === to) return 'none'
  const source = infoOf(from)
  const target = infoOf(to)
  if (target.kind === 'generic') return source.kind === 'binary' ? 'unsafe' : 'safe'
  const rank = NUMERIC_KINDS.indexOf(source.kind)
  if (rank < 0 || NUMERIC_KINDS.indexOf(target.kind) < rank) return 'unsafe'
  if (source.digits <= target.digits) return 'safe'
  if (source.kind === 'float' || source.kind === 'complex') return 'mostly-safe'
  return source.kind === target.kind ? 'same-kind' : 'unsafe'
}

export const allows = (casting: Casting, from: DType, to: DType): boolean =>
  LEVELS.indexOf(levelOf(from, to)) <= LEVELS.indexOf(casting)

/**
 * Whether `casting` (default `'safe'`) allows a cast between two dtypes.
 *
 * @example
 * canCast('uint8', 'float32') // => true
 * canCast('float64', 'float32') // => false
 * canCast('float64', 'float32', 'mostly-safe') // => true
 */
export const canCast = (from: DType, to: DType, casting: Casting = 'safe'): boolean =>
  allows(
    check('canCast', 'casting', casting, CASTING),
    checkDType('canCast', from, 'from'),
    checkDType('canCast', to, 'to'),
  )

export function checkCast(fn: string, from: DType, to: DType, casting: Casting): void {
  if (allows(casting, from, to)) return
  throw new TypeError(
    `${fn}: cannot cast ${from} to ${to} under casting '${casting}'; ` +
      `it needs { casting: '${levelOf(from, to)}' }`,
  )
}
