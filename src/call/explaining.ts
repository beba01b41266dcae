// Types for the form that goes in a pipe. They make the compiler name a wrong option, first and briefly.

/**
 * `Step`, hidden until the type parameter `T` is known. If a generic overload plainly gives a
 * function, TypeScript puts off every call of it until too late for a call around that one, as in
 * `concatenate([cast(x, 'int8'), y])`.
 */
export type Piped<T, Step> = [T] extends [never] ? never : Step

/** No value has this type, not even one of type `any`. */
type Unmet<O> = 0 extends 1 & O ? never : { readonly '~unmet': never }

/**
 * An overload that matches no call, to go before the others. Where none of those matches either, the
 * compiler starts its complaint with this one, and goes on with its result, which suits any pipe.
 */
export interface Explaining<Leading extends unknown[], Options> {
  <O extends Options>(...args: [...Leading, options: O & Unmet<O>]): Piped<O, (x: unknown) => never>
}

type Strays<Given, Options> = Given extends readonly unknown[] | number | undefined
  ? never
  : Exclude<keyof Given & string, keyof Options>

interface UnknownOption<Name> {
  readonly '~unknown': Name
}

/**
 * `Step`, or else a step that takes nothing. Where options have a type parameter of their own, the
 * compiler lets a misspelt one pass beside a right one.
 */
export type IfKnown<Given, Options, Step> = [Strays<Given, Options>] extends [never]
  ? Step
  : string extends keyof Given
    ? Step
    : <X extends UnknownOption<Strays<Given, Options>>>(x: X) => X
