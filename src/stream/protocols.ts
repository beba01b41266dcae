// The language's protocols for `using` and `await using`. A host may lack them, and so may the
// `lib` setting of a user's compiler. These types then add nothing, rather than fail to compile.

type WellKnown<Name> = SymbolConstructor[Name & keyof SymbolConstructor]

/** `Disposable`, where the compiler knows it. */
export type Closable = Record<WellKnown<'dispose'>, () => void>

/** `AsyncDisposable`, where the compiler knows it. */
export type AsyncClosable = Record<WellKnown<'asyncDispose'>, () => Promise<void>>

/** @internal Where the host lacks these symbols, transpilers of `using` look for the registered ones. */
export const DISPOSE: unique symbol = (Symbol.dispose ?? Symbol.for('Symbol.dispose')) as never

/** @internal */
export const ASYNC_DISPOSE: unique symbol = (Symbol.asyncDispose ??
  Symbol.for('Symbol.asyncDispose')) as never
