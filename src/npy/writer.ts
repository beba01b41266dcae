import type { NdArray } from '../array/types.js'
import { descrOf } from '../bytes/format.js'
import { BLOCK_ELEMENTS, endToEnd, pieces, storedOrder } from '../bytes/pieces.js'
import type { Block } from '../bytes/pieces.js'
import { bytesOf, type Memory } from '../dtype/buffer.js'
import { infoOf } from '../dtype/table.js'
import type { Sink } from '../engine/js/pipeline/sinks.js'
import type { Order } from '../layout/shape.js'
import { Collector, type CollectorOptions } from '../stream/collector.js'
import type { Link } from '../stream/stream.js'
import { transpose } from '../view/dimensions.js'
import { prepare } from './encode.js'
import { encodeHeader, headerRoom } from './header.js'

const NO_BLOCKS: readonly Block[] = []

/** Turns items into the blocks of a .npy file in bounded memory. The header comes last. */
export class NpyWriter {
  private readonly collector: Collector
  private written = 0

  /** In column-major `order`, the items are the transpose of the array to be written. */
  constructor(
    private readonly fn: string,
    options: CollectorOptions,
    codegen: boolean,
    private readonly order: Order = 'row-major',
  ) {
    this.collector = new Collector(fn, options, codegen)
    this.checkDType()
  }

  add(item: unknown): Iterable<Block> {
    const x = this.collector.accept(item)
    this.checkDType()
    if (x && x.length > BLOCK_ELEMENTS) return this.addLarge(x)
    if (x) this.collector.append(x)
    return this.fullBlocks()
  }

  /** The number of items so far. */
  get items(): number {
    return this.collector.items
  }

  /** Where a fused loop may put its items, up to a block of them. */
  sinkFor(count: number): Sink | undefined {
    return this.collector.sinkFor(count, BLOCK_ELEMENTS)
  }

  /** A loop has filled the room up to `held`. */
  filled(held: number): Iterable<Block> {
    this.collector.filled(held)
    return this.fullBlocks()
  }

  /** If no item came, the file has the dtype and the shape that those of `stream` would have had. */
  *finish(stream?: Link): Generator<Block> {
    const { collector, order } = this
    if (stream) collector.settleLike(stream)
    const shape = order === 'row-major' ? collector.shape : collector.shape.toReversed()
    const dtype = collector.dtype === 'generic' ? 'float64' : collector.dtype
    if (collector.held > 0) yield this.drain()
    yield { bytes: encodeHeader(descrOf(dtype), shape, order), position: 0 }
  }

  private fullBlocks(): Iterable<Block> {
    return this.collector.held < BLOCK_ELEMENTS ? NO_BLOCKS : [this.drain()]
  }

  /** The width of strings would be known only at the end. */
  private checkDType(): void {
    if (this.collector.dtype !== 'generic') return
    throw new TypeError(`${this.fn}: a stream of dtype generic cannot be saved; collect it first`)
  }

  private *addLarge(x: NdArray): Generator<Block> {
    for (const piece of pieces(x)) {
      if (this.collector.held > 0) yield this.drain()
      this.collector.append(piece)
    }
  }

  private drain(): Block {
    const { data, length, dtype } = this.collector.drain()
    const bytes = bytesOf(data as unknown as Memory).subarray(0, length * infoOf(dtype).bytes)
    const position = headerRoom(this.collector.ndims) + this.written
    this.written += bytes.byteLength
    return { bytes, position }
  }
}

/** The blocks of a file that holds `x`. The options may change its dtype or its shape. */
export function* blocksOf(fn: string, x: NdArray, options: CollectorOptions): Generator<Block> {
  if (x.dtype === 'generic' && options.dtype === undefined && options.shape === undefined) {
    yield* endToEnd(prepare(fn, x).chunks())
    return
  }
  const order = options.shape ? 'row-major' : storedOrder(x)
  const item = order === 'row-major' ? x : transpose(x)
  const whole = { ...options, shape: options.shape ?? item.shape, concatenate: x.ndims > 0 }
  const writer = new NpyWriter(fn, whole, x.codegen, order)
  yield* writer.add(item)
  yield* writer.finish()
}
