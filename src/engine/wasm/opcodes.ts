// The WebAssembly instructions that we emit, by their names in the specification.

/** Rows of a prefix, the first opcode, and the names that have it and the next ones. `_` skips one. */
type Table = readonly (readonly [prefix: string, first: number, names: string])[]

const SCALAR: Table = [
  ['i32', 0x45, 'eqz eq ne lt_s _ gt_s _ le_s _ ge_s'],
  ['i32', 0x68, 'ctz _ add sub mul _ _ _ _ and or _ shl shr_s'],
  ['f64', 0xb7, 'convert_i32_s'],
]

const INTEGER_TESTS = 'eq ne lt_s lt_u gt_s gt_u le_s le_u ge_s ge_u'
const FLOAT_TESTS = 'eq ne lt gt le ge'
const EXTREMES = 'min_s min_u max_s max_u'
const FLOAT_MATH = 'abs neg _ sqrt add sub mul div min max pmin pmax'

const VECTOR: Table = [
  ['v128', 0, 'load _ _ _ _ _ _ load8_splat load16_splat load32_splat load64_splat store const'],
  ['i8x16', 13, 'shuffle'],
  ['i32x4', 17, 'splat'],
  ['f64x2', 20, 'splat'],
  ['i8x16', 35, INTEGER_TESTS],
  ['i16x8', 45, INTEGER_TESTS],
  ['i32x4', 55, INTEGER_TESTS],
  ['f32x4', 65, FLOAT_TESTS],
  ['f64x2', 71, FLOAT_TESTS],
  ['v128', 77, 'not and andnot or xor bitselect any_true _ _ load32_lane load64_lane'],
  ['v128', 90, 'store32_lane store64_lane load32_zero load64_zero'],
  ['f32x4', 94, 'demote_f64x2_zero'],
  ['f64x2', 95, 'promote_low_f32x4'],
  ['i8x16', 96, 'abs neg _ _ bitmask narrow_i16x8_s narrow_i16x8_u'],
  ['f32x4', 103, 'ceil floor trunc nearest'],
  ['i8x16', 110, `add _ _ sub _ _ _ _ ${EXTREMES}`],
  ['f64x2', 116, 'ceil floor _ _ _ _ trunc'],
  ['i16x8', 124, 'extadd_pairwise_i8x16_s extadd_pairwise_i8x16_u'],
  ['i32x4', 126, 'extadd_pairwise_i16x8_s extadd_pairwise_i16x8_u'],
  ['i16x8', 128, 'abs neg _ _ _ narrow_i32x4_s narrow_i32x4_u'],
  ['i16x8', 135, 'extend_low_i8x16_s extend_high_i8x16_s extend_low_i8x16_u extend_high_i8x16_u'],
  ['i16x8', 142, `add _ _ sub _ _ _ mul ${EXTREMES}`],
  ['f64x2', 148, 'nearest'],
  ['i32x4', 160, 'abs neg'],
  ['i32x4', 167, 'extend_low_i16x8_s extend_high_i16x8_s extend_low_i16x8_u extend_high_i16x8_u'],
  ['i32x4', 171, `shl shr_s _ add _ _ sub _ _ _ mul ${EXTREMES}`],
  ['i64x2', 203, 'shl'],
  ['f32x4', 224, FLOAT_MATH],
  ['f64x2', 236, FLOAT_MATH],
  ['i32x4', 248, 'trunc_sat_f32x4_s'],
  ['f32x4', 250, 'convert_i32x4_s convert_i32x4_u'],
  ['i32x4', 252, 'trunc_sat_f64x2_s_zero'],
  ['f64x2', 254, 'convert_low_i32x4_s convert_low_i32x4_u'],
]

/** An integer in the format's variable-length encoding, LEB128. */
export function leb(n: number, isSigned: boolean = false): number[] {
  const low = n & 0x7f
  const rest = n >> 7
  const isLast = rest === (isSigned && low & 0x40 ? -1 : 0)
  return isLast ? [low] : [low | 0x80, ...leb(rest, isSigned)]
}

const rowsOf = (table: Table, encode: (opcode: number) => number[]): [string, number[]][] =>
  table.flatMap(([prefix, first, names]) =>
    names.split(' ').map((name, n): [string, number[]] => [`${prefix}.${name}`, encode(first + n)]),
  )

let opcodes: Map<string, number[]> | undefined

/** The bytes of an instruction, if there is one of that name. */
export function opcodeOf(name: string): number[] | undefined {
  opcodes ??= new Map([...rowsOf(SCALAR, (n) => [n]), ...rowsOf(VECTOR, (n) => [0xfd, ...leb(n)])])
  return opcodes.get(name)
}
