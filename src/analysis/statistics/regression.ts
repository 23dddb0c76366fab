/** P(|T| < √ν·tan(angle)) for Student's T with ν degrees of freedom (Abramowitz and Stegun, 26.7.3 and 26.7.4). */
function studentCoverage(angle: number, freedom: number): number {
  const cosine = Math.cos(angle);
  const odd = freedom % 2;
  let sum = 0;
  for (let power = odd, term = odd ? cosine : 1; power <= freedom - 2; power += 2) {
    sum += term;
    term *= (cosine * cosine * (power + 1)) / (power + 2);
  }
  return odd ? (2 / Math.PI) * (angle + Math.sin(angle) * sum) : Math.sin(angle) * sum;
}

/** How many standard errors a 95% interval reaches to each side. */
function studentQuantile(freedom: number): number {
  let [low, high] = [0, Math.PI / 2];
  for (let turn = 0; turn < 50; turn++) {
    const angle = (low + high) / 2;
    if (studentCoverage(angle, freedom) < 0.95) low = angle;
    else high = angle;
  }
  return Math.sqrt(freedom) * Math.tan(low);
}

export interface Line {
  slope: number;
  intercept: number;
  /** Half the width of the slope's 95% interval, for independent errors; NaN with two points. */
  slopeMargin: number;
}

/** Least squares. All is NaN unless x takes two values or more. */
export function fitLine(x: number[], y: number[]): Line {
  const sum = (term: (index: number) => number): number => x.reduce((total, _, index) => total + term(index), 0);
  const [meanX, meanY] = [x, y].map((values) => values[0] + sum((index) => values[index] - values[0]) / x.length);
  const spread = sum((index) => (x[index] - meanX) * (x[index] - meanX));
  const slope = sum((index) => (x[index] - meanX) * (y[index] - meanY)) / spread;
  const residual = (index: number): number => y[index] - meanY - slope * (x[index] - meanX);
  const freedom = x.length - 2;
  const se = Math.sqrt(sum((index) => residual(index) * residual(index)) / freedom / spread);
  return { slope, intercept: meanY - slope * meanX, slopeMargin: freedom > 0 ? studentQuantile(freedom) * se : NaN };
}
