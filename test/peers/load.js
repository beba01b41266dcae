// Resolves the peers from this folder, for tests and benchmarks that live elsewhere.

import { createRequire } from 'node:module'

export const requirePeer = createRequire(import.meta.url)
export const importPeer = (name) => import(name)

/** A part of `@stdlib/ndarray`. */
export const stdlib = (path) => requirePeer(`@stdlib/ndarray/${path}`)
