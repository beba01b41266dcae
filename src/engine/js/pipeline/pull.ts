// A pipeline as an iterator, which V8 can inline into a caller's `for…of` with its callbacks.

import { axesOf, mergeAxes } from '../../../layout/axes.js'
import { cached } from '../../cache.js'
import { compile, repeat } from '../../codegen.js'
import { asIterator } from '../../iterators.js'
import { odometer, resultSource, type Generated, type Odometer } from '../iterator.js'
import { keyOfStages } from './fuse.js'
import { refusalsOf, type Block } from './readings.js'
import type { Stage } from './stages.js'

/** It is `stopped` while a callback runs, so that an error ends it, as it does a generator. */
function pullerSource(
  { reading, captured, layouts }: Block,
  walk: Odometer,
  stages: number,
): string {
  const { baked, setUp, before, item, after } = reading
  const kept = (text: (name: string, value: string) => string): string =>
    repeat(captured.length, (n) => text(`c${n}`, `c[${n}]`)) +
    repeat(layouts.length, (k) => text(`d${k}`, `layouts[${k}].data`))
  const states = (text: (name: string, k: number) => string): string =>
    repeat(stages, (k) => (`${before}${after}`.includes(`s${k}`) ? text(`s${k}`, k) : ''))
  const indices = repeat(layouts.length, (k) => `const i${k} = this.o${k};`)
  return `(b) => {
    ${repeat(baked.length, (n) => `const b${n} = b[${n}];`)} ${setUp} ${resultSource(['item'], 'return item;')}
    return class {
      constructor(start, c, layouts, stages) {
        this.stopped = false; ${walk.setUp} ${kept((name, value) => `this.${name} = ${value};`)}
        ${states((name, k) => `this.${name} = stages[${k}].initial;`)}
      }
      next() {
        ${kept((name) => `const { ${name} } = this;`)} ${states((name) => `let { ${name} } = this;`)}
        let { stopped } = this, done = true, value = 0, lost = 0, v, r;
        this.stopped = true;
        run: while (done && !stopped) {
          ${walk.step} break;
          ${indices} ${before} value = ${item.made}; done = false; ${after}
        }
        ${reading.refusals.length > 0 ? `if (lost) { ${indices} ${refusalsOf(reading)} }` : ''}
        ${states((name) => `this.${name} = ${name};`)} this.stopped = stopped;
        return new Result(done, value);
      }
      return(value) { this.stopped = true; return { value, done: true }; }
    }
  }`
}

/** The `size` items of a block, after its stages. None of those is a `flatMap`. */
export function generatedPuller(
  block: Block,
  stages: readonly Stage[],
  size: number,
): Iterator<unknown> {
  const { reading, captured, layouts } = block
  const axes = mergeAxes(axesOf(layouts, 'row-major'))
  const walk = odometer(layouts, axes)
  const Puller = cached(`pull ${reading.id} ${axes.length} ${keyOfStages(stages, [], size)}`, () =>
    compile<(baked: readonly unknown[]) => Generated<unknown>>(
      pullerSource(block, walk, stages.length),
    )(reading.baked),
  )
  return asIterator(new Puller(walk.start, captured, layouts, stages))
}
