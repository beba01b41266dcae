import h5wasm from 'h5wasm/node'
import { array, mapValues } from 'ndpipe'

/** The numbers in an attribute, which NetCDF stores as a list even if there is one. */
const numbersIn = ({ attrs }: InstanceType<typeof h5wasm.Dataset>, name: string): number[] =>
  name in attrs ? [attrs[name].json_value].flat().map(Number) : []

/**
 * A variable of an HDF5 or NetCDF-4 file in blocks of `size` along its first dimension, as physical
 * values with NaN for what is missing. Only one block is in memory. Reduce them with `concatenate: true`.
 */
export async function* hdf5Blocks(path: string, name: string, size: number) {
  await h5wasm.ready
  const file = new h5wasm.File(path, 'r')
  try {
    const variable = file.get(name)
    if (!(variable instanceof h5wasm.Dataset) || !variable.shape?.length) {
      throw new RangeError(`${path} has no array '${name}'`)
    }
    const [length, ...rest] = variable.shape
    const [scale = 1] = numbersIn(variable, 'scale_factor')
    const [offset = 0] = numbersIn(variable, 'add_offset')
    const missing = [...numbersIn(variable, '_FillValue'), ...numbersIn(variable, 'missing_value')]
    const physical = (v: number) => (missing.includes(v) ? NaN : v * scale + offset)
    for (let start = 0; start < length; start += size) {
      const stop = Math.min(start + size, length)
      const stored = variable.slice([[start, stop]])
      if (!ArrayBuffer.isView(stored)) throw new TypeError(`'${name}' does not hold numbers`)
      const block = array(stored, { shape: [stop - start, ...rest] })
      yield mapValues(block, (v) => physical(Number(v)), { dtype: 'float64' })
    }
  } finally {
    file.close()
  }
}
