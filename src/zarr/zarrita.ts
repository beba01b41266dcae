import { hasMethod } from '../check/rules.js'
import type { ZarrArray } from './store.js'

// zarrita, and the inside of its arrays, which it does not document.

/** A chunk as zarrita describes it. */
export interface Chunk {
  readonly data: { readonly length: number }
  readonly shape: readonly number[]
  readonly stride: readonly number[]
}

/** The steps of zarrita's `getChunk` and `set`, which its arrays keep under a symbol. */
export interface Steps {
  readonly kind: 'regular' | 'sharded'
  encodeChunkKey(coords: number[]): string
  getChunkBytes(coords: number[], options: object): Promise<Uint8Array | undefined>
  getStrides(shape: readonly number[]): number[]
  readonly codec: {
    decode(bytes: Uint8Array): Promise<Chunk>
    encode(chunk: Chunk): Promise<Uint8Array>
  }
  readonly TypedArray: new (length: number) => { length: number; fill(value: unknown): unknown }
}

const METHODS = ['encodeChunkKey', 'getChunkBytes', 'getStrides', 'TypedArray']

/** The steps, unless `z` is not zarrita's, or zarrita has moved them. */
export function stepsOf(z: ZarrArray): Steps | undefined {
  const key = Object.getOwnPropertySymbols(z).find((s) => s.description === 'zarrita.context')
  const steps = key && (Reflect.get(z, key) as Steps)
  const isKnown = METHODS.every((name) => hasMethod(steps, name))
  return isKnown && hasMethod(steps?.codec, 'decode') ? steps : undefined
}

export const hasV2Keys = (z: ZarrArray): boolean => stepsOf(z)?.encodeChunkKey([]) === '0'

/** An extension or a subclass may have a `getChunk` that does more than those steps. */
export function isPlain(z: ZarrArray): boolean {
  const prototype = Object.getPrototypeOf(z) as ZarrArray
  return Object.hasOwn(prototype, 'chunks') && z.getChunk === prototype.getChunk
}

/** Loaded on first use: it is an optional peer, and `require` cannot load it on Node 20. */
export async function loadZarrita(fn: string): Promise<typeof import('zarrita')> {
  try {
    return await import('zarrita')
  } catch (cause) {
    throw new Error(`${fn}: needs the zarrita package; run npm install zarrita`, { cause })
  }
}
