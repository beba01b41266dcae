import { diff, dot, less, pipe, sum } from 'ndpipe'
import { map, windows } from 'ndpipe/async'

/** The loudness in dB and the zero crossings of each frame of 400 samples, 160 apart, of live audio. */
export const loudness = (microphone: AsyncIterable<Float32Array>) =>
  pipe(
    microphone,
    windows(400, { step: 160 }),
    map((frame) => ({
      dB: 10 * Math.log10(Number(dot(frame, frame)) / frame.length),
      crossings: sum(diff(less(frame, 0))),
    })),
  )
