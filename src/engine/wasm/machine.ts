// A fixed WebAssembly memory, and the kernels that work in it. Panels are copied to it, so that users'
// arrays stay where they are.

import { Scratch } from '../scratch.js'
import { Assembler, int, op } from './assembler.js'

/** Takes integers, most of them addresses. It may read and write a little past the end of a panel. */
export type Kernel = (...args: number[]) => void

export interface Machine {
  readonly scratch: Scratch
  compile(assembler: Assembler): Kernel
}

const PAGE_BYTES = 2 ** 16

/** Null without WebAssembly or its SIMD, and under a Content Security Policy that forbids it. */
function start(bytes: number): Machine | null {
  try {
    const memory = new WebAssembly.Memory({
      initial: bytes / PAGE_BYTES,
      maximum: bytes / PAGE_BYTES,
    })
    const compile = (assembler: Assembler): Kernel =>
      new WebAssembly.Instance(new WebAssembly.Module(assembler.bytes()), { m: { m: memory } })
        .exports.f as Kernel
    const probe = new Assembler(0)
    probe.let(op('i32x4.splat', int(0)))
    compile(probe)
    return { scratch: new Scratch(memory.buffer, 0), compile }
  } catch {
    return null
  }
}

/** Gives a machine with so many bytes of memory, which it starts at the first call, if the host allows. */
export function onDemand(bytes: number): () => Machine | undefined {
  let machine: Machine | null | undefined
  return () => (machine === undefined ? (machine = start(bytes)) : machine) ?? undefined
}
