import type { Form } from '../array/form.js'
import { formOf, recordAt } from '../array/record.js'
import type { NdArray } from '../array/types.js'
import { nestedOf } from '../copy/toNested.js'
import type { Stage } from '../engine/js/pipeline/stages.js'
import { callAt, MAX_ARGUMENTS, placesOf } from './spread.js'

/** Stands for views like `model`, at one offset after another, until something needs one made. */
export class UnmadeView {
  offset = 0
  private readonly form: Form
  private places: readonly number[] | undefined

  constructor(private readonly model: NdArray) {
    this.form = formOf(model)
  }

  make(): NdArray {
    return recordAt(this.form, this.model.data, this.offset)
  }

  /** What the callback of a stage gives for the view. If anything is amiss, the plain call says so. */
  call({ callback, known }: Stage): unknown {
    const { form, model, offset } = this
    const { high, length } = form
    if (offset + high < model.data.length) {
      const { spreads, lists } = known!
      if (lists) return nestedOf(model, 0, offset)
      if (length >= spreads!.arity && length <= MAX_ARGUMENTS) {
        return callAt(spreads!.f, form, (this.places ??= placesOf(form)), model.data, offset)
      }
    }
    return callback!(this.make())
  }
}

/** Whether a stage can do without the record. */
export const takesUnmade = ({ kind, known }: Stage): boolean =>
  known
    ? kind !== 'scan' && (known.spreads !== undefined || known.lists === true)
    : kind === 'take' || kind === 'drop'
