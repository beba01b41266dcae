import { probe } from '../../dist/esm/internal.js'
import { HOST_COMPILES } from './assert.js'

export const BACK_ENDS = HOST_COMPILES ? ['plain', 'js', 'wasm'] : ['plain', 'wasm']

/** What `work` gives, and the back ends that the compiler picked for it. `prefers` overrules its costs. */
export function onBackEnd(prefers, work) {
  const picks = new Set()
  Object.assign(probe, { prefers, onPick: (backEnd) => picks.add(backEnd) })
  try {
    return [work(), [...picks].sort()]
  } finally {
    Object.assign(probe, { prefers: undefined, onPick: undefined })
  }
}
