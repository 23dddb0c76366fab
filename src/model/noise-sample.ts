import { type Noise, picksOf } from './noise.js';
import { drawOf, type Sfc32, unitOf } from './random.js';

/** One agent's noise for one round. This is the definition that the kernels follow. */
export class NoiseSample {
  /** What is added to the gradient. */
  readonly offset: Float64Array;
  /** For a minibatch, a word for each row that it picks, with replacement. */
  readonly picks: Uint32Array;

  constructor(
    private readonly noise: Noise,
    dimension: number,
    private readonly stream: Sfc32,
  ) {
    this.offset = new Float64Array(dimension);
    this.picks = new Uint32Array(picksOf(noise));
  }

  /** The sample as it is now, whatever is drawn later. */
  copy(): NoiseSample {
    const copy = new NoiseSample(this.noise, this.offset.length, this.stream);
    copy.offset.set(this.offset);
    copy.picks.set(this.picks);
    return copy;
  }

  /** A pair of components takes one word of uniform noise, or two of Gaussian noise (Box–Muller). */
  draw(): this {
    const { noise, offset, picks, stream } = this;
    for (let pick = 0; pick < picks.length; pick++) picks[pick] = stream.word();
    for (let c = 0; c < offset.length; c += 2) {
      const hasSecond = c + 1 < offset.length;
      if (noise.kind === 'uniform') {
        const word = stream.word();
        offset[c] = (noise.width * (drawOf(word, 0) - 32_767.5)) / 65_536;
        if (hasSecond) offset[c + 1] = (noise.width * (drawOf(word, 1) - 32_767.5)) / 65_536;
      } else if (noise.kind === 'gaussian') {
        const radius = noise.sd * Math.sqrt(-2 * Math.log(unitOf(stream.word())));
        const angle = 2 * Math.PI * (unitOf(stream.word()) - 0.5);
        offset[c] = radius * Math.cos(angle);
        if (hasSecond) offset[c + 1] = radius * Math.sin(angle);
      }
    }
    return this;
  }
}
