// Array programs, in a first and a best form, as multiples of the time of a hand-written loop. Each time
// is the best of the first nine runs, after other dtypes and callbacks have been through the library.
// An argument picks programs by name: node test/bench/programs.js 'jacobi|heat'

import { bestOfFirstRuns, machine } from './harness.js'
import { useLibrary } from './inputs.js'
import { checkAgainstLoop, PROGRAMS } from './programs/index.js'

/** For the geometric means over all the programs. */
const TARGETS = { first: 4.5, best: 1.4 }

function timesOf(name, forms) {
  const { times, results } = bestOfFirstRuns(forms)
  for (const form of Object.keys(TARGETS)) {
    checkAgainstLoop(`${name}, ${form} form`, results[form], results.loop)
  }
  return times
}

const print = (name, ...cells) =>
  console.log(
    name.padEnd(18) + cells.map((cell) => (cell.toPrecision?.(3) ?? cell).padStart(9)).join(''),
  )

const filter = new RegExp(process.argv[2] ?? '', 'i')
const names = Object.keys(PROGRAMS).filter((name) => filter.test(name))
if (names.length === 0) throw new Error(`the programs are ${Object.keys(PROGRAMS).join(', ')}`)

console.log(machine())
useLibrary()
print('', 'first', 'best', 'loop, ms')
const ratios = names.map((name) => {
  const { first, best, loop } = timesOf(name, PROGRAMS[name]())
  print(name, first / loop, best / loop, loop)
  return { first: first / loop, best: best / loop }
})
const meanOf = (form) =>
  ratios.reduce((product, each) => product * each[form], 1) ** (1 / ratios.length)
print('geometric mean', meanOf('first'), meanOf('best'))
print('target', TARGETS.first, TARGETS.best)
