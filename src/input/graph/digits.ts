/** A double holds no more. A longer numeral, as numpy.savetxt writes, only spells out the nearest double. */
const MOST_DIGITS = 15;

/** How finely a file's weights are written, to a number of places as by %.3f, or of digits as by %g. */
export class Digits {
  private places = 0;
  private significant = 0;

  see(numeral: string): void {
    const [, whole, fraction = '', exponent = '0'] =
      /^[-+]?(\d*)(?:[.,](\d*))?(?:[ed]([-+]?\d+))?$/i.exec(numeral) ?? [];
    const significant = `${whole ?? ''}${fraction}`.replace(/^0+/, '').length;
    if (significant === 0 || significant > MOST_DIGITS) return;
    this.places = Math.max(this.places, fraction.length - Number(exponent));
    this.significant = Math.max(this.significant, significant);
  }

  /** Takes in weights whose numerals are not known, or were too long to tell. */
  including(...weights: Float64Array[]): this {
    for (const some of weights)
      for (const weight of new Set(some)) this.see(String(Number(weight.toPrecision(MOST_DIGITS))));
    return this;
  }

  /** The most by which rounding can have moved this weight. Zeros, and files of whole numbers, are exact. */
  errorOf(weight: number): number {
    if (weight === 0 || this.places === 0) return 0;
    const last = Math.max(-this.places, Math.floor(Math.log10(Math.abs(weight))) + 1 - this.significant);
    // 0.5 and 0.4 are more likely a slip than 0.55 and 0.45, both rounded down.
    return Number(`${this.places === 1 ? 4.9 : 5}e${Math.min(last, -1) - 1}`);
  }
}
