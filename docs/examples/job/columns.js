// The statistics of each column: ndpipe run table.npy --job docs/examples/job/columns.js

import { aggregate, max, mean, mergeable, min, std } from 'ndpipe'

export default mergeable(aggregate({ min, max, mean, std }, { dims: 0, skipNaN: true }))
