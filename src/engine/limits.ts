// Every threshold of the engine, with its reason. Those marked "bits" decide the order of additions, so
// they hold for all back ends alike. The others change only the speed.

/** Bits. The elements in a panel, which stays in cache. In an array of no more, even lanes are one run each. */
export const PANEL_SIZE = 8192

/** Bits. Narrower elements get longer panels, up to this many bytes, to repay the start of a panel. */
export const PANEL_BYTES = 2 ** 16

/** Bits. A tile of a fold across results: rows enough to repay fetching their state, and a page each. */
export const ACROSS = { rows: 32, run: 1024 }

/** Bits. The runs of a tile. Long ones suit memory, but in a file each element may be on another page. */
export const TILE_RUN = { memory: 512, file: 32 }

/** Bits. Shorter runs are laid side by side and done as one, since each run has a cost of its own. */
export const SHORT_RUN = 32

/**
 * Bits. Up to this many elements are gathered one by one sooner than panels are cut for them. So are
 * the elements of one result, if they do not lie evenly, as in a window of an image.
 */
export const SMALL = 256

/** A smaller panel takes longer to find and to start than to do. */
export const MIN_AREA = 128

/** On fewer elements, finding a generated loop costs more than it saves. */
export const MIN_GENERATED = 512

/** A program that has done this much in all finds its loops compiled, so that smaller work repays them. */
export const OFTEN = { total: 2 ** 15, size: 24 }

/** On fewer elements, a generated loop is done before a kernel has had its copies and its call. */
export const MIN_VECTORISED = 512

/** A kernel has code for each term and each vector of a block, and a parameter for each operand. */
export const MAX_VECTORISED_TERMS = 128

/** Copying a run to or from the kernels' memory takes as long as a loop over this many of its bytes. */
export const MIN_COPIED_BYTES = 512

/** The memory of the kernels. Half of it is room for the panels of one work. */
export const KERNEL_BYTES = 2 ** 23

/** The most elements, and the most terms in all, that generated code writes out rather than loops over. */
export const UNROLLED = { elements: 64, terms: 256 }

/** The same where a formula is the only loop over many results, and so may be longer. */
export const UNROLLED_LANES = { elements: SMALL, terms: 1024 }

/** Evenly spaced lanes longer than this are folded sooner by kernels than by their formula. */
export const MAX_FORMULA_LANE = { branching: 6, others: 16 }

/** The states of so many results stay in cache, so that they are folded and finished a block at a time. */
export const LANES_AT_ONCE = 2 ** 13

/** The most elements of a broadcast part of a file that are read into memory once. */
export const MAX_HELD = 2 ** 17

/** Unrolled, callbacks with more text than this would be too much for V8 to inline. */
export const MAX_UNROLLED_TEXT = 160

/** From so many items on, work repays a loop for its own call site, and one for its own form of view. */
export const MIN_SPECIALISED = { site: 2 ** 17, form: 2 ** 15 }

/** Indices below this are worked out in 32 bits, which spares V8 a check for overflow. */
export const MAX_SMALL_INDEX = 2 ** 30

/** The cache holds this many programs, and as many again that it drops unless they are used. */
export const MAX_PROGRAMS = 512

/** The most keys of plans, and the most forms. Past either, all are forgotten. */
export const MAX_KEYS = 8192
export const MAX_FORMS = 2048

/** The most keys of one function and form. After so many calls that found no room, it starts afresh. */
export const TREE = { keys: 256, misses: 2 ** 14 }

/** On more elements, the set-up that a plan would save is small beside the work. */
export const MAX_PLANNED = 2 ** 16

/** The call with the same key at which a plan is made, and at which it gets code of its own. */
export const PLANNED_AT = { plain: 2, generated: 16 }

/** A pipeline has a loop of its own from this many items on, once such runs have added up. */
export const MIN_FUSED_ITEMS = 128
export const MAX_FUSED_STAGES = 32

/** The items that a pipeline's loop takes at once. They need no cache, so this only has to repay a call. */
export const FUSED_PANEL = 2 ** 15

/** The results that the steps of a pipeline compute at once, where no callback of a caller's could tell. */
export const BATCH_SIZE = 2 ** 15

/** On fewer elements, a pipe's single calls and their plans are faster than one fused work. */
export const MIN_FUSED_ELEMENTS = 4096
