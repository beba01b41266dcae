// A caller's pure functions as a reducer.

import {
  check,
  checkOptions,
  FUNCTION,
  hasMethod,
  isObject,
  mustBe,
  type Rule,
} from '../check/rules.js'
import { isPlainObject, show } from '../check/show.js'
import type { Indexed } from '../dtype/buffer.js'
import { keyOf, numberOfText } from '../engine/cache.js'
import { generate, repeat, shouldGenerate } from '../engine/codegen.js'
import type { Fold, Reducer } from '../engine/reducer.js'
import { isIterable } from '../stream/sources.js'
import { defineWith, reduce, RULES, single } from './machinery/define.js'
import { Intake } from './machinery/ofStream.js'
import { onReals, type Reduction } from './machinery/reduction.js'
import type { DefinedReduction } from './machinery/signatures.js'

const FN = 'defineReduction'

type State = number | Readonly<Record<string, number>>

/**
 * What {@link defineReduction} takes. The functions must be pure.
 *
 * @example
 * const ewma: ReductionSpec<number> = { name: 'ewma', start: 0, add: (s, v) => s + (v - s) / 2 }
 * toNested(cumulative(array([8, 8, 0]), defineReduction(ewma))) // => [4, 6, 3]
 */
export interface ReductionSpec<S> {
  /** For errors, and for stored states. */
  readonly name: string
  /** The state of no elements: a number, or a record of numbers. */
  readonly start: S
  /** The state after one more element. */
  readonly add: (state: NoInfer<S>, element: number) => NoInfer<S>
  /** The state of the elements of `a` and then those of `b`. Where `b` is `start`, it must give `a`. */
  readonly merge?: (a: NoInfer<S>, b: NoInfer<S>) => NoInfer<S>
  /** The result. A state that is a number is its own, by default. */
  readonly finish?: (state: NoInfer<S>) => number
}

const NAME: Rule<string> = {
  expected: 'some text on one line',
  is: (value): value is string => typeof value === 'string' && /^\P{C}+$/u.test(value),
}

const START: Rule<State> = {
  expected: 'a number, or a record of one or more numbers',
  is(value): value is State {
    const fields = isPlainObject(value) ? Object.values(value) : [value]
    return fields.length > 0 && fields.every((field) => typeof field === 'number')
  },
}

/** The caller's functions, and how their states lie in a slot. */
interface Parts extends Required<Omit<ReductionSpec<State>, 'name' | 'start'>> {
  /** Undefined if the state is a number. */
  readonly names: readonly string[] | undefined
  readonly start: readonly number[]
  /** Throws, for what one of the functions gave. */
  readonly refuse: (giver: 'add' | 'merge' | 'finish', given: unknown) => never
}

type Arithmetic = Pick<Required<Reducer<number, number>>, 'add' | 'merge' | 'finish'>

// Both forms of `merge` take `b` where `a` is the start, so a caller's need not mind 0 / 0.

function interpreted({ add, merge, finish, names, start, refuse }: Parts): Arithmetic {
  // A copy of this has each field as its own, even one named `__proto__`.
  const model = Object.fromEntries(names?.map((name) => [name, 0]) ?? [])
  function read(state: Indexed<number>, slot: number): State {
    if (!names) return state[slot]
    const fields = { ...model }
    for (let k = 0; k < names.length; k++) fields[names[k]] = state[slot + k]
    return fields
  }
  function write(state: Indexed<number>, slot: number, giver: 'add' | 'merge', given: State): void {
    for (let k = 0; k < start.length; k++) {
      const field: unknown = names ? (given as typeof model | undefined)?.[names[k]] : given
      state[slot + k] = typeof field === 'number' ? field : refuse(giver, given)
    }
  }
  return {
    add: (state, slot, v) => write(state, slot, 'add', add(read(state, slot), v)),
    merge(state, slot, other, from) {
      const isStart = start.every((field, k) => Object.is(field, state[slot + k]))
      write(
        state,
        slot,
        'merge',
        isStart ? read(other, from) : merge(read(state, slot), read(other, from)),
      )
    },
    finish(state, slot) {
      const result: unknown = finish(read(state, slot))
      return typeof result === 'number' ? result : refuse('finish', result)
    },
  }
}

/** The same with each field in a variable, so that V8 need not allocate the records. Names stay data. */
function generated(parts: Parts): Arithmetic & { readonly run: Fold<number, number> } {
  const { add, merge, finish, names, start } = parts
  const key = `reduction ${keyOf([add, merge, finish])} ${JSON.stringify(names)}`
  const each = (text: (k: number) => string, separator = ', '): string =>
    repeat(start.length, text, separator)
  // The names are string literals, since V8 allocates a record that has computed keys. But a literal
  // key `"__proto__"` would set its prototype.
  const texts = names?.map((name) => JSON.stringify(name)) ?? []
  const keys = texts.map((text) => (text === '"__proto__"' ? `[${text}]` : text))
  const record = (field: (k: number) => string): string =>
    names ? `{ ${each((k) => `${keys[k]}: ${field(k)}`)} }` : field(0)
  const [own, other] = [record((k) => `state[slot + ${k}]`), record((k) => `other[from + ${k}]`)]
  const checked = (giver: string, call: string): string =>
    `const s = ${call}, ${each((k) => `f${k} = ${names ? `Object(s)[${texts[k]}]` : 's'}`)};
    if (${each((k) => `typeof f${k} !== 'number'`, ' || ')}) throw refuse('${giver}', s);`
  const stored = (name: string): string => each((k) => `state[slot + ${k}] = ${name}${k};`, ' ')
  // Loops are told apart by the text of the functions that they call, so these have a number.
  const mark = `/* ${numberOfText(key)} */`
  const source = (): string => `({ add, merge, finish, start, refuse }) => {
    const ${each((k) => `z${k} = start[${k}]`)};
    return {
      add(state, slot, v) { ${mark} ${checked('add', `add(${own}, v)`)} ${stored('f')} },
      run(state, slot, data, i, step, count) { ${mark}
        let ${each((k) => `a${k} = +state[slot + ${k}]`)};
        for (let n = 0; n < count; n++, i += step) {
          ${checked('add', `add(${record((k) => `a${k}`)}, data[i])`)} ${each((k) => `a${k} = +f${k};`, ' ')}
        }
        ${stored('a')}
      },
      merge(state, slot, other, from) {
        if (${each((k) => `Object.is(z${k}, state[slot + ${k}])`, ' && ')}) {
          ${each((k) => `state[slot + ${k}] = other[from + ${k}];`, ' ')}
        } else { ${checked('merge', `merge(${own}, ${other})`)} ${stored('f')} }
      },
      finish(state, slot) {
        const result = finish(${own});
        if (typeof result !== 'number') throw refuse('finish', result);
        return result;
      },
    }
  }`
  return generate<typeof generated>(key, source)(parts)
}

function refusal(name: string, names: Parts['names'], giver: string, given: unknown): string {
  if (!names || giver === 'finish') return mustBe(name, `the result of ${giver}`, 'a number', given)
  if (!isObject(given))
    return mustBe(name, `the result of ${giver}`, `a record of ${show(names)}`, given)
  const field = names.find((each) => typeof given[each] !== 'number') ?? names[0]
  return mustBe(name, `field ${show(field)} of the result of ${giver}`, 'a number', given[field])
}

function reducerOf(
  name: string,
  initial: State,
  functions: Partial<Parts>,
): Reducer<number, number> {
  const names = typeof initial === 'number' ? undefined : Object.keys(initial)
  const start = typeof initial === 'number' ? [initial] : Object.values(initial)
  const refuse: Parts['refuse'] = (giver, given) => {
    throw new TypeError(refusal(name, names, giver, given))
  }
  const parts = { finish: (state) => state, ...functions, names, start, refuse } as Parts
  let code: ReturnType<typeof generated> | undefined
  const plain = interpreted(parts)
  let folded = 0
  const reducer: Reducer<number, number> = {
    reads: 'float64',
    gives: 'float64',
    start,
    ...plain,
    // Short runs add up, as on the rows of a table, and each of them is finished.
    finish: (state, slot) => (code ?? plain).finish(state, slot, 0),
    fold: (x, elements) =>
      shouldGenerate((folded += elements), [x])
        ? (code ??= generated(parts)).run
        : (state, slot, data, i, step, count) => {
            for (let n = 0; n < count; n++) plain.add(state, slot, data[i + n * step], 0)
          },
    generated: () => ({ ...reducer, ...(code ??= generated(parts)) }),
    callers: { merges: functions.merge !== undefined, fields: names },
  }
  return reducer
}

async function reduceLater(reduction: Reduction, source: AsyncIterable<unknown>): Promise<unknown> {
  const intake = new Intake(reduction)
  for await (const item of source) intake.add(item)
  return intake.result()
}

const reduceAny = (reduction: Reduction, input: unknown): unknown =>
  hasMethod(input, Symbol.asyncIterator) && !isIterable(input)
    ? reduceLater(reduction, input as AsyncIterable<unknown>)
    : reduce(reduction, input)

/**
 * A reduction like those of ndpipe, from pure functions. It takes the same options, works wherever
 * they do, and gives a promise for an async source. Elements come as numbers, in row-major order.
 * Without `merge`, `rolling` folds each window, and `mergeable` refuses it.
 *
 * @example
 * const rms = defineReduction({
 *   name: 'rms',
 *   start: { n: 0, squares: 0 },
 *   add: ({ n, squares }, v) => ({ n: n + 1, squares: squares + v * v }),
 *   merge: (a, b) => ({ n: a.n + b.n, squares: a.squares + b.squares }),
 *   finish: ({ n, squares }) => Math.sqrt(squares / n),
 * })
 * toNested(rms(array([[1, 7], [2, 2]]), { dims: 1 })) // => [5, 2]
 */
export function defineReduction(spec: ReductionSpec<number>): DefinedReduction
export function defineReduction<S extends Record<keyof S, number>>(
  spec: ReductionSpec<S> & Required<Pick<ReductionSpec<S>, 'finish'>>,
): DefinedReduction
export function defineReduction(spec: unknown): unknown {
  const rules = { name: NAME, start: START, add: FUNCTION, merge: FUNCTION, finish: FUNCTION }
  const { name, start, ...functions } = checkOptions(FN, spec, rules)
  const [fn, initial] = [check(FN, 'name', name, NAME), check(FN, 'start', start, START)]
  check(FN, 'add', functions.add, FUNCTION)
  if (typeof initial !== 'number') check(FN, 'finish, for a record,', functions.finish, FUNCTION)
  const reducers = onReals(reducerOf(fn, initial, functions as Partial<Parts>))
  const prepare = (options: unknown): Reduction => single(fn, options, RULES, () => ({ reducers }))
  return defineWith({ fn, arity: 0, isCallers: true, prepare }, reduceAny)
}
