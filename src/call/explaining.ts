// Types for the form that goes in a pipe. They make the compiler name a wrong option, first and briefly.

import type { ArrayInput } from '../array/types.js'
import type { Fits, IsGeneric, Opaque } from '../dtype/genericTypes.js'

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

/**
 * An overload that adds no call, to go after the others. Of more than three that fail, the compiler
 * reports only the last, and this one checks the second argument as the first shows that it was meant.
 */
export interface Explained<Subject, Argument, Options> {
  <X>(
    first: [X] extends [Argument] ? X : X & Subject,
    second: [X] extends [ArrayInput] ? Argument : [X] extends [Argument] ? Options : Argument,
  ): unknown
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

/** A result type that depends on the input: `type` is written in terms of `this['input']`. */
export interface Result {
  readonly input: unknown
  readonly type: unknown
}

export type Apply<R extends Result, Input> = (R & { readonly input: Input })['type']

/**
 * What a function gives for a first argument `X`, if `pipe` also takes it bare: `R` of an input, and
 * `Step` for options. In `flow(sqrt, abs)`, `X` stays a type parameter that may be either, and this
 * type stands for what its members give. Then only arrays count, as the next step expects.
 */
export type BareCall<X, Input, Options, R extends Result, Step, Whole = X> = X extends unknown
  ? Opaque<
      X,
      Fits<X, Whole, Input> extends true
        ? Apply<R, X>
        : `${IsGeneric<X, Whole>} ${Fits<X, Whole, Options | undefined>}` extends 'true false'
          ? X extends (ArrayInput extends Input ? ArrayInput : Input)
            ? Apply<R, X>
            : never
          : IfKnown<Exclude<Whole, Input>, Options, Step>
    >
  : unknown
