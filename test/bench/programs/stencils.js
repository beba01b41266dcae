// Explicit steps on a grid: each inner cell becomes a weighted sum of itself and its neighbours.

import { add, array, assign, lazy, multiply, slice, subtract } from 'ndpipe'
import { noise } from '../inputs.js'

/** Steps back and forth between two copies of `start`, whose borders stay as they are. */
function evolve(start, steps, step, wrap = (data) => data) {
  let [from, to] = [wrap(start.slice()), wrap(start.slice())]
  for (let n = 0; n < steps; n++, [from, to] = [to, from]) step(from, to)
  return from
}

/** Jacobi's iteration in two dimensions: the mean of five cells. */
export function jacobi(n = 300, steps = 20) {
  const start = noise(n * n)
  const run = (step) => evolve(start, steps, step, (data) => array(data, { shape: [n, n] }))
  function step(u, next) {
    const vertical = add(slice(u, '2:, 1:-1'), slice(u, ':-2, 1:-1'))
    const around = add(add(vertical, slice(u, '1:-1, 2:')), slice(u, '1:-1, :-2'))
    assign(slice(next, '1:-1, 1:-1'), multiply(add(around, slice(u, '1:-1, 1:-1')), 0.2))
  }
  function byHand(u, next) {
    for (let i = 1; i < n - 1; i++) {
      for (let k = i * n + 1, end = k + n - 2; k < end; k++) {
        next[k] = (u[k + n] + u[k - n] + u[k + 1] + u[k - 1] + u[k]) * 0.2
      }
    }
  }
  return {
    first: () => run(step),
    best: () => run((u, next) => step(lazy(u), next)),
    loop: () => evolve(start, steps, byHand),
  }
}

/** The heat equation in three dimensions: u + r (uxx + uyy + uzz), by second differences. */
export function heat(n = 40, steps = 20) {
  const start = noise(n ** 3)
  const rate = 0.125
  const run = (step) => evolve(start, steps, step, (data) => array(data, { shape: [n, n, n] }))
  function step(u, next) {
    const inner = slice(u, '1:-1, 1:-1, 1:-1')
    const twice = multiply(inner, 2)
    const second = (after, before) => add(subtract(slice(u, after), twice), slice(u, before))
    const uxx = second('2:, 1:-1, 1:-1', ':-2, 1:-1, 1:-1')
    const uyy = second('1:-1, 2:, 1:-1', '1:-1, :-2, 1:-1')
    const uzz = second('1:-1, 1:-1, 2:', '1:-1, 1:-1, :-2')
    assign(slice(next, '1:-1, 1:-1, 1:-1'), add(inner, multiply(add(add(uxx, uyy), uzz), rate)))
  }
  function byHand(u, next) {
    const plane = n * n
    for (let i = 1; i < n - 1; i++) {
      for (let j = 1; j < n - 1; j++) {
        for (let k = i * plane + j * n + 1, end = k + n - 2; k < end; k++) {
          const twice = 2 * u[k]
          const uxx = u[k + plane] - twice + u[k - plane]
          const uyy = u[k + n] - twice + u[k - n]
          const uzz = u[k + 1] - twice + u[k - 1]
          next[k] = u[k] + (uxx + uyy + uzz) * rate
        }
      }
    }
  }
  return {
    first: () => run(step),
    best: () => run((u, next) => step(lazy(u), next)),
    loop: () => evolve(start, steps, byHand),
  }
}
