/** Identical types, so neither `any` nor a wider type passes. */
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false

/** `typeOf(x).is<T>()` compiles only if `x` has exactly type `T`. */
export declare function typeOf<A>(value: A): {
  is<B>(...mismatch: Same<A, B> extends true ? [] : [actual: A, expected: B]): void
}
