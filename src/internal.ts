// What the tests need beside the public names. The package does not export this file.

export { probe } from './engine/compile.js'
