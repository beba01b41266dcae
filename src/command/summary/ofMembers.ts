// Inputs that hold several arrays. One that cannot be read spoils no other.

import { join } from 'node:path'
import { openNpz } from '../../fs/openNpz.js'
import { openSafetensors } from '../../fs/openSafetensors.js'
import { memberChunks } from '../../fs/streamNpz.js'
import { openFolder } from '../../parallel/folder.js'
import { cutTiles } from '../../parallel/cut.js'
import { countsTime, packingOf } from '../../zarr/packing.js'
import { dtypeOfZarr } from '../../zarr/store.js'
import { membersIn, tensorsIn } from '../members.js'
import { messageOf } from '../terminal.js'
import { checkNode, childrenOf } from '../zarrFolder.js'
import { kindOfDType, type Context, type Path } from './entry.js'
import { stateOf, summaryJob } from './job.js'
import { summariseNpy } from './ofNpy.js'
import { figuresOfFile, figuresOfCut } from './ofParts.js'
import { withPercentiles } from './percentiles.js'

const attempt = (path: Path, { emit }: Context, work: () => Promise<void>): Promise<void> =>
  work().catch((error) => emit({ path, error: messageOf(error) }))

/** A member may be compressed, and larger than memory, so each is streamed. */
export async function summariseNpz(file: string, context: Context): Promise<void> {
  for (const [key, member] of membersIn(context.name, file)) {
    const path = [key]
    await attempt(path, context, async () => {
      if (member.name.endsWith('.npy')) {
        const open = (): AsyncGenerator<Uint8Array> => memberChunks('summary', file, key)
        return summariseNpy({ isWhole: true, open }, undefined, path, context)
      }
      const x = openNpz(file)[key]
      const { dtype, shape } = x
      const [result] = await withPercentiles([summaryJob.result(stateOf(x))], () => [[x]])
      context.emit({ path, kind: kindOfDType(dtype), dtype, shape, result })
    })
  }
}

export async function summariseSafetensors(file: string, context: Context): Promise<void> {
  const tensors = tensorsIn(context.name, file)
  const arrays = openSafetensors(file)
  for (const [key, { stored }] of tensors) {
    await attempt([key], context, async () => {
      const { dtype, shape } = arrays[key]
      const decoded = dtype === 'float32' && stored !== 'F32' ? `from ${stored}` : undefined
      const result = await figuresOfFile(arrays[key], context)
      context.emit({ path: [key], kind: kindOfDType(dtype), dtype, shape, decoded, result })
    })
  }
}

export async function summariseZarr(folder: string, path: Path, context: Context): Promise<void> {
  if (checkNode(folder) === 'group') {
    for (const name of childrenOf(folder)) {
      const inner = [...path, name]
      await attempt(inner, context, () => summariseZarr(join(folder, name), inner, context))
    }
    return
  }
  const z = await openFolder('summary', folder)
  const stored = dtypeOfZarr(z)
  const packing = context.raw
    ? undefined
    : await packingOf('it is not decoded', z).catch(
        (error) => void context.emit({ path, note: messageOf(error) }),
      )
  const decoded = packing && `from ${stored}, by ${packing.by.join(', ')}; what is missing is NaN`
  const dtype = packing ? 'float64' : stored
  const decode = packing !== undefined || (!context.raw && countsTime(z))
  const result = await figuresOfCut(cutTiles(folder, z, decode), context)
  context.emit({ path, kind: kindOfDType(dtype), dtype, shape: z.shape, decoded, result })
}
