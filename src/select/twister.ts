// MT19937, the Mersenne Twister of Matsumoto and Nishimura, with their seeding of 2002. Callers
// store seeds to get an order again, so what this gives for a seed must never change.

const WORDS = 624
const MIDDLE = 397
const TWIST = 0x9908b0df

const spread = (word: number, factor: number): number => Math.imul(word ^ (word >>> 30), factor)

function stateOfWord(seed: number): Int32Array {
  const state = new Int32Array(WORDS)
  state[0] = seed
  for (let i = 1; i < WORDS; i++) state[i] = spread(state[i - 1], 1812433253) + i
  return state
}

function stateOfKey(key: readonly number[]): Int32Array {
  const state = stateOfWord(19650218)
  let i = 1
  const stir = (factor: number, addend: number): void => {
    state[i] = (state[i] ^ spread(state[i - 1], factor)) + addend
    if (++i < WORDS) return
    state[0] = state[WORDS - 1]
    i = 1
  }
  for (let n = 0; n < WORDS; n++) stir(1664525, key[n % key.length] + (n % key.length))
  for (let n = 1; n < WORDS; n++) stir(1566083941, -i)
  state[0] = 1 << 31
  return state
}

/** Gives 32 random bits at each call. A seed too large for one word is a key of two, low first. */
export function twister(seed: number): () => number {
  const high = Math.floor(seed / 2 ** 32)
  const state = high === 0 ? stateOfWord(seed) : stateOfKey([seed >>> 0, high])
  let at = 0
  return () => {
    const next = at === WORDS - 1 ? 0 : at + 1
    const middle = at < WORDS - MIDDLE ? at + MIDDLE : at + MIDDLE - WORDS
    const joined = (state[at] & (1 << 31)) | (state[next] & ~(1 << 31))
    let word = (state[at] = state[middle] ^ (joined >>> 1) ^ (-(joined & 1) & TWIST))
    at = next
    word ^= word >>> 11
    word ^= (word << 7) & 0x9d2c5680
    word ^= (word << 15) & 0xefc60000
    return word ^ (word >>> 18)
  }
}
