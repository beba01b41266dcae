import { narrow, type Layout } from './shape.js'

/**
 * Cuts layouts along `dims`, slowest first, into blocks with at most `limit` positions of those. It
 * stops, and gives false, if `visit` does.
 */
export function forEachBlock(
  layouts: readonly Layout[],
  dims: readonly number[],
  limit: number,
  visit: (blocks: readonly Layout[]) => unknown,
): boolean {
  const { shape } = layouts[0]
  const size = dims.reduce((product, dim) => product * shape[dim], 1)
  if (size <= Math.max(limit, 1)) return visit(layouts) !== false
  const [dim, ...faster] = dims
  const step = Math.max(Math.floor(limit / (size / shape[dim])), 1)
  for (let start = 0; start < shape[dim]; start += step) {
    const count = Math.min(step, shape[dim] - start)
    const parts = layouts.map((layout) => narrow(layout, dim, start, count))
    if ((step > 1 ? visit(parts) : forEachBlock(parts, faster, limit, visit)) === false)
      return false
  }
  return true
}
