/** target += factor · source, over the components of `source`. */
export function addScaled(target: Float64Array, factor: number, source: ArrayLike<number>): void {
  for (let c = 0; c < source.length; c++) target[c] += factor * source[c];
}

export function divide(target: Float64Array, divisor: number): void {
  for (let c = 0; c < target.length; c++) target[c] /= divisor;
}
