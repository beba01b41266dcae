// The jobs that a worker was started with.

import { check, listOf, type Rule } from '../../check/rules.js'
import { isPlainObject, show } from '../../check/show.js'
import { loadJob, MODULE, nameOf, urlOf, type LoadedJob } from '../job.js'
import { Refusal } from '../state.js'

export type Modules = readonly (string | URL)[] | Readonly<Record<string, string | URL>>

const LIST = listOf(MODULE, 'a list of the URLs or paths of modules, or an object of them by name')

const MODULES: Rule<Modules> = {
  expected: LIST.expected,
  is: (value): value is Modules => LIST.is(isPlainObject(value) ? Object.values(value) : value),
  within: (modules) => Object.keys(modules).length > 0,
}

/** Gives the function from a name to its job. A module is known by its file, and by any key. */
export async function loadJobs(fn: string, given: unknown): Promise<(name: string) => LoadedJob> {
  const modules = check(fn, 'jobs', given, MODULES)
  const keyed = LIST.is(modules) ? [] : Object.entries(modules)
  const urls = new Map<string, string>()
  for (const url of Object.values<string | URL>(modules).map(urlOf)) {
    const name = nameOf(url)
    if ((urls.get(name) ?? url) !== url) {
      throw new RangeError(`${fn}: two jobs are called ${show(name)}; rename the file of one`)
    }
    urls.set(name, url)
  }
  for (const [key, module] of keyed) {
    if ((urls.get(key) ?? urlOf(module)) !== urlOf(module)) {
      throw new RangeError(`${fn}: two jobs are called ${show(key)}; give one another key`)
    }
    urls.set(key, urlOf(module))
  }
  const jobs = new Map<string, LoadedJob>()
  for (const [name, url] of urls) jobs.set(name, await loadJob(fn, url))
  return (name) => {
    const job = jobs.get(name)
    if (job) return job
    throw new Refusal(`there is no job ${show(name)}; the jobs are ${[...jobs.keys()].join(', ')}`)
  }
}
