// The elements of a window in two heaps, whose tops are the neighbours of a quantile.

/** Where the elements of all lanes lie. Each has a cell, which it leaves to the one that replaces it. */
interface Cells {
  readonly values: Float64Array
  /** For each cell, its place in a heap. */
  readonly places: Int32Array
  /** For each place, its cell, and the key by which its heap goes. */
  readonly cells: Int32Array
  readonly keys: Float64Array
}

/** A binary heap of cells, with the least key on top. A key is the value times `sign`. */
class Heap {
  root = 0
  size = 0

  constructor(
    private readonly memory: Cells,
    private readonly sign: number,
  ) {}

  get top(): number {
    return this.memory.cells[this.root]
  }

  push(cell: number): void {
    this.put(this.root + this.size++, cell)
  }

  remove(cell: number): number {
    const { places, cells } = this.memory
    const last = cells[this.root + --this.size]
    if (last !== cell) this.put(places[cell], last)
    return cell
  }

  /** Puts `cell` at the free `place`, and lets it rise or sink to where it belongs. */
  put(place: number, cell: number): void {
    const { values, places, cells, keys } = this.memory
    const { root } = this
    const key = this.sign * values[cell]
    const start = place
    while (place > root) {
      const parent = root + ((place - root - 1) >> 1)
      if (keys[parent] <= key) break
      keys[place] = keys[parent]
      places[(cells[place] = cells[parent])] = place
      place = parent
    }
    const last = place === start ? root + this.size - 1 : -1
    for (let child = 2 * place - root + 1; child <= last; child = 2 * place - root + 1) {
      // A branch here would go either way at random.
      if (child < last) child += +(keys[child + 1] < keys[child])
      if (keys[child] >= key) break
      keys[place] = keys[child]
      places[(cells[place] = cells[child])] = place
      place = child
    }
    keys[place] = key
    places[(cells[place] = cell)] = place
  }
}

/** The place of a cell that holds NaN, or nothing yet. */
const NOWHERE = -1

/** The windows of many lanes, one of which is selected. NaN is in neither heap. */
export class Halves {
  readonly values: Float64Array
  /** The elements up to the one at or below the quantile, and those after it. */
  readonly lower: Heap
  readonly upper: Heap
  private readonly places: Int32Array
  /** The sizes of the heaps of each lane, while another is selected. */
  private readonly sizes: Int32Array
  private slot = 0

  constructor(
    private readonly q: number,
    private readonly size: number,
    slots: number,
  ) {
    // Each heap may have one too many, until they are balanced.
    const room = slots * (size + 2)
    const memory = {
      values: (this.values = new Float64Array(room)),
      places: (this.places = new Int32Array(room)),
      cells: new Int32Array(room),
      keys: new Float64Array(room),
    }
    this.lower = new Heap(memory, -1)
    this.upper = new Heap(memory, 1)
    this.sizes = new Int32Array(2 * slots)
  }

  /** Turns to the window in `slot`, which it empties unless it `resumes`. Gives its first cell. */
  select(slot: number, resumes: boolean): number {
    const { lower, upper, sizes, size, places } = this
    sizes[2 * this.slot] = lower.size
    sizes[2 * this.slot + 1] = upper.size
    this.slot = slot
    const first = (lower.root = slot * (size + 2))
    upper.root = first + this.lowerSize(size) + 1
    lower.size = resumes ? sizes[2 * slot] : 0
    upper.size = resumes ? sizes[2 * slot + 1] : 0
    if (!resumes) for (let cell = first; cell < first + size; cell++) places[cell] = NOWHERE
    return first
  }

  /** Takes note of the new value in `cell`. */
  update(cell: number): void {
    const { values, lower, upper } = this
    const place = this.places[cell]
    const value = values[cell]
    if (place === NOWHERE || value !== value) return this.recount(cell)
    const isLower = place < upper.root
    const own = isLower ? lower : upper
    const other = isLower ? upper : lower
    if (other.size > 0) {
      const { top } = other
      if (isLower ? value > values[top] : value < values[top]) {
        own.put(place, top)
        return other.put(other.root, cell)
      }
    }
    own.put(place, cell)
  }

  private lowerSize(count: number): number {
    return count === 0 ? 0 : Math.floor((count - 1) * this.q) + 1
  }

  /** {@link update}, where the number of elements may change. */
  private recount(cell: number): void {
    const { values, places, lower, upper } = this
    const value = values[cell]
    if (places[cell] !== NOWHERE) (places[cell] < upper.root ? lower : upper).remove(cell)
    if (value !== value) places[cell] = NOWHERE
    else (lower.size > 0 && value < values[lower.top] ? lower : upper).push(cell)
    const wanted = this.lowerSize(lower.size + upper.size)
    if (lower.size > wanted) upper.push(lower.remove(lower.top))
    else if (lower.size < wanted) lower.push(upper.remove(upper.top))
  }
}
