// Set SCREENSHOT to a path to keep a picture of the example page.

import { array, zeros } from 'ndpipe'
import { encodeNpy } from 'ndpipe/npy'
import { test } from 'uvu'
import { equal, match, ok, same } from '../support/assert.js'
import { STRICT, visitor } from './support.js'

const visit = visitor(test)

/** The red of each pixel in the first row of a canvas. */
const greysOf = (page, selector, count) =>
  page.$eval(
    selector,
    (canvas, count) =>
      [...canvas.getContext('2d').getImageData(0, 0, count, 1).data].filter((_, i) => i % 4 === 0),
    count,
  )

/** The height of each of the histogram's bars, where that of the canvas is `tallest`. */
const barsOf = (page, tallest) =>
  page.$eval(
    '#histogram',
    (canvas, tallest) =>
      Array.from({ length: 40 }, (_, bin) => {
        const x = (bin * canvas.width) / 40
        const { data } = canvas.getContext('2d').getImageData(x, 0, 1, canvas.height)
        const painted = data.filter((alpha, i) => i % 4 === 3 && alpha > 0).length
        return Math.round((tallest * painted) / canvas.height)
      }),
    tallest,
  )

const choose = (page, name, x) =>
  page.setInputFiles('#file', { name, mimeType: '', buffer: Buffer.from(encodeNpy(x)) })

/** From NumPy 2.4.6: `np.histogram(images.mean((1, 2)), 40)`. */
// prettier-ignore
const COUNTS = [
  2, 5, 3, 9, 10, 16, 25, 24, 17, 20, 26, 23, 20, 28, 21, 21, 22, 19, 15, 19,
  12, 17, 19, 11, 8, 21, 12, 9, 9, 8, 4, 9, 4, 5, 2, 0, 1, 3, 0, 1,
]

test('the example page draws the sample and its histogram', () =>
  visit('', STRICT, async (page) => {
    await page.click('#sample')
    same(await page.textContent('#status.done'), 'The sample: 500 images of 28 × 28, mean 75.2412')
    equal(await page.$eval('#sheet', ({ width, height }) => [width, height]), [896, 448])
    same(await page.textContent('#bins'), 'from 9.621 to 173.0; the tallest bar is 28')
    equal(await barsOf(page, Math.max(...COUNTS)), COUNTS)
    if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT })
  }))

test('it shows the mean of what has come, while the rest is on its way', () =>
  visit('', {}, async (page) => {
    const x = array([...Array(8).fill([[0, 4, 2]]), ...Array(8).fill([[10, 0, 2]])])
    await page.evaluate(
      (bytes) => {
        const start = (source) => {
          source.enqueue(Uint8Array.from(bytes.slice(0, -8)))
          globalThis.sendRest = () => source.enqueue(Uint8Array.from(bytes.slice(-8)))
        }
        globalThis.fetch = async () => new Response(new ReadableStream({ start }))
      },
      [...encodeNpy(x)],
    )
    await page.click('#sample')
    await page.getByText('The sample: 8 images of 1 × 3, mean 2.0000').waitFor()
    equal(await greysOf(page, '#mean', 3), [0, 255, 128])
    await page.evaluate(() => globalThis.sendRest())
    same(await page.textContent('#status.done'), 'The sample: 16 images of 1 × 3, mean 3.0000')
    equal(await greysOf(page, '#mean', 3), [255, 0, 0])
    equal(await barsOf(page, 8), [8, ...Array(38).fill(0), 8])
  }))

test('it draws a dropped file, and explains one that it cannot', () =>
  visit('', {}, async (page) => {
    const dataTransfer = await page.evaluateHandle(
      (bytes) => {
        const transfer = new globalThis.DataTransfer()
        transfer.items.add(new File([Uint8Array.from(bytes)], 'mine.npy'))
        return transfer
      },
      [...encodeNpy(array([[[-1, 3]]]))],
    )
    await page.dispatchEvent('body', 'drop', { dataTransfer })
    match(await page.textContent('#status.done'), /^mine\.npy: 1 images of 1 × 2/)
    equal(await greysOf(page, '#sheet', 2), [0, 255])
    ok(await page.isVisible('#summary'))
    await choose(page, 'flat.npy', zeros([4]))
    match(await page.textContent('#status.failed'), /needs 3 or more dimensions/)
    ok(await page.isHidden('#summary'))
  }))

test('it takes NaN, more dimensions, bigints, all but equal images, and no images at all', () =>
  visit('', {}, async (page) => {
    for (const [x, status] of [
      [array([[[NaN, 1]]]), '1 images of 1 × 2, mean NaN'],
      [zeros([2, 3, 4, 5], { dtype: 'int64' }), '6 images of 4 × 5, mean 0.0000'],
      [array([[[0.5]], [[0.5 + 2 ** -53]]]), '2 images of 1 × 1, mean 0.5000'],
      [zeros([0, 2, 2]), 'no images'],
    ]) {
      await choose(page, 'x.npy', x)
      same(await page.textContent('#status.done'), `x.npy: ${status}`)
    }
  }))

test.run()
