import { array } from 'ndpipe'
import { decodeNpy } from 'ndpipe/fp'
import { encodeNpy } from 'ndpipe/npy'
import { test } from 'uvu'
import { equal, holds, same } from '../support/assert.js'

test('decodeNpy of ndpipe/fp takes the options of the reader', () => {
  const bytes = encodeNpy(array([1, 2], { dtype: 'int8' }))
  holds(decodeNpy(bytes, { dtype: 'int8' }).right, [1, 2])
  same(decodeNpy(bytes, { dtype: 'float32' }).left.operation, 'decodeNpy')
  equal(
    [bytes, bytes].map(decodeNpy).map(({ _tag }) => _tag),
    ['Right', 'Right'],
  )
})

test.run()
