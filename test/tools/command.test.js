// What all the commands share.

import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync, readFileSync } from 'node:fs'
import { setTimeout } from 'node:timers/promises'
import { arange } from 'ndpipe'
import { loadNpy, saveNpy } from 'ndpipe/fs'
import { test } from 'uvu'
import { equal, match, same } from '../support/assert.js'
import { BIN, ndpipe } from '../support/command.js'
import { inRoot, scratchFolder } from '../support/files.js'

process.chdir(scratchFolder())
saveNpy('x.npy', arange(100))

test('--help and --version', async () => {
  const { version } = JSON.parse(readFileSync(inRoot('package.json'), 'utf8'))
  equal(await ndpipe('--version'), { status: 0, stdout: `${version}\n`, stderr: '' })
  for (const args of [[], ['summary'], ['convert'], ['run'], ['work']]) {
    const { status, stdout } = await ndpipe(...args, '--help')
    match(stdout, RegExp(`^Usage: ndpipe ${args}`))
    same(status, 0)
  }
})

test('wrong use gets its cause, the usage and status 2', async () => {
  for (const [line, message] of [
    ['', /^Usage/],
    ['constructor', /no command 'constructor'/],
    ['summary', /^Usage/],
    ['summary x.npy --wrokers 2', /--wrokers/],
    ['summary x.npy --workers 0', /--workers must be a positive integer/],
    ['summary x.npy --header --no-header', /not both/],
    ['summary x.npy --skip-empty --no-skip-empty', /not both/],
    ['summary x.npy --drop 1,,2', /--drop must be a list/],
    ['convert x.npy y.npy --no-header', /--no-header is for an input of CSV/],
    ['convert x.npy', /^Usage/],
    ['convert x.npy y.txt', /must end in \.npy/],
    ['convert x.npy y.npy --dtype real', /--dtype must be one of float64/],
    ['convert x.npy y.npy --slice a', /cannot read 'a'/],
    ['convert x.npy y.npy --chunks 2', /--chunks is for an output of \.zarr/],
    ['run x.npy', /--job is required/],
    ['run x.npy --job j.js --redis nonsense', /redis:\/\/host:port/],
    ['work --job j.js', /--redis and --job are required/],
  ]) {
    const { status, stdout, stderr } = await ndpipe(...line.split(' ').filter(Boolean))
    match(stderr, message)
    match(stderr, /^Usage: ndpipe/m)
    equal([line, status, stdout], [line, 2, ''])
  }
})

test('a closed pipe ends it cleanly', async () => {
  const child = spawn(process.execPath, [BIN, 'summary', ...Array(500).fill('x.npy')])
  let stderr = ''
  child.stderr.on('data', (text) => (stderr += text))
  child.stdout.once('data', () => child.stdout.destroy())
  equal([await once(child, 'close'), stderr], [[0, null], ''])
})

test('a convert that is interrupted leaves the target whole, and nothing else', async () => {
  const before = readdirSync('.')
  const child = spawn(process.execPath, [BIN, 'convert', '-', 'x.npy', '--force'])
  // A write of more than a pipe holds ends only once the command is reading.
  await new Promise((resolve) => child.stdin.write('1,2\n'.repeat(200_000), resolve))
  await setTimeout(10)
  same(readdirSync('.').length, before.length + 1)
  child.kill('SIGINT')
  equal(await once(child, 'close'), [null, 'SIGINT'])
  equal([readdirSync('.'), loadNpy('x.npy').shape], [before, [100]])
})

test.run()
