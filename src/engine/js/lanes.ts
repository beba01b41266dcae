// One loop over many small lanes, each reduced by its formula.

import { allDims, pickDims } from '../../layout/shape.js'
import { generate, repeat, wholeCode } from '../codegen.js'
import { relaid, type Operand } from '../operand.js'
import { cutFollowing, forEachPanel, type Track } from '../panels.js'
import type { Lanes } from '../work.js'
import { Lowering } from './lower.js'
import { hasSmallExtent } from './scope.js'
import { writeCode } from './terms.js'

type Loop = (c: readonly unknown[], rows: number, count: number, t: readonly Track[]) => void

export function formulaLoop(fn: string, lanes: Lanes, out: Operand): void {
  const lowering = new Lowering(fn, lanes.outer)
  const body = `${lowering.reduce(lanes)} ${writeCode(out, ...lowering.locate(out), 'v')}`
  const { operands, prelude, key, captured } = lowering
  const each = (text: (k: number) => string): string => repeat(operands.length, text, ', ')
  const whole = wholeCode(operands.every(hasSmallExtent))
  const source = `(c, rows, count, t) => {
    ${prelude} const ${each((k) => `d${k} = t[${k}].data, s${k} = ${whole(`t[${k}].step`)}`)};
    for (let row = 0; row < rows; row++) {
      let ${each((k) => `i${k} = ${whole(`t[${k}].start + row * t[${k}].rowStep`)}`)};
      for (let n = count; n > 0; n--, ${each((k) => `i${k} = ${whole(`i${k} + s${k}`)}`)}) { let v; ${body} }
    }
  }`
  const loop = generate<Loop>(`${key} ${source}`, () => source)
  const origins = operands.map((x) => relaid(x, pickDims(x, allDims(lanes.outer))))
  forEachPanel(origins, cutFollowing(origins), (rows, count, tracks) =>
    loop(captured, rows, count, tracks),
  )
}
