// Every threshold of the engine, with its reason.

// The cut. These decide the order of additions, and so the bits of a result, on all back ends alike.
// The thresholds of the later sections change only the speed.

/** The elements in a panel, which stays in cache. In an array of no more, an evenly spaced lane is one run. */
export const PANEL_SIZE = 8192

/**
 * The bytes in a panel of a fold, which repay its start. Kernels add `narrow` integers, of up to 16
 * bits, in 32 bits: a larger panel of those could overflow.
 */
export const PANEL_BYTES = { narrow: 2 ** 16, wide: 2 ** 17 }

/** A tile of a fold across results: rows enough to repay fetching their state, and a page each. */
export const ACROSS = { rows: 32, run: 1024 }

/** The runs of a tile. Long ones suit memory, but in a file each element may be on another page. */
export const TILE_RUN = { memory: 512, file: 32 }

/** Shorter runs are laid side by side and done as one, since each run has a cost of its own. */
export const SHORT_RUN = 32

/**
 * Up to this many elements are gathered one by one sooner than panels are cut for them. So are the
 * elements of one result, if they do not lie evenly, as in a window of an image.
 */
export const SMALL = 256

/** The elements of a stream that are gathered and then reduced as one array. */
export const STREAM_BATCH = 32 * PANEL_SIZE

/** An item of so many elements is a batch by itself, and is not copied. */
export const LARGE_ITEM = 2 * PANEL_SIZE

// Copies

/** A smaller panel takes longer to find and to start than to do. */
export const MIN_AREA = 128

/** A loop copies a shorter run before `TypedArray.set` has started. */
export const LONG_RUN = 32

/** The most elements of a broadcast part of a file that are read into memory once. */
export const MAX_HELD = 2 ** 17

/** A shorter lazy input that overlaps its output is sooner copied whole than operand by operand. */
export const MIN_REBUILT = 1024

/** The states of so many results stay in cache, so they are folded and finished a block at a time. */
export const LANES_AT_ONCE = 2 ** 13

// Generated JavaScript

/** On fewer elements, finding a generated loop costs more than it saves. */
export const MIN_GENERATED = 512

/** A program that has done this much in all finds its loops compiled, so smaller work repays them. */
export const OFTEN = { total: 2 ** 15, size: 24 }

/** The most elements, and the most terms in all, that generated code writes out rather than loops over. */
export const UNROLLED = { elements: 64, terms: 256 }

/** The same where that code is the whole body of a long loop, over lanes or over the items of a pipeline. */
export const UNROLLED_LANES = { elements: SMALL, terms: 1024 }

/** Evenly spaced lanes longer than this are folded sooner by kernels than by their formula. */
export const MAX_FORMULA_LANE = { branching: 15, others: 16 }

/** Unrolled, callbacks with more text than this would be too much for V8 to inline. */
export const MAX_UNROLLED_TEXT = 160

/** From so many items on, work repays a loop for its own call site, and one for its own form of view. */
export const MIN_SPECIALISED = { site: 2 ** 17, form: 2 ** 15 }

/** Indices below this are worked out in 32 bits, which spares V8 a check for overflow. */
export const MAX_SMALL_INDEX = 2 ** 30

// Kernels

/** On fewer elements, a kernel does not repay the copies to its memory and the call. */
export const MIN_VECTORISED = 512

/** A kernel has code for each term and each vector of a block, and a parameter for each operand. */
export const MAX_VECTORISED_TERMS = 128

/** Copying a run to or from the kernels' memory takes as long as a loop over this many of its bytes. */
export const MIN_COPIED_BYTES = 512

/** The memory of the kernels. The panels of one work may take half of it. */
export const KERNEL_BYTES = 2 ** 23

/** The multiplications that repay the copies of one matrix product, and those that repay its kernels. */
export const MIN_PRODUCT = { each: 192, total: 4096 }

// Caches and plans

/** The cache holds this many programs, and as many again that it drops unless they are used. */
export const MAX_PROGRAMS = 512

/** The most keys of plans, and the most forms. Past either, all are forgotten. */
export const MAX_KEYS = 8192
export const MAX_FORMS = 2048

/** The most keys of one function and form. After so many calls that got none, it starts afresh. */
export const TREE = { keys: 256, misses: 2 ** 14 }

/** On more elements, the set-up that a plan would save is small beside the work. */
export const MAX_PLANNED = 2 ** 16

/** A longer vector, unless it is an item, shares its plans with those of other lengths. */
export const MAX_UNROLLED_VECTOR = 8

/** The call with the same key at which a plan is made, and at which it gets code of its own. */
export const PLANNED_AT = { plain: 2, generated: 16 }

// Pipelines

/** On fewer elements, a pipe's single calls and their plans are faster than one fused work. */
export const MIN_FUSED_ELEMENTS = 4096

/** A pipeline has a loop of its own from this many items on, once such runs have added up. */
export const MIN_FUSED_ITEMS = 128
export const MAX_FUSED_STAGES = 32

/** The items that a pipeline's loop takes at once. They need no cache, so this only has to repay a call. */
export const FUSED_PANEL = 2 ** 15

/** The results that known steps compute at once, where no callback could see the order. */
export const BATCH_SIZE = 2 ** 15

/** V8 checks each buffer at each turn, so a body of so few characters and results is repeated. */
export const UNROLLED_ITEMS = { times: 4, longest: 500, widest: 4 }

/** V8 keeps a total boxed in a loop that it optimised midway, so the inner loop restarts this often. */
export const LOOP_RESTART = 1024

/** Steps between items up to this are written as numbers. Longer ones are too various for a loop each. */
export const MAX_LITERAL_STEP = 16

/** A longer list from a callback is stored by a loop, not element by element. */
export const MAX_UNROLLED_LIST = 16

/** After so many items of a panel that the terminal's buffer could not take, the loop stops trying. */
export const MAX_MISSES = 4

/** Tiles that are cut short get a loop for each shape, given so many elements between two edges. */
export const MIN_REGION = 256

/** Each dimension along which tiles are cut short doubles the number of those loops. */
export const MAX_RAGGED_DIMS = 4

/**
 * A loop reads about so many `elements` of a file ahead, in one piece for each group of an item's
 * elements that lie within `gap`. It pays while no more than `waste` are copied for each that is used.
 */
export const READ_AHEAD = { elements: 2 ** 17, gap: 4096, waste: 8 }
