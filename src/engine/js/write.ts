// One fused JavaScript loop that writes a panel of an expression.

import { coerce } from '../../dtype/convert.js'
import { infoOf } from '../../dtype/table.js'
import { accessOf } from '../access.js'
import { numberOfCode } from '../cache.js'
import { areTiny, generate, repeat, wholeCode } from '../codegen.js'
import { isOperand, type Call, type Term } from '../expression.js'
import { UNROLLED } from '../limits.js'
import type { Buffered } from '../operand.js'
import type { Track } from '../panels.js'
import { rounds } from '../scratch.js'
import { isInScratch, type Writer } from '../staging.js'
import { readCode, termsCode, writeCode, type Names } from './terms.js'

type Calls = readonly (Call | undefined)[]
type Loop = (
  calls: Calls,
  coerce: unknown,
  rows: number,
  count: number,
  t: readonly Track[],
  out: Track,
) => void

/** All that the text of a loop depends on. The last buffer is the output. */
interface Outline {
  readonly terms: readonly Term[]
  readonly buffers: readonly Buffered[]
  /** How each moves along a run: 0, 1, or undefined for any other step. */
  readonly steps: readonly (number | undefined)[]
  /** The first buffer that is the same as each. Slices of one array then need one register. */
  readonly owners: readonly number[]
  /** Its indices have 32 bits. */
  readonly is32Bit: boolean
  /** A callback may write to an operand, so one that stays in place is still read each time. */
  readonly isStrict: boolean
}

/** V8 checks each buffer again at each turn of a loop, so a short body is written out several times. */
const unrollFor = (terms: readonly Term[]): number => {
  // A function of one instruction is inlined however many there are.
  const calls = terms.flatMap((term) => (isOperand(term) || term.call.isCheap ? [] : term.call.f))
  // Unless V8 inlines every call on complex numbers, it has to allocate them.
  const isComplex = terms.some(({ dtype }) => infoOf(dtype).kind === 'complex')
  if (isComplex || !areTiny(calls) || terms.length > UNROLLED.elements) return 1
  return terms.length <= 4 ? 8 : 4
}

function loopSource({ terms, buffers, steps, owners, is32Bit, isStrict }: Outline): string {
  const each = (text: (k: number) => string): string => repeat(buffers.length, text)
  const whole = wholeCode(is32Bit)
  const last = buffers.length - 1
  const isHoisted = (k: number): boolean => steps[k] === 0 && k < last && !isStrict
  function element(n: string): string {
    const index = (k: number): string => whole(`i${k} + ${n}${steps[k] === 1 ? '' : ` * s${k}`}`)
    const names: Names = {
      read: (k) => (isHoisted(k) ? `h${k}` : readCode(buffers[k], `d${owners[k]}`, index(k))),
      callee: (name, t) => (name === 'coerce' ? name : `${name}${t}`),
    }
    const write = writeCode(buffers[last], `d${owners[last]}`, index(last), `t${terms.length - 1}`)
    return `{ ${termsCode(terms, names, 0, rounds(buffers[last]))} ${write} }`
  }
  const unroll = unrollFor(terms)
  const track = (k: number): string => (k === last ? 'out' : `t[${k}]`)
  return `(calls, coerce, rows, count, t, out) => {
    ${repeat(terms.length, (t) => (isOperand(terms[t]) ? '' : `const { f: f${t}, store: store${t} } = calls[${t}];`))}
    ${each((k) => `const d${k} = ${track(k)}.data, s${k} = ${whole(`${track(k)}.step`)};`)}
    ${each((k) => `const first${k} = ${whole(`${track(k)}.start`)}, rowStep${k} = ${whole(`${track(k)}.rowStep`)};`)}
    count |= 0;
    for (let row = 0; row < rows; row++) {
      ${each((k) => `const i${k} = ${whole(`first${k} + row * rowStep${k}`)};`)}
      ${each((k) => (isHoisted(k) ? `const h${k} = ${readCode(buffers[k], `d${k}`, `i${k}`)};` : ''))}
      let n = 0;
      ${unroll > 1 ? `for (const rest = count % ${unroll}; n < rest; n++) ${element('n')}` : ''}
      for (; n < count; n = n + ${unroll} | 0) { ${repeat(unroll, (j) => element(`(n + ${j})`))} }
    }
  }`
}

/** The loop for tracks in `buffers` that move by `steps`: those of the operands, and last the output. */
export function fusedLoop(
  terms: readonly Term[],
  buffers: readonly Buffered[],
  given: readonly number[],
  is32Bit: boolean,
): Writer {
  const calls = terms.map((term) => (isOperand(term) ? undefined : term.call))
  const steps = given.map((step) => (step === 0 || step === 1 ? step : undefined))
  const owners = buffers.map((x, k) =>
    isInScratch(x) ? k : buffers.findIndex(({ data }) => data === x.data),
  )
  const isStrict = calls.some((call) => call?.site !== undefined)
  let key = is32Bit ? 'write' : 'write far'
  for (let k = 0; k < buffers.length; k++) {
    const { dtype, data } = buffers[k]
    key += ` ${dtype}${accessOf(dtype, data)},${steps[k] ?? 's'},${owners[k]}`
  }
  for (const term of terms) {
    if (isOperand(term)) key += '|'
    else {
      const { f, store, dtype, site = '-', isFormal } = term.call
      key += `|${isFormal ? '' : numberOfCode(f)},${numberOfCode(store)}${dtype}${term.args.join()}${site}`
    }
  }
  const loop = generate<Loop>(key, () =>
    loopSource({ terms, buffers, steps, owners, is32Bit, isStrict }),
  )
  return (rows, count, tracks, out) => loop(calls, coerce, rows, count, tracks, out)
}
