// A pipeline as an iterator that V8 can inline into a caller's `for…of`, with the stages and their callbacks.

import { numberOf } from '../../cache.js'
import { generate, repeat } from '../../codegen.js'
import { asIterator } from '../../iterators.js'
import { resultSource } from '../iterator.js'
import { Lowering } from '../lower.js'
import { MADE } from './items.js'
import { keyOfStages } from './fuse.js'
import { givenBy, lowerStages, type Stage } from './stages.js'

/** It is `stopped` while a callback runs, so that an error ends it, as it does a generator. */
function pullerSource(stages: readonly Stage[], given: unknown[]): string {
  const [before, item, after] = lowerStages(new Lowering('', 0, { given }), MADE, stages, 0)
  const states = (text: (k: number) => string): string =>
    repeat(stages.length, (k) => (`${before}${after}`.includes(`s${k}`) ? text(k) : ''))
  return `(() => { ${resultSource(['item'], 'return item;')} return class {
    constructor(items, c, stages) {
      this.items = items; this.stopped = false;
      ${repeat(given.length, (n) => `this.c${n} = c[${n}];`)}
      ${states((k) => `this.s${k} = stages[${k}].initial;`)}
    }
    next() {
      const { items, ${repeat(given.length, (n) => `c${n}`, ', ')} } = this;
      let { stopped } = this, done = true, value = 0, v, r;
      ${states((k) => `let { s${k} } = this;`)}
      this.stopped = true;
      run: while (done && !stopped) {
        const item = items.next();
        if (item.done) break;
        v = item.value; ${before} value = ${item.made}; done = false; ${after}
      }
      ${states((k) => `this.s${k} = s${k};`)}
      this.stopped = stopped;
      return new Result(done, value);
    }
    return(value) { this.stopped = true; return { value, done: true }; }
  } })()`
}

type Puller = new (...args: unknown[]) => Iterator<unknown>

/** What some stages, none of which is a `flatMap`, make of the `size` items of a traversal. */
export function generatedPuller(
  items: Iterator<unknown>,
  stages: readonly Stage[],
  size: number,
): Iterator<unknown> {
  const given = givenBy(stages)
  const source = pullerSource(stages, given)
  const key = `${numberOf(Object.getPrototypeOf(items) as object)} ${keyOfStages(stages, given, size)}`
  return asIterator(new (generate<Puller>(`${key} ${source}`, () => source))(items, given, stages))
}
