import { viewsOf } from '../array/record.js'
import { dual, type Dual } from '../call/dual.js'
import { check, checkOptions, INTEGER, POSITIVE } from '../check/rules.js'
import { checkDim, narrow } from '../layout/shape.js'
import { isToBeReadonly, traversal, VIEW_RULES, type ViewOptions, type Views } from './traversal.js'

/**
 * `n` consecutive views that cover `dim` (default 0). Their sizes differ by at most one, and the
 * longer come first, as in NumPy's `array_split`. With more parts than positions, the last are empty.
 *
 * @example
 * pipe(arange(7), parts(3), toArrayEach, toArray) // => [[0, 1, 2], [3, 4], [5, 6]]
 */
export const parts: Dual<[n: number, options?: ViewOptions & { readonly dim?: number }], Views> =
  dual('parts', (argument, given) => {
    const n = check('parts', 'n', argument, POSITIVE)
    const options = checkOptions('parts', given, { ...VIEW_RULES, dim: INTEGER })
    return (x) => {
      const dim = checkDim('parts', options.dim ?? 0, x.shape)
      const readonly = isToBeReadonly('parts', x, options)
      const longer = x.shape[dim] % n
      const size = (x.shape[dim] - longer) / n
      const [longAt, shortAt] = [size + 1, size].map((length) =>
        viewsOf(x, narrow(x, dim, 0, length), readonly),
      )
      const stride = x.strides[dim]
      // These are where parts of the shorter size would start. Each longer one shifts the rest.
      const origins = { shape: [n], strides: [size * stride], offset: x.offset }
      return traversal('parts', [x], [origins], options.order, (offset, [i]) =>
        i < longer
          ? longAt(offset + i * stride)
          : shortAt(size ? offset + longer * stride : offset),
      )
    }
  })
