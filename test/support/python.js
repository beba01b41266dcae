import { existsSync } from 'node:fs'
import { homedir } from 'node:os'
import { join } from 'node:path'
import { run, succeeds } from './files.js'

/** For timing. The first two can hold OpenBLAS to slower kernels than the processor allows. */
const ONE_CORE = {
  ...process.env,
  OPENBLAS_CORETYPE: undefined,
  OPENBLAS_L2_SIZE: undefined,
  OPENBLAS_NUM_THREADS: '1',
}

function runIn(interpreter, code, given, env) {
  const program = `import json, sys, numpy as np\ngiven = json.load(sys.stdin)\n${code}\njson.dump(result, sys.stdout)`
  const input = JSON.stringify(given)
  return JSON.parse(run(interpreter, ['-W', 'ignore', '-c', program], { input, env }))
}

/** Runs Python with the first interpreter that has `module`. JSON goes in as `given`, and comes out. */
export function python(module, code, given = null, { oneCore = false } = {}) {
  const interpreter = ['python3', '/usr/bin/python3'].find((path) =>
    succeeds(path, ['-c', `import ${module}`]),
  )
  if (!interpreter)
    throw new Error(`these tests need Python with ${module}: apt-get install python3-${module}`)
  return runIn(interpreter, code, given, oneCore ? ONE_CORE : process.env)
}

/** As {@link python}, in the environment with zarr-python 3 and xarray that `.ci/run` makes. */
export function pythonWithZarr3(code, given = null) {
  const folder = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'ndpipe/zarr3')
  const interpreter = join(folder, 'bin/python')
  if (existsSync(interpreter)) return runIn(interpreter, code, given, process.env)
  throw new Error(
    `these tests need zarr-python 3: micromamba create -p ${folder} -c conda-forge 'zarr>=3' xarray`,
  )
}
