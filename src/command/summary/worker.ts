// The entry point from which threads load the summary's job.

export { summaryJob as default } from './job.js'
