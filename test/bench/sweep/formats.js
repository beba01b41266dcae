// The rows for the entry points that read and write, or start threads.

import * as nd from 'ndpipe'
import { count } from 'ndpipe/async'
import * as csv from 'ndpipe/csv'
import * as fs from 'ndpipe/fs'
import * as npy from 'ndpipe/npy'
import { runJob, threads } from 'ndpipe/parallel'
import * as safetensors from 'ndpipe/safetensors'
import * as zarr from 'ndpipe/zarr'

const JOB = new URL('job.js', import.meta.url)

/** It needs a Redis, so test/bench/workers.js times it. */
const ON_A_QUEUE = []

export const FORMATS = {
  'ndpipe/npy': {
    encodeNpy: [({ x }) => npy.encodeNpy(x)],
    encodeNpz: [({ x }) => npy.encodeNpz({ x })],
    decodeNpy: [({ bytes }) => npy.decodeNpy(bytes.npy)],
    decodeNpz: [({ bytes }) => npy.decodeNpz(bytes.npz).x],
    describeNpy: [({ bytes }) => npy.describeNpy(bytes.npy)],
    streamNpy: [({ bytes }) => count(npy.streamNpy([bytes.npy]))],
  },
  'ndpipe/fs': {
    loadNpy: [({ path }) => fs.loadNpy(path('npy')), "np.load(f'{folder}/{n}.npy')"],
    loadNpz: [({ path }) => fs.loadNpz(path('npz')).x, "np.load(f'{folder}/{n}.npz')['x']"],
    openNpy: [
      ({ path }) => nd.sum(fs.openNpy(path('npy'))),
      "np.load(f'{folder}/{n}.npy', 'r').sum()",
    ],
    openNpz: [({ path }) => nd.sum(fs.openNpz(path('npz')).x)],
    openSafetensors: [({ path }) => nd.sum(fs.openSafetensors(path('safetensors')).x)],
    openRaw: [({ path }) => nd.sum(fs.openRaw(path('npy'), { dtype: 'float64', byteOffset: 128 }))],
    streamNpz: [({ path }) => count(fs.streamNpz(path('npz'), 'x'))],
    saveNpy: [({ x, path }) => fs.saveNpy(path('saved'), x)],
    saveNpz: [({ x, path }) => fs.saveNpz(path('saved'), { x })],
    saveSafetensors: [({ x, path }) => fs.saveSafetensors(path('saved'), { x })],
    writeNpy: [({ x, path }) => fs.writeNpy(path('saved'), nd.rows(x))],
    toHandle: [({ file }) => fs.toHandle(file)],
    fromHandle: [({ handle }) => fs.fromHandle(handle)],
  },
  'ndpipe/safetensors': {
    encodeSafetensors: [({ x }) => safetensors.encodeSafetensors({ x })],
    decodeSafetensors: [({ bytes }) => safetensors.decodeSafetensors(bytes.safetensors).x],
    describeSafetensors: [({ bytes }) => safetensors.describeSafetensors(bytes.safetensors)],
  },
  'ndpipe/csv': {
    readCsv: [
      async ({ bytes }) => (await csv.readCsv([bytes.csv])).values,
      "np.loadtxt(f'{folder}/{n}.csv', delimiter=',')",
    ],
    readTable: [async ({ bytes }) => (await csv.readTable([bytes.csv]))[1]],
    streamTable: [({ bytes }) => count(csv.streamTable([bytes.csv]))],
    streamCsv: [({ bytes }) => count(csv.streamCsv([bytes.csv]))],
  },
  'ndpipe/zarr': {
    openZarr: [({ store }) => zarr.openZarr(store)],
    readZarr: [({ stored }) => zarr.readZarr(stored)],
    zarrTiles: [({ stored }) => count(zarr.zarrTiles(stored))],
    zarrBatches: [({ stored }) => count(zarr.zarrBatches(stored, 100))],
    writeZarr: [({ stored, x }) => zarr.writeZarr(stored, nd.tileEntries(x, stored.chunks))],
  },
  'ndpipe/parallel': {
    runJob: [({ file }) => runJob(file, { job: JOB, engine: threads({ workers: 1 }), parts: 2 })],
    threads: [() => threads({ workers: 2 })],
    queue: ON_A_QUEUE,
    serve: ON_A_QUEUE,
  },
}
